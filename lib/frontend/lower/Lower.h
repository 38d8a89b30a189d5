// Clang's AST to the intermediate language.
//
//   Lower.cpp          an entry wrapper for each marked method, through EntryWriter: see MessageEntries,
//                      RouteEntries, Construction, ModelEntries, QueryAnswers and Postconditions
//   ClassContext       what all functions of a class share: TypeLowering, TypeTraits, OverloadResolver,
//                      FunctionQueue and StaticVariables
//   FunctionLowering   one function, lowered by a class for each job: statements, expressions, calls...
//   ObjectBuilder      C++'s operations on objects, in which the library's models are written
//   StandardLibrary    what this folder asks about `std::`, which ../library answers
#pragma once

#include "frontend/marks/MarkedClass.h"

namespace crdt::frontend {

class StandardLibrary;

/// Fills in the code of `marked.checked`: its module, state, message and methods. Lowering cannot fail: a
/// construct that has no lowering becomes Op::Unsupported.
void lowerClass(const MarkedClass &marked, const DefinitionFinder &definitions,
                const StandardLibrary &stdlib);

} // namespace crdt::frontend
