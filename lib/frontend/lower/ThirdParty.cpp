#include "frontend/lower/ThirdParty.h"

#include "frontend/lower/Declarations.h"
#include "frontend/lower/LibraryCall.h"

#include <clang/AST/DeclTemplate.h>
#include <clang/AST/Expr.h>

namespace crdt::frontend {
namespace third_party {
namespace {

using namespace clang;

/// The functions that are the library's whatever they take.
constexpr llvm::StringLiteral functions[] = {"absl::StrCat",   "absl::StrAppend",     "absl::StrJoin",
                                             "absl::OkStatus", "absl::make_optional", "boost::make_optional"};
/// The functions, other than operators, that are the library's when they take a class of the table.
constexpr llvm::StringLiteral companions[] = {"absl::swap",
                                              "absl::erase_if",
                                              "absl::get",
                                              "absl::get_if",
                                              "absl::visit",
                                              "absl::StartsWith",
                                              "absl::EndsWith",
                                              "absl::StrContains",
                                              "absl::holds_alternative",
                                              "boost::swap",
                                              "boost::get",
                                              "boost::apply_visitor",
                                              "boost::container::swap",
                                              "boost::unordered::swap",
                                              "boost::uuids::swap"};
/// The algorithms that are the library's when they take one of its ranges. Abseil's names begin with `c_`.
constexpr llvm::StringLiteral algorithms[] = {"any_of",        "all_of",      "none_of",       "find",
                                              "find_if",       "find_if_not", "count",         "count_if",
                                              "sort",          "stable_sort", "min_element",   "max_element",
                                              "lower_bound",   "upper_bound", "binary_search", "is_contained",
                                              "linear_search", "accumulate",  "erase_if",      "erase"};

const CXXRecordDecl *classBehind(QualType type) {
  type = type.getNonReferenceType();
  return (type->isPointerType() ? type->getPointeeType() : type)->getAsCXXRecordDecl();
}

std::optional<ThirdPartyClass> thirdPartyBehind(QualType type) {
  const CXXRecordDecl *record = classBehind(type);
  return record ? thirdPartyClass(*record) : std::nullopt;
}

bool takesAny(const FunctionDecl &function, llvm::function_ref<bool(QualType)> fits) {
  return llvm::any_of(function.parameters(), [&](const ParmVarDecl *each) { return fits(each->getType()); });
}

/// Whether the function compares two objects of classes that the config likens to standard ones.
bool comparesLikened(const FunctionDecl &function) {
  const std::optional<BinaryOperatorKind> op =
      function.isOverloadedOperator() ? operatorNamed(function.getNameAsString()) : std::nullopt;
  return op && BinaryOperator::isComparisonOp(*op) && !takesAny(function, [](QualType type) {
           const std::optional<ThirdPartyClass> known = thirdPartyBehind(type);
           return !known || known->vendor != Vendor::Config;
         });
}

bool isOfThirdParty(const FunctionDecl &function) {
  if (isa<CXXMethodDecl>(function)) return false;
  const Vendor vendor = vendorOf(function);
  if (vendor == Vendor::Standard) return comparesLikened(function);
  const auto isKnown = [](QualType type) { return thirdPartyBehind(type).has_value(); };
  const auto isUsers = [](QualType type) { return classBehind(type) && !isLibrary(*classBehind(type)); };
  // Much of the code that uses LLVM's containers is itself in LLVM's namespace.
  if (function.isOverloadedOperator())
    return takesAny(function, isKnown) && (vendor != Vendor::Llvm || !takesAny(function, isUsers));
  const std::string name = plainNameOf(function);
  if (llvm::is_contained(functions, name)) return true;
  if (llvm::is_contained(companions, name)) return takesAny(function, isKnown);
  if (llvm::StringRef rest = name; rest.consume_front("absl::c_") || rest.consume_front("llvm::"))
    return llvm::is_contained(algorithms, rest) && function.getPrimaryTemplate() && !function.param_empty() &&
           function.getParamDecl(0)->getType()->isReferenceType() &&
           classBehind(function.getParamDecl(0)->getType()) && !isUsers(function.getParamDecl(0)->getType());
  // The functions that make, convert and test times and statuses.
  const auto isValue = [](QualType type) {
    const std::optional<ThirdPartyClass> known = thirdPartyBehind(type);
    return known && (known->standard == "nanoseconds" || known->standard == "status");
  };
  const FunctionDecl &written =
      function.getPrimaryTemplate() ? *function.getPrimaryTemplate()->getTemplatedDecl() : function;
  return vendor == Vendor::Abseil && (isValue(written.getReturnType()) || takesAny(written, isValue));
}

} // namespace
} // namespace third_party

bool isThirdParty(const clang::Decl &declaration) {
  if (const auto *record = llvm::dyn_cast<clang::CXXRecordDecl>(&declaration))
    return thirdPartyClass(*record).has_value();
  const auto *variable = llvm::dyn_cast<clang::VarDecl>(&declaration);
  if (const auto *owner = llvm::dyn_cast_or_null<clang::CXXRecordDecl>(declaration.getDeclContext()))
    return !variable && thirdPartyClass(*owner);
  if (const auto *function = llvm::dyn_cast<clang::FunctionDecl>(&declaration))
    return third_party::isOfThirdParty(*function);
  if (!variable || vendorOf(*variable) == Vendor::Standard) return false;
  const std::optional<ThirdPartyClass> tag = third_party::thirdPartyBehind(variable->getType());
  return tag && (tag->standard == "nullopt_t" || tag->standard == "in_place_t");
}

} // namespace crdt::frontend
