#include "frontend/library/ThirdPartyTypes.h"

#include "frontend/library/Classification.h"
#include "frontend/lower/ClassContext.h"
#include "frontend/lower/Declarations.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclTemplate.h>

namespace crdt::frontend {
namespace third_party_types {
namespace {

using clang::QualType;

std::string classNameOf(QualType type) {
  const clang::CXXRecordDecl *record = type->getAsCXXRecordDecl();
  return record ? plainNameOf(*record) : "";
}

/// A `const char *` is lowered as text, and so cannot be an iterator.
bool isLetter(QualType type) {
  return type->isSpecificBuiltinType(clang::BuiltinType::Char_S) ||
         type->isSpecificBuiltinType(clang::BuiltinType::Char_U);
}

bool isUsualAllocator(QualType type) { return type->isVoidType() || classify(type).name == "allocator"; }

/// Whether LLVM's own `DenseMapInfo` serves the key, and compares it by `==`.
bool isDenseKey(QualType key) {
  const LibraryType library = classify(key);
  return library.family == Family::Tuple ? llvm::all_of(library.types, isDenseKey)
                                         : key->isBuiltinType() && key->isIntegerType();
}

/// Appends the hash, the comparator and the allocator of a set or a map.
void addPolicies(LibraryType &library, QualType none, QualType comparator) {
  if (library.isUnordered()) library.types.push_back(none);
  library.types.append({comparator, none});
}

/// The type that a `typedef` of the class, or of a base of it, names. Null if there is none.
QualType declaredMember(const clang::CXXRecordDecl &record, llvm::StringRef name) {
  const clang::CXXRecordDecl *definition = record.getDefinition();
  if (!definition) return {};
  if (const auto *alias =
          definition->lookup(&record.getASTContext().Idents.get(name)).find_first<clang::TypedefNameDecl>())
    return alias->getUnderlyingType().getCanonicalType();
  for (const clang::CXXBaseSpecifier &base : definition->bases())
    if (const clang::CXXRecordDecl *parent = base.getType()->getAsCXXRecordDecl())
      if (const QualType inherited = declaredMember(*parent, name); !inherited.isNull()) return inherited;
  return {};
}

bool isCallable(QualType type) {
  const clang::CXXRecordDecl *record = type->getAsCXXRecordDecl();
  if (!record) return type->isFunctionPointerType();
  if (familyOf(type) != Family::None) return familyOf(type) == Family::Functor;
  const clang::DeclarationName call =
      record->getASTContext().DeclarationNames.getCXXOperatorName(clang::OO_Call);
  return !record->hasDefinition() || !record->getDefinition()->lookup(call).empty();
}

/// The types that a class of the config's `types` holds. Empty if the class does not say.
llvm::SmallVector<QualType, 4> heldByLikened(const LibraryType &library, const clang::CXXRecordDecl &record) {
  const QualType value =
      declaredMember(record, library.family == Family::SmartPointer ? "element_type" : "value_type");
  if (!library.isMap() && !value.isNull()) return {value};
  const QualType key = declaredMember(record, "key_type"), mapped = declaredMember(record, "mapped_type");
  if (library.isMap() && !key.isNull() && !mapped.isNull()) return {key, mapped};
  if (const LibraryType pair = classify(value); library.isMap() && pair.name == "pair")
    return {pair.types[0].getUnqualifiedType(), pair.types[1]};
  const std::size_t count = library.isMap() ? 2 : 1;
  if (library.types.size() < count) return {};
  return {library.types.begin(), library.types.begin() + count};
}

bool standardiseLikened(LibraryType &library, const clang::CXXRecordDecl &record) {
  const clang::ASTContext &ast = record.getASTContext();
  if (library.family == Family::Variant || library.family == Family::Iterator) return true;
  if (library.family == Family::String || library.family == Family::Inert) {
    library.types.assign(library.family == Family::String ? 1 : 0, ast.CharTy);
    return true;
  }
  const llvm::SmallVector<QualType, 4> written = library.types;
  library.types = heldByLikened(library, record);
  if (library.types.empty()) return false;
  if (library.name == "unique_ptr") library.types.push_back(ast.VoidTy); // The deleter.
  if (library.family != Family::Associative) return true;
  QualType comparator = declaredMember(record, library.isUnordered() ? "key_equal" : "key_compare");
  const std::size_t place = library.types.size() + (library.isUnordered() ? 1 : 0);
  if (comparator.isNull())
    comparator = place < written.size() && isCallable(written[place]) ? written[place] : ast.VoidTy;
  addPolicies(library, ast.VoidTy, comparator);
  return true;
}

bool standardiseSame(LibraryType &library, clang::ASTContext &ast) {
  if (library.name == "status_or") // The error comes second, as in `std::expected`.
    library.types.push_back(
        recordType(*llvm::cast<clang::CXXRecordDecl>(lookUpQualified(ast, "absl::Status"))));
  if (library.name == "span") return !isLetter(library.types[0]);
  if (library.family == Family::Optional || library.family == Family::Variant)
    return llvm::none_of(library.types, [](QualType held) {
      return held->isReferenceType() || classNameOf(held) == "boost::recursive_wrapper";
    });
  if (library.family == Family::Payload || library.family == Family::Iterator ||
      library.family == Family::Node)
    library.types.clear();
  if (library.family != Family::Associative && library.family != Family::Multi) return true;
  if (library.isUnordered() && classNameOf(library.hasher()) == "boost::hash")
    library.types[library.isMap() ? 2 : 1] = ast.VoidTy;
  return isUsualAllocator(library.types.back());
}

} // namespace
} // namespace third_party_types

bool standardise(LibraryType &library, const clang::CXXRecordDecl &record, const ThirdPartyClass &known) {
  using namespace third_party_types;
  clang::ASTContext &ast = record.getASTContext();
  switch (known.arguments) {
  case Arguments::Same: return standardiseSame(library, ast);
  case Arguments::Elements: {
    const bool isUsual = llvm::all_of(llvm::drop_begin(library.types), isUsualAllocator);
    library.types.resize(1);
    return isUsual && !isLetter(library.types[0]);
  }
  case Arguments::DenseKeys: {
    const std::size_t held = library.isMap() ? 2 : 1;
    const bool isUsual =
        isDenseKey(library.types[0]) && classNameOf(library.types[held]) == "llvm::DenseMapInfo";
    library.types.resize(held);
    addPolicies(library, ast.VoidTy, ast.VoidTy);
    return isUsual;
  }
  case Arguments::StringKeys: {
    const auto *text = llvm::dyn_cast_or_null<clang::TypedefNameDecl>(lookUpQualified(ast, "std::string"));
    if (!text) return false;
    const QualType key = text->getUnderlyingType().getCanonicalType(), value = library.types[0];
    library.types = {library.isMap() ? key : key.withConst(), value};
    if (library.isMap()) addPolicies(library, ast.VoidTy, ast.VoidTy);
    return true;
  }
  case Arguments::Characters: library.types = {ast.CharTy}; return true;
  case Arguments::UuidBytes:
    library.types = {ast.UnsignedCharTy};
    library.numbers = {16};
    return true;
  case Arguments::Members: return standardiseLikened(library, record);
  }
  return false;
}

const char *obstacleInVendorsContainer(ClassContext &context, clang::QualType type) {
  const LibraryType library = classify(type);
  if (library.vendor == Vendor::Config && library.isMap()) {
    const clang::QualType entry = context.overloads.memberType(type, "value_type");
    if (entry.isNull()) return " (which has neither a 'value_type' nor a 'begin')";
    return classify(entry).name == "pair" ? nullptr : " (whose elements are not of type 'std::pair')";
  }
  if (library.vendor == Vendor::Standard || library.vendor == Vendor::Config ||
      library.stability == ir::Stability::Nodes)
    return nullptr;
  return context.traits.copiesPlainly(type) ? nullptr
                                            : " (which moves its elements by their own constructors)";
}

} // namespace crdt::frontend
