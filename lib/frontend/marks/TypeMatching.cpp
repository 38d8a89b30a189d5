#include "frontend/marks/TypeMatching.h"

#include "frontend/parse/ThirdPartyClasses.h"

#include <clang/AST/DeclTemplate.h>

namespace crdt::frontend {
namespace {

/// The type arguments of `std::name<...>`, or those in its pack; none for another type.
std::vector<clang::QualType> standardArguments(clang::QualType type, llvm::StringRef name) {
  if (!isStandard(type, name)) return {};
  std::vector<clang::QualType> types = componentsOf(bareType(type));
  for (clang::QualType &each : types) each = bareType(each);
  return types;
}

} // namespace

clang::QualType parameterType(const MemberFunction &member, unsigned index) {
  return bareType(member.declaration->getNonObjectParameter(index)->getType());
}

clang::QualType resultType(const MemberFunction &member) {
  return bareType(member.declaration->getReturnType());
}

bool isStandard(clang::QualType type, llvm::StringRef name) {
  const clang::CXXRecordDecl *record = bareType(type)->getAsCXXRecordDecl();
  const std::optional<ThirdPartyClass> known = record ? thirdPartyClass(*record) : std::nullopt;
  if (known) return known->standard == name && known->vendor != Vendor::Config;
  return record && record->isInStdNamespace() && record->getName() == name;
}

clang::QualType withoutOptional(clang::QualType type) {
  const std::vector<clang::QualType> held = standardArguments(type, "optional");
  return held.empty() ? bareType(type) : held.front();
}

std::vector<clang::QualType> messagesIn(clang::QualType type) {
  const std::vector<clang::QualType> alternatives = standardArguments(withoutOptional(type), "variant");
  return alternatives.empty() ? std::vector{withoutOptional(type)} : alternatives;
}

bool accepts(clang::QualType parameter, clang::QualType value) {
  return isSameOrDerived(value, parameter) ||
         llvm::is_contained(standardArguments(parameter, "variant"), bareType(value)) ||
         (isStandard(parameter, "basic_string_view") && isStandard(value, "basic_string"));
}

bool acceptsEncoded(clang::QualType parameter, clang::QualType value) {
  const std::vector<clang::QualType> shown = standardArguments(parameter, "span");
  const auto holdsThose = [&](llvm::StringRef container) {
    const std::vector<clang::QualType> held = standardArguments(value, container);
    return !shown.empty() && !held.empty() && shown.front() == held.front();
  };
  return accepts(parameter, value) || llvm::any_of(std::array{"vector", "array", "basic_string"}, holdsThose);
}

} // namespace crdt::frontend
