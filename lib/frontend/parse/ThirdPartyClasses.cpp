#include "frontend/parse/ThirdPartyClasses.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/Attr.h>
#include <clang/AST/DeclTemplate.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/ADT/StringMap.h>
#include <llvm/ADT/StringSwitch.h>

namespace crdt::frontend {
namespace third_party {
namespace {

using namespace clang;
using enum Arguments;
using enum ir::Stability;

struct Row {
  const char *names; ///< Separated by spaces. Whatever is declared within one is an inner part.
  const char *standard;
  Arguments arguments = Same;
  ir::Stability stability = Standard;
};

constexpr Row rows[] = {
    // Abseil.
    {"absl::flat_hash_map", "unordered_map", Same, OpenTable},
    {"absl::flat_hash_set", "unordered_set", Same, OpenTable},
    {"absl::node_hash_map", "unordered_map", Same, Nodes},
    {"absl::node_hash_set", "unordered_set", Same, Nodes},
    {"absl::btree_map", "map", Same, Rearranged},
    {"absl::btree_set", "set", Same, Rearranged},
    {"absl::btree_multimap", "multimap", Same, Rearranged},
    {"absl::btree_multiset", "multiset", Same, Rearranged},
    {"absl::InlinedVector", "vector", Elements},
    {"absl::container_internal::raw_hash_set::iterator "
     "absl::container_internal::raw_hash_set::const_iterator",
     "_Node_iterator"},
    {"absl::container_internal::btree_iterator", "_Rb_tree_iterator"},
    {"absl::container_internal::node_handle", "_Node_handle"},
    {"absl::container_internal::StringEq", "equal_to"},
    {"absl::container_internal::StringHash absl::hash_internal::Hash", "hash"},
    {"absl::optional", "optional"},
    {"absl::variant", "variant"},
    {"absl::nullopt_t", "nullopt_t"},
    {"absl::monostate", "monostate"},
    {"absl::in_place_t", "in_place_t"},
    {"absl::string_view", "basic_string_view", Characters},
    {"absl::AlphaNum", "basic_string", Characters},
    {"absl::Time absl::Duration", "nanoseconds"},
    {"absl::Status", "status"},
    {"absl::StatusOr", "status_or"},
    {"absl::Span", "span"},
    {"absl::Mutex absl::MutexLock absl::ReaderMutexLock absl::WriterMutexLock", "mutex"},
    {"absl::container_internal absl::optional_internal absl::internal_statusor", ""},

    // Boost.
    {"boost::container::flat_map", "map", Same, Rearranged},
    {"boost::container::flat_set", "set", Same, Rearranged},
    {"boost::container::flat_multimap", "multimap", Same, Rearranged},
    {"boost::container::flat_multiset", "multiset", Same, Rearranged},
    {"boost::unordered::unordered_map", "unordered_map", Same, Nodes},
    {"boost::unordered::unordered_set", "unordered_set", Same, Nodes},
    {"boost::container::vector boost::container::small_vector boost::container::small_vector_base "
     "boost::container::static_vector",
     "vector", Elements},
    {"boost::container::vec_iterator", "__wrap_iter"},
    {"boost::unordered::iterator_detail::iterator boost::unordered::iterator_detail::c_iterator",
     "_Node_iterator"},
    {"boost::movelib::reverse_iterator boost::intrusive::reverse_iterator", "reverse_iterator"},
    {"boost::optional", "optional"},
    {"boost::variant", "variant"},
    {"boost::none_t", "nullopt_t"},
    {"boost::blank", "monostate"},
    {"boost::uuids::uuid", "array", UuidBytes},
    {"boost::container boost::unordered boost::optional_detail::optional_base "
     "boost::optional_detail::tc_optional_base",
     ""},

    // LLVM.
    {"llvm::DenseMap llvm::SmallDenseMap", "unordered_map", DenseKeys, OpenTable},
    {"llvm::DenseSet llvm::SmallDenseSet", "unordered_set", DenseKeys, OpenTable},
    {"llvm::StringMap", "unordered_map", StringKeys, Nodes},
    {"llvm::SmallVector llvm::SmallVectorImpl", "vector", Elements},
    {"llvm::detail::DenseMapPair", "pair"},
    {"llvm::StringMapEntry", "pair", StringKeys},
    {"llvm::DenseMapIterator llvm::detail::DenseSetImpl::Iterator llvm::detail::DenseSetImpl::ConstIterator "
     "llvm::StringMapIterator llvm::StringMapConstIterator",
     "_Node_iterator"},
    {"llvm::StringRef", "basic_string_view", Characters},
    {"llvm::DenseMapBase llvm::detail::DenseSetImpl llvm::StringMapImpl llvm::StringMapIterBase "
     "llvm::StringMapEntryStorage llvm::SmallVectorBase llvm::SmallVectorTemplateCommon "
     "llvm::SmallVectorTemplateBase",
     ""},

    {"nlohmann::basic_json", "payload"},
};

constexpr llvm::StringLiteral likenessMark = "crdt::like ";

const llvm::StringMap<const Row *> &rowsByName() {
  static const llvm::StringMap<const Row *> byName = [] {
    llvm::StringMap<const Row *> all;
    for (const Row &row : rows)
      for (llvm::StringRef name : llvm::split(row.names, ' ')) all[name] = &row;
    return all;
  }();
  return byName;
}

/// What `liken` has said of the class: the standard name, a space, and the config's name. Else empty.
llvm::StringRef likenessOf(const CXXRecordDecl &record) {
  const Decl *pattern = nullptr;
  if (const auto *instance = dyn_cast<ClassTemplateSpecializationDecl>(&record))
    pattern = instance->getSpecializedTemplate()->getTemplatedDecl();
  for (const Decl *bearer : {static_cast<const Decl *>(&record), pattern}) {
    if (!bearer) continue;
    for (const AnnotateAttr *attribute : bearer->getCanonicalDecl()->specific_attrs<AnnotateAttr>())
      if (llvm::StringRef text = attribute->getAnnotation(); text.consume_front(likenessMark)) return text;
  }
  return {};
}

} // namespace
} // namespace third_party

Vendor vendorOf(const clang::Decl &declaration) {
  const clang::NamespaceDecl *outermost = nullptr;
  for (const clang::DeclContext *scope = declaration.getDeclContext(); scope; scope = scope->getParent())
    if (const auto *space = llvm::dyn_cast<clang::NamespaceDecl>(scope)) outermost = space;
  return llvm::StringSwitch<Vendor>(outermost ? outermost->getName() : "")
      .Case("absl", Vendor::Abseil)
      .Case("boost", Vendor::Boost)
      .Case("llvm", Vendor::Llvm)
      .Case("nlohmann", Vendor::Nlohmann)
      .Default(Vendor::Standard);
}

std::optional<ThirdPartyClass> thirdPartyClass(const clang::CXXRecordDecl &record) {
  if (const llvm::StringRef likeness = third_party::likenessOf(record); !likeness.empty()) {
    const auto [standard, name] = likeness.split(' ');
    return ThirdPartyClass{name, standard, Arguments::Members, ir::Stability::Rearranged, Vendor::Config};
  }
  const Vendor vendor = vendorOf(record);
  if (vendor == Vendor::Standard || record.isLambda()) return std::nullopt;
  const std::string name = plainNameOf(record);
  const llvm::StringMap<const third_party::Row *> &rows = third_party::rowsByName();
  if (const auto found = rows.find(name); found != rows.end()) {
    const third_party::Row &row = *found->second;
    return ThirdPartyClass{found->first(), row.standard, row.arguments, row.stability, vendor};
  }
  for (llvm::StringRef outer = name; outer.contains("::");) {
    outer = outer.rsplit("::").first;
    if (rows.contains(outer)) return ThirdPartyClass{.vendor = vendor};
  }
  return std::nullopt;
}

void liken(const clang::NamedDecl &declaration, llvm::StringRef standard, llvm::StringRef name) {
  const auto *pattern = llvm::dyn_cast<clang::ClassTemplateDecl>(&declaration);
  const auto *record = pattern ? pattern->getTemplatedDecl() : llvm::cast<clang::CXXRecordDecl>(&declaration);
  if (!third_party::likenessOf(*record).empty()) return;
  const_cast<clang::CXXRecordDecl *>(record->getCanonicalDecl())
      ->addAttr(clang::AnnotateAttr::CreateImplicit(
          record->getASTContext(), (third_party::likenessMark + standard + " " + name).str(), nullptr, 0));
}

std::string plainNameOf(const clang::NamedDecl &declaration) {
  std::string name = declaration.getNameAsString();
  for (const clang::DeclContext *scope = declaration.getDeclContext(); scope; scope = scope->getParent())
    if (const auto *named = llvm::dyn_cast<clang::NamedDecl>(scope);
        named && named->getIdentifier() && !scope->isInlineNamespace())
      name.insert(0, named->getName().str() + "::");
  return name;
}

const clang::NamedDecl *lookUpQualified(clang::ASTContext &ast, llvm::StringRef name) {
  const clang::DeclContext *scope = ast.getTranslationUnitDecl();
  const clang::NamedDecl *found = nullptr;
  name.consume_front("::");
  for (const llvm::StringRef step : llvm::split(name, "::")) {
    found = nullptr;
    // What an anonymous namespace declares is found from the one around it.
    while (scope && !found) {
      const clang::DeclContext::lookup_result all = scope->lookup(&ast.Idents.get(step.trim()));
      if (!all.empty()) found = all.front()->getUnderlyingDecl();
      const auto *space = llvm::dyn_cast<clang::NamespaceDecl>(scope);
      const auto *unit = llvm::dyn_cast<clang::TranslationUnitDecl>(scope);
      scope = space ? space->getAnonymousNamespace() : unit ? unit->getAnonymousNamespace() : nullptr;
    }
    if (!found) return nullptr;
    scope = llvm::dyn_cast<clang::DeclContext>(found);
  }
  return found;
}

} // namespace crdt::frontend
