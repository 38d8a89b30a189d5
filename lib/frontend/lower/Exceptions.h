// An exception is lowered as the names of the types that catch it. The thrown object is built and then
// dropped, so one whose copies or end run the user's code is refused, as is a look at its contents.
#pragma once

#include <clang/AST/Type.h>

#include <string>
#include <vector>

namespace crdt::frontend {

class ObjectBuilder;

/// The type's own name, and then the others under which a handler takes it.
std::vector<std::string> namesOfThrown(ObjectBuilder &b, clang::QualType type);
/// The name for a handler whose parameter has this type, which is null for `catch (...)`.
std::string nameOfCaught(ObjectBuilder &b, clang::QualType parameter);
/// Refuses a handler that has no exact lowering. Call it at the start of the handler.
void expectPlainHandler(ObjectBuilder &b, clang::QualType parameter);

} // namespace crdt::frontend
