#include "frontend/lower/OverloadResolver.h"

#include "frontend/lower/Declarations.h"
#include "frontend/parse/ThirdPartyClasses.h"

#include <clang/Sema/EnterExpressionEvaluationContext.h>
#include <clang/Sema/Initialization.h>
#include <clang/Sema/Lookup.h>
#include <clang/Sema/Sema.h>

namespace crdt::frontend {
namespace {

clang::Expr *forSema(OverloadResolver::Operand operand) { return const_cast<clang::Expr *>(operand); }

llvm::SmallVector<clang::Expr *> forSema(llvm::ArrayRef<OverloadResolver::Operand> operands) {
  llvm::SmallVector<clang::Expr *> all;
  for (OverloadResolver::Operand operand : operands) all.push_back(forSema(operand));
  return all;
}

} // namespace

template <class Build> OverloadResolver::Operand OverloadResolver::attempt(Build build) {
  clang::EnterExpressionEvaluationContext evaluated(
      sema, clang::Sema::ExpressionEvaluationContext::PotentiallyEvaluated);
  clang::Sema::SFINAETrap trap(sema);
  clang::ExprResult result = build();
  sema.DiscardCleanupsInEvaluationContext();
  return trap.hasErrorOccurred() || !result.isUsable() || result.get()->containsErrors() ? nullptr
                                                                                         : result.get();
}

OverloadResolver::Operand OverloadResolver::placeholder(clang::QualType type, bool expiring) {
  clang::ExprValueKind category = expiring && !type->isFunctionType() ? clang::VK_XValue : clang::VK_LValue;
  return new (sema.getASTContext()) clang::OpaqueValueExpr(location, type, category);
}

OverloadResolver::Operand OverloadResolver::binary(clang::BinaryOperatorKind op, Operand left,
                                                   Operand right) {
  return attempt([&] {
    if (!left->getType()->isOverloadableType() && !right->getType()->isOverloadableType())
      return sema.BuildBinOp(nullptr, location, op, forSema(left), forSema(right));
    clang::UnresolvedSet<1> none;
    return sema.CreateOverloadedBinOp(location, op, none, forSema(left), forSema(right));
  });
}

OverloadResolver::Operand OverloadResolver::unary(clang::UnaryOperatorKind op, Operand operand) {
  return attempt([&] { return sema.BuildUnaryOp(nullptr, location, op, forSema(operand)); });
}

OverloadResolver::Operand OverloadResolver::call(Operand callee, llvm::ArrayRef<Operand> arguments) {
  llvm::SmallVector<clang::Expr *> all = forSema(arguments);
  return attempt([&] { return sema.BuildCallExpr(nullptr, forSema(callee), location, all, location); });
}

OverloadResolver::Operand OverloadResolver::callMember(Operand object, llvm::StringRef name,
                                                       llvm::ArrayRef<Operand> arguments) {
  llvm::SmallVector<clang::Expr *> all = forSema(arguments);
  return attempt([&]() -> clang::ExprResult {
    clang::CXXScopeSpec unqualified;
    clang::DeclarationNameInfo member(&sema.getASTContext().Idents.get(name), location);
    clang::ExprResult callee =
        sema.BuildMemberReferenceExpr(forSema(object), object->getType(), location, false, unqualified, {},
                                      nullptr, member, nullptr, nullptr);
    return callee.isUsable() ? sema.BuildCallExpr(nullptr, callee.get(), location, all, location) : callee;
  });
}

OverloadResolver::Operand OverloadResolver::callFree(llvm::StringRef name,
                                                     llvm::ArrayRef<Operand> arguments) {
  llvm::SmallVector<clang::Expr *> all = forSema(arguments);
  return attempt([&]() -> clang::ExprResult {
    clang::UnresolvedSet<1> none;
    clang::DeclarationNameInfo function(&sema.getASTContext().Idents.get(name), location);
    clang::ExprResult callee = sema.CreateUnresolvedLookupExpr(nullptr, {}, function, none);
    return callee.isUsable() ? sema.BuildCallExpr(nullptr, callee.get(), location, all, location) : callee;
  });
}

OverloadResolver::Operand OverloadResolver::construct(clang::QualType type,
                                                      llvm::ArrayRef<Operand> arguments) {
  llvm::SmallVector<clang::Expr *> all = forSema(arguments);
  return attempt([&] {
    auto entity = clang::InitializedEntity::InitializeTemporary(type);
    auto kind = all.empty() ? clang::InitializationKind::CreateValue(location, location, location)
                            : clang::InitializationKind::CreateDirect(location, location, location);
    clang::InitializationSequence sequence(sema, entity, kind, all);
    return sequence.Failed() ? clang::ExprError() : sequence.Perform(sema, entity, kind, all);
  });
}

bool OverloadResolver::isComplete(clang::QualType type) { return sema.isCompleteType(location, type); }

clang::QualType OverloadResolver::memberType(clang::QualType type, llvm::StringRef name) {
  if (!type->isRecordType() || !isComplete(type)) return {};
  clang::LookupResult found(sema, &sema.getASTContext().Idents.get(name), location,
                            clang::Sema::LookupOrdinaryName);
  found.suppressDiagnostics();
  sema.LookupQualifiedName(found, type->getAsCXXRecordDecl());
  const auto *alias = found.getAsSingle<clang::TypedefNameDecl>();
  if (alias) return alias->getUnderlyingType().getCanonicalType();
  if (const auto *nested = found.getAsSingle<clang::CXXRecordDecl>()) return recordType(*nested);
  const std::optional<ThirdPartyClass> known = thirdPartyClass(*type->getAsCXXRecordDecl());
  return known && known->vendor == Vendor::Config ? impliedType(type, name) : clang::QualType();
}

clang::QualType OverloadResolver::impliedType(clang::QualType type, llvm::StringRef name) {
  type = name == "const_iterator" ? type.withConst() : type.getUnqualifiedType();
  const Operand begin = callMember(placeholder(type), "begin", {});
  if (name.ends_with("iterator")) return begin ? begin->getType().getCanonicalType() : clang::QualType();
  const Operand element = unary(clang::UO_Deref, begin ? begin : placeholder(type));
  if (!element || !element->isLValue()) return {};
  if (name == "reference") return sema.getASTContext().getLValueReferenceType(element->getType());
  return name == "value_type" ? element->getType().getCanonicalType().getUnqualifiedType()
                              : clang::QualType();
}

} // namespace crdt::frontend
