// Clang's AST to the intermediate language.
//
//   Lower.cpp      an entry wrapper for each marked method; Answers.cpp makes queries' results comparable
//   Program        what all functions of a class share: types, statics, and the queue of functions
//   Body           one function: Statements, Expressions, Operators, Calls, Objects
//   Traits         whether copying, comparing or destroying a type runs the user's code
//   Overloads      what the standard library's unparsed bodies would call
//   ../models      the standard library, by name
#pragma once

#include "frontend/marks/MarkedClass.h"

namespace crdt::frontend {

/// Fills in the code of `marked.checked`: its module, state, message and methods. It cannot fail: what has
/// no lowering becomes Op::Unsupported.
void lowerClass(const MarkedClass &marked, const Definitions &definitions);

} // namespace crdt::frontend
