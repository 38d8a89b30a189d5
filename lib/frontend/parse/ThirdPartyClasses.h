// The classes outside `std` that count as the library's: those of Abseil, Boost, LLVM and
// nlohmann::json that have a model, and the classes that the config makes promises about. The rest of those
// projects is lowered from its source, like the user's code.
#pragma once

#include "ir/Type.h"

#include <llvm/ADT/StringRef.h>

#include <cstdint>
#include <optional>
#include <string>

namespace clang {
class ASTContext;
class CXXRecordDecl;
class Decl;
class NamedDecl;
} // namespace clang

namespace crdt::frontend {

/// Whose class or function it is.
enum class Vendor : std::uint8_t {
  Standard,
  Abseil,
  Boost,
  Llvm,
  Nlohmann,
  Config, ///< The user's, and the config says how it behaves.
};

/// How the template arguments of a class give those of the standard class whose models it shares.
enum class Arguments : std::uint8_t {
  Same,
  Elements,   ///< The type of the elements comes first.
  DenseKeys,  ///< The key, a map's value, and a `DenseMapInfo` in place of the hash and the equality.
  StringKeys, ///< The value alone.
  Characters, ///< None: the class is text.
  UuidBytes,  ///< None: the class is 16 bytes.
  Members,    ///< Member types say, and else the first arguments.
};

struct ThirdPartyClass {
  llvm::StringRef name;     ///< Qualified, without inline namespaces and template arguments.
  llvm::StringRef standard; ///< The name under which it has its models. Empty for an inner part of a class.
  Arguments arguments = Arguments::Same;
  ir::Stability stability = ir::Stability::Standard;
  Vendor vendor = Vendor::Standard;
};

std::optional<ThirdPartyClass> thirdPartyClass(const clang::CXXRecordDecl &record);
/// Whose namespace the declaration lies in. Vendor::Standard for any that is not a third party's.
Vendor vendorOf(const clang::Decl &declaration);

/// Has the class, or every instance of the class template, count as the standard class `standard` from now
/// on. `name` is how the config spells it.
void liken(const clang::NamedDecl &declaration, llvm::StringRef standard, llvm::StringRef name);

/// The qualified name, without template arguments and without inline or anonymous namespaces.
std::string plainNameOf(const clang::NamedDecl &declaration);
/// What a qualified name stands for, or null.
const clang::NamedDecl *lookUpQualified(clang::ASTContext &ast, llvm::StringRef name);

} // namespace crdt::frontend
