#include "frontend/marks/TypeTests.h"

#include "frontend/marks/Candidates.h"
#include "frontend/marks/MarkedClass.h"
#include "frontend/marks/Members.h"
#include "frontend/marks/ReachedCode.h"
#include "frontend/parse/Locations.h"

#include <clang/AST/Attr.h>
#include <clang/AST/DeclTemplate.h>
#include <clang/AST/ExprCXX.h>
#include <clang/AST/ExprConcepts.h>
#include <llvm/ADT/SetVector.h>

#include <algorithm>

namespace crdt::frontend {
namespace {

bool isStandIn(clang::QualType type) {
  const clang::CXXRecordDecl *record = type.getNonReferenceType()->getAsCXXRecordDecl();
  const auto *mark = record ? record->getAttr<clang::AnnotateAttr>() : nullptr;
  return mark && mark->getAnnotation() == opaqueAnnotation;
}

/// Whether the type is a stand-in, or is made from one: `vector<T>`, or a class within `Set<T>`.
bool involvesStandIn(clang::QualType type) {
  llvm::SetVector<const clang::Type *> named;
  named.insert(type.getCanonicalType().getTypePtr());
  for (std::size_t i = 0; i < named.size(); ++i) {
    if (isStandIn({named[i], 0})) return true;
    for (const clang::QualType component : componentsOf({named[i], 0}))
      named.insert(component.getCanonicalType().getTypePtr());
    if (const clang::CXXRecordDecl *record = named[i]->getAsCXXRecordDecl())
      if (const auto *outer = llvm::dyn_cast<clang::CXXRecordDecl>(record->getDeclContext()))
        named.insert(typeOf(*outer).getCanonicalType().getTypePtr());
  }
  return false;
}

bool anyType(llvm::ArrayRef<clang::TemplateArgument> arguments, bool (*test)(clang::QualType)) {
  return llvm::any_of(arguments, [&](const clang::TemplateArgument &argument) {
    if (argument.getKind() == clang::TemplateArgument::Pack) return anyType(argument.pack_elements(), test);
    return argument.getKind() == clang::TemplateArgument::Type && test(argument.getAsType());
  });
}

bool namesStandIn(llvm::ArrayRef<clang::TemplateArgument> arguments) { return anyType(arguments, isStandIn); }

/// Whether a trait of these types may differ with what a stand-in stands for. `is_same<Add<T>, Remove<T>>`,
/// the usual way to tell messages apart, does not.
bool isOpenTrait(const clang::NamedDecl &trait, llvm::ArrayRef<clang::TemplateArgument> arguments) {
  if (namesStandIn(arguments)) return true;
  if (!anyType(arguments, involvesStandIn)) return false;
  if (!llvm::is_contained({"is_same", "is_same_v", "same_as"}, trait.getName()) || arguments.size() != 2 ||
      !isInStandardLibrary(trait))
    return true;
  const auto instanceOf = [](const clang::TemplateArgument &argument) {
    return llvm::dyn_cast_or_null<clang::ClassTemplateSpecializationDecl>(
        argument.getAsType()->getAsCXXRecordDecl());
  };
  const auto *left = instanceOf(arguments[0]), *right = instanceOf(arguments[1]);
  return left && right && left != right &&
         clang::declaresSameEntity(left->getSpecializedTemplate(), right->getSpecializedTemplate());
}

/// Whether `given`, which differs from `wanted`, might match it if a stand-in were some particular type.
bool mayBecome(clang::QualType given, clang::QualType wanted) {
  const auto templateOf = [](clang::QualType type) -> const clang::Decl * {
    const auto *instance =
        llvm::dyn_cast_or_null<clang::ClassTemplateSpecializationDecl>(type->getAsCXXRecordDecl());
    return instance ? instance->getSpecializedTemplate()->getCanonicalDecl() : nullptr;
  };
  if (isStandIn(given)) return isStandIn(wanted) || !involvesStandIn(wanted);
  return involvesStandIn(given) && templateOf(given) && templateOf(given) == templateOf(wanted);
}

/// Whether another overload could take the call if a stand-in among the arguments were some particular type.
bool hasRivalOverload(const clang::FunctionDecl &callee) {
  const clang::FunctionDecl &pattern = *callee.getPrimaryTemplate()->getTemplatedDecl();
  const auto isRival = [&](const clang::NamedDecl *each) {
    const clang::FunctionDecl *other = each->getUnderlyingDecl()->getAsFunction();
    if (!other || other->isImplicit() || other->getNumParams() != callee.getNumParams() ||
        other->getNumParams() != pattern.getNumParams() || clang::declaresSameEntity(other, &pattern))
      return false;
    const auto *method = llvm::dyn_cast<clang::CXXMethodDecl>(other);
    // Overloads with the same parameters differ in their constraints.
    bool isTwin = !method || method->isConst() == llvm::cast<clang::CXXMethodDecl>(pattern).isConst();
    bool mayMatch = false;
    for (auto [mine, written, theirs] :
         llvm::zip(callee.parameters(), pattern.parameters(), other->parameters())) {
      const clang::QualType given = bareType(mine->getType()), wanted = bareType(theirs->getType());
      isTwin = isTwin && written->getType().getCanonicalType() == theirs->getType().getCanonicalType();
      if (given == wanted || bareType(written->getType()) == wanted) continue;
      if (mayBecome(given, wanted))
        mayMatch = true;
      else if (!wanted->isDependentType() && given->isRecordType() && wanted->isRecordType())
        return false;
    }
    return mayMatch || (isTwin && namesStandIn(callee.getTemplateSpecializationArgs()->asArray()));
  };
  return llvm::any_of(callee.getDeclContext()->getRedeclContext()->lookup(callee.getDeclName()), isRival);
}

/// Whether an explicit specialisation could replace `instance` if a stand-in were some particular type.
bool hasRivalSpecialisation(const clang::ClassTemplateSpecializationDecl &instance) {
  return llvm::any_of(instance.getSpecializedTemplate()->specializations(), [&](const auto *other) {
    const auto mayMatch = [](const clang::TemplateArgument &mine, const clang::TemplateArgument &theirs) {
      return mine.structurallyEquals(theirs) || mine.getKind() == clang::TemplateArgument::Pack ||
             (mine.getKind() == clang::TemplateArgument::Type &&
              mayBecome(mine.getAsType(), theirs.getAsType()));
    };
    return other->isExplicitSpecialization() &&
           std::ranges::equal(instance.getTemplateArgs().asArray(), other->getTemplateArgs().asArray(),
                              mayMatch);
  });
}

template <class Template> bool isSpecialised(const Template &pattern) {
  return llvm::any_of(pattern.specializations(), [](const auto *instance) {
    return instance->getTemplateSpecializationKind() == clang::TSK_ExplicitSpecialization;
  });
}

bool isSpecialisedClass(const clang::ClassTemplateDecl &pattern) {
  llvm::SmallVector<clang::ClassTemplatePartialSpecializationDecl *> partial;
  pattern.getPartialSpecializations(partial);
  return !partial.empty() || isSpecialised(pattern);
}

/// Whether `used` is a constant about a stand-in, or was chosen for one among overloads or specialisations.
/// The verdict is about the template that `checked` comes from, so the specialisations of that one do not
/// count.
bool dependsOnType(const clang::Decl &used, const clang::CXXRecordDecl &checked) {
  if (const auto *variable = llvm::dyn_cast<clang::VarTemplateSpecializationDecl>(&used))
    return variable->getType()->isBooleanType()
               ? isOpenTrait(*variable, variable->getTemplateArgs().asArray())
               : namesStandIn(variable->getTemplateArgs().asArray());
  if (isInStandardLibrary(used)) return false;
  if (const auto *function = llvm::dyn_cast<clang::FunctionDecl>(&used);
      function && function->getPrimaryTemplate())
    if (anyType(function->getTemplateSpecializationArgs()->asArray(), involvesStandIn) &&
        (isSpecialised(*function->getPrimaryTemplate()) || hasRivalOverload(*function)))
      return true;
  const auto *owner = llvm::dyn_cast<clang::ClassTemplateSpecializationDecl>(used.getDeclContext());
  if (!owner || owner->Encloses(&checked) || owner->isExplicitSpecialization()) return false;
  const llvm::ArrayRef<clang::TemplateArgument> arguments = owner->getTemplateArgs().asArray();
  return namesStandIn(arguments) ? isSpecialisedClass(*owner->getSpecializedTemplate())
                                 : anyType(arguments, involvesStandIn) && hasRivalSpecialisation(*owner);
}

bool isQualifiedByTest(const clang::DeclRefExpr &reference) {
#if LLVM_VERSION_MAJOR < 22
  const clang::Type *scope = reference.hasQualifier() ? reference.getQualifier()->getAsType() : nullptr;
#else
  const bool isType = reference.getQualifier().getKind() == clang::NestedNameSpecifier::Kind::Type;
  const clang::Type *scope = isType ? reference.getQualifier().getAsType() : nullptr;
#endif
  const auto *instance = llvm::dyn_cast_or_null<clang::ClassTemplateSpecializationDecl>(
      scope ? scope->getAsCXXRecordDecl() : nullptr);
  if (!instance) return false;
  const llvm::ArrayRef<clang::TemplateArgument> arguments = instance->getTemplateArgs().asArray();
  if (isInStandardLibrary(*instance))
    return llvm::isa<clang::VarDecl>(reference.getDecl()) &&
           (namesStandIn(arguments) ||
            (instance->getName().starts_with("is_") && isOpenTrait(*instance, arguments)));
  // A flag among the arguments may have come from a trait.
  const auto isFlag = [](const clang::TemplateArgument &argument) {
    return argument.getKind() == clang::TemplateArgument::Integral &&
           argument.getIntegralType()->isBooleanType();
  };
  return isSpecialisedClass(*instance->getSpecializedTemplate()) &&
         (namesStandIn(arguments) || llvm::any_of(arguments, isFlag));
}

bool isTypeTest(const clang::Stmt &statement, const clang::CXXRecordDecl &checked) {
  if (const clang::Decl *used = usedBy(statement); used && dependsOnType(*used, checked)) return true;
  if (const auto *reference = llvm::dyn_cast<clang::DeclRefExpr>(&statement))
    return isQualifiedByTest(*reference);
  if (const auto *size = llvm::dyn_cast<clang::UnaryExprOrTypeTraitExpr>(&statement))
    return !size->getTypeOfArgument()->isPointerType() && involvesStandIn(size->getTypeOfArgument());
  if (const auto *constraint = llvm::dyn_cast<clang::ConceptSpecializationExpr>(&statement))
    return isOpenTrait(*constraint->getNamedConcept(), constraint->getTemplateArguments());
  if (const auto *trait = llvm::dyn_cast<clang::TypeTraitExpr>(&statement))
    return llvm::any_of(trait->getArgs(),
                        [](const auto *argument) { return involvesStandIn(argument->getType()); });
  // `std::is_integral<T>()` picks an overload.
  const auto *tag = llvm::isa<clang::CXXConstructExpr, clang::InitListExpr>(statement)
                        ? llvm::dyn_cast_or_null<clang::ClassTemplateSpecializationDecl>(
                              llvm::cast<clang::Expr>(statement).getType()->getAsCXXRecordDecl())
                        : nullptr;
  return llvm::isa<clang::RequiresExpr, clang::CXXNoexceptExpr>(statement) ||
         (tag && tag->getName().starts_with("is_") && namesStandIn(tag->getTemplateArgs().asArray()));
}

/// Adds the expressions in a type as it was written, such as the condition of a `conditional_t`.
void addConditions(clang::QualType type, llvm::DenseSet<const clang::Type *> &seen,
                   std::vector<const clang::Stmt *> &code) {
  for (type = type.getNonReferenceType(); seen.insert(type.getTypePtr()).second;
       type = type->getLocallyUnqualifiedSingleStepDesugaredType()) {
    const auto *alias = llvm::dyn_cast<clang::TypedefType>(type.getTypePtr());
    if (alias && isInStandardLibrary(*alias->getDecl())) return;
    const auto *written = llvm::dyn_cast<clang::TemplateSpecializationType>(type.getTypePtr());
    if (!written) continue;
    for (const clang::TemplateArgument &argument : written->template_arguments()) {
      if (argument.getKind() == clang::TemplateArgument::Type)
        addConditions(argument.getAsType(), seen, code);
      if (argument.getKind() == clang::TemplateArgument::Expression)
        llvm::append_range(code, reachedCode(*argument.getAsExpr()));
    }
  }
}

} // namespace

const clang::Expr *findTypeTest(const clang::CXXRecordDecl &checked,
                                const std::vector<const clang::FunctionDecl *> &functions) {
  std::vector<const clang::Stmt *> code = reachedCode(llvm::to_vector_of<const clang::Decl *>(functions));
  llvm::DenseSet<const clang::Type *> seen;
  for (const clang::CXXBaseSpecifier &base : checked.bases()) addConditions(base.getType(), seen, code);
  for (std::size_t next = 0; next < code.size(); ++next) {
    const auto *expression = llvm::dyn_cast<clang::Expr>(code[next]);
    if (!expression || expression->isInstantiationDependent() || expression->getType().isNull()) continue;
    if (isTypeTest(*expression, checked)) return expression;
    if (const clang::Decl *used = usedBy(*expression); !used || !isInStandardLibrary(*used))
      addConditions(expression->getType(), seen, code);
  }
  return nullptr;
}

} // namespace crdt::frontend
