#include "frontend/lower/TypeTraits.h"

#include "frontend/lower/Declarations.h"
#include "frontend/lower/OperatorLowering.h"
#include "frontend/lower/StandardLibrary.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclTemplate.h>
#include <clang/AST/ExprCXX.h>

#include <array>

namespace crdt::frontend {
namespace traits {
namespace {

using namespace clang;

/// What is being copied or moved. Null if a copy is made where a move was wanted.
const Expr *sourceOf(const Expr *expression, bool moves) {
  expression = expression->IgnoreImplicit()->IgnoreParens();
  if (const auto *list = dyn_cast<InitListExpr>(expression); list && list->isTransparent())
    return sourceOf(list->getInit(0), moves);
  if (const auto *call = dyn_cast<CallExpr>(expression); call && call->isCallToStdMove())
    return sourceOf(call->getArg(0), moves);
  const auto *construction = dyn_cast<CXXConstructExpr>(expression);
  if (!construction) return expression;
  const CXXConstructorDecl &constructor = *construction->getConstructor();
  bool fits = constructor.isCopyOrMoveConstructor() &&
              (constructor.isTrivial() || constructor.isMoveConstructor() == moves);
  return fits ? sourceOf(construction->getArg(0), moves) : nullptr;
}

bool isParameter(const Expr *expression, const FunctionDecl &function) {
  const auto *reference = expression ? dyn_cast<DeclRefExpr>(expression->IgnoreParenImpCasts()) : nullptr;
  return reference && reference->getDecl() == function.getParamDecl(0);
}

bool isParameterField(const Expr *expression, const FunctionDecl &function, const Decl *field) {
  const auto *member = dyn_cast_or_null<MemberExpr>(expression);
  return member && member->getMemberDecl() == field && isParameter(member->getBase(), function);
}

const FieldDecl *ownField(const Expr *expression) {
  const auto *member = dyn_cast<MemberExpr>(expression->IgnoreParenImpCasts());
  bool isOwn = member && isa<CXXThisExpr>(member->getBase()->IgnoreParenImpCasts());
  return isOwn ? dyn_cast<FieldDecl>(member->getMemberDecl()) : nullptr;
}

std::size_t partCount(const CXXRecordDecl &record) {
  return record.getNumBases() + std::distance(record.field_begin(), record.field_end());
}

bool hasEmptyBody(const FunctionDecl &function) {
  const auto *body = dyn_cast_or_null<CompoundStmt>(function.getBody());
  return body && body->body_empty();
}

/// A copy or move constructor that spells out what the compiler would write.
bool constructsMemberwise(const CXXConstructorDecl &constructor) {
  return hasEmptyBody(constructor) &&
         constructor.getNumCtorInitializers() == partCount(*constructor.getParent()) &&
         llvm::all_of(constructor.inits(), [&](const CXXCtorInitializer *initializer) {
           const Expr *source = sourceOf(initializer->getInit(), constructor.isMoveConstructor());
           return initializer->isBaseInitializer()
                      ? isParameter(source, constructor)
                      : isParameterField(source, constructor, initializer->getMember());
         });
}

bool isReturnOfThis(const Stmt *statement) {
  if (const auto *block = dyn_cast<CompoundStmt>(statement))
    return block->size() == 1 && isReturnOfThis(block->body_front());
  const auto *exit = dyn_cast<ReturnStmt>(statement);
  const auto *result = exit ? dyn_cast_or_null<UnaryOperator>(exit->getRetValue()) : nullptr;
  return result && isa<CXXThisExpr>(result->getSubExpr());
}

bool isSelfTest(const Expr *condition, BinaryOperatorKind op, const FunctionDecl &function) {
  const auto *test = dyn_cast<BinaryOperator>(condition->IgnoreParens());
  if (!test || test->getOpcode() != op) return false;
  const Expr *self = test->getLHS()->IgnoreParenImpCasts(), *other = test->getRHS()->IgnoreParenImpCasts();
  if (!isa<CXXThisExpr>(self)) std::swap(self, other);
  const auto *address = dyn_cast<UnaryOperator>(other);
  return isa<CXXThisExpr>(self) && address && isParameter(address->getSubExpr(), function);
}

/// Whether the statement only copies fields from the parameter. Adds those fields to `copied`.
bool onlyCopiesFields(const Stmt *statement, const FunctionDecl &function,
                      llvm::DenseSet<const Decl *> &copied) {
  if (const auto *block = dyn_cast<CompoundStmt>(statement)) {
    for (const Stmt *part : block->body()) {
      if (isReturnOfThis(part)) return block == function.getBody();
      if (!onlyCopiesFields(part, function, copied)) return false;
    }
    return true;
  }
  if (const auto *test = dyn_cast<IfStmt>(statement)) {
    if (test->getElse() || test->getInit()) return false;
    if (isSelfTest(test->getCond(), BO_EQ, function)) return isReturnOfThis(test->getThen());
    return isSelfTest(test->getCond(), BO_NE, function) &&
           onlyCopiesFields(test->getThen(), function, copied);
  }
  const Expr *left = nullptr, *right = nullptr;
  if (const auto *plain = dyn_cast<BinaryOperator>(statement); plain && plain->getOpcode() == BO_Assign)
    left = plain->getLHS(), right = plain->getRHS();
  if (const auto *call = dyn_cast<CXXOperatorCallExpr>(statement); call && call->getOperator() == OO_Equal)
    left = call->getArg(0), right = call->getArg(1);
  const FieldDecl *field = left ? ownField(left) : nullptr;
  if (!field || field->getType()->isReferenceType()) return false;
  copied.insert(field);
  return isParameterField(right->IgnoreParenImpCasts(), function, field);
}

bool assignsMemberwise(const CXXMethodDecl &method) {
  llvm::DenseSet<const Decl *> copied;
  return method.isCopyAssignmentOperator() && method.getParamDecl(0)->getType()->isReferenceType() &&
         onlyCopiesFields(method.getBody(), method, copied) &&
         copied.size() == partCount(*method.getParent());
}

/// Whether a destructor's statement only sets a field to a constant, or calls `clear()` on one.
bool onlyClearsField(const Stmt *statement) {
  if (const auto *plain = dyn_cast<BinaryOperator>(statement); plain && plain->getOpcode() == BO_Assign) {
    const FieldDecl *field = ownField(plain->getLHS());
    return field && !field->getType()->isReferenceType() &&
           plain->getRHS()->isEvaluatable(field->getASTContext());
  }
  const auto *call = dyn_cast<CXXMemberCallExpr>(statement);
  const CXXMethodDecl *method = call ? call->getMethodDecl() : nullptr;
  const FieldDecl *field = method ? ownField(call->getImplicitObjectArgument()) : nullptr;
  return field && !field->getType()->isReferenceType() && !field->getType()->isPointerType() &&
         isLibrary(*method) && method->getNameAsString() == "clear";
}

/// Whether `code` reads only the object's own numbers, enumerations and constants.
bool readsOnlyOwnFields(const Expr *code) {
  code = code->IgnoreParenImpCasts();
  if (const FieldDecl *field = ownField(code)) return field->getType()->isIntegralOrEnumerationType();
  if (const auto *name = dyn_cast<DeclRefExpr>(code)) return isa<EnumConstantDecl>(name->getDecl());
  if (const auto *negation = dyn_cast<UnaryOperator>(code))
    return negation->getOpcode() == UO_LNot && readsOnlyOwnFields(negation->getSubExpr());
  if (const auto *test = dyn_cast<BinaryOperator>(code))
    return (test->isComparisonOp() || test->isLogicalOp()) && readsOnlyOwnFields(test->getLHS()) &&
           readsOnlyOwnFields(test->getRHS());
  return isa<IntegerLiteral, CXXBoolLiteralExpr>(code);
}

/// The member of one of the object's own unions that `statement` destroys by hand, if it does just that.
const FieldDecl *destroyedMember(const Stmt *statement) {
  const auto *call = dyn_cast<CallExpr>(statement);
  const Expr *callee = call ? call->getCallee()->IgnoreParens() : nullptr;
  const Expr *object = nullptr;
  if (const auto *scalar = dyn_cast_or_null<CXXPseudoDestructorExpr>(callee)) object = scalar->getBase();
  if (const auto *access = dyn_cast_or_null<MemberExpr>(callee);
      access && isa<CXXDestructorDecl>(access->getMemberDecl()))
    object = access->getBase();
  const auto *member = object ? dyn_cast<MemberExpr>(object->IgnoreParenImpCasts()) : nullptr;
  const auto *field = member ? dyn_cast<FieldDecl>(member->getMemberDecl()) : nullptr;
  const FieldDecl *whole = field ? ownField(member->getBase()) : nullptr;
  return whole && whole->getType()->isUnionType() && !field->getType()->isPointerType() ? field : nullptr;
}

/// The function that an operator calls; null for a built-in one.
const FunctionDecl *operatorCallee(const Expr *operation) {
  operation = operation->IgnoreImplicit();
  if (const auto *rewritten = dyn_cast<CXXRewrittenBinaryOperator>(operation))
    operation = rewritten->getDecomposedForm().InnerBinOp->IgnoreImplicit();
  const auto *call = dyn_cast<CallExpr>(operation);
  return call ? call->getDirectCallee() : nullptr;
}

bool comparesOwnType(const FunctionDecl &callee, QualType type) {
  QualType compared = callee.parameters().back()->getType().getNonReferenceType();
  // The other operators, when defaulted, call these two, which may be the user's.
  bool isMemberwise =
      callee.getOverloadedOperator() == OO_EqualEqual || callee.getOverloadedOperator() == OO_Spaceship;
  return isMemberwise && callee.isDefaulted() &&
         callee.getASTContext().hasSameUnqualifiedType(compared, type);
}

} // namespace
} // namespace traits

llvm::SmallVector<clang::QualType> TypeTraits::partsOf(clang::QualType type) {
  if (const clang::ArrayType *array = type->getAsArrayTypeUnsafe()) return {array->getElementType()};
  if (LibraryType library = stdlib.classify(type); library.family != Family::None)
    return llvm::SmallVector<clang::QualType>(library.held());
  llvm::SmallVector<clang::QualType> parts;
  if (!type->isRecordType() || !overloads.isComplete(type)) return parts;
  const clang::CXXRecordDecl &record = *type->getAsCXXRecordDecl();
  for (const clang::CXXBaseSpecifier &base : record.bases()) parts.push_back(base.getType());
  for (const clang::FieldDecl *field : record.fields()) parts.push_back(field->getType());
  return parts;
}

bool TypeTraits::holdsBareNumber(clang::QualType type) {
  if (type->isArithmeticType() || type->isEnumeralType() || isOpaque(type)) return true;
  if (LibraryType library = stdlib.classify(type); library.family != Family::None && library.name != "array")
    return false;
  const clang::Type *key = type.getCanonicalType().getTypePtr();
  if (auto known = bareNumbers.find(key); known != bareNumbers.end()) return known->second;
  bool answer = llvm::any_of(partsOf(type), [&](clang::QualType part) { return holdsBareNumber(part); });
  return bareNumbers[key] = answer;
}

bool TypeTraits::everyPart(clang::QualType type, Question question) {
  std::pair key(type.getCanonicalType().getTypePtr(), static_cast<unsigned>(question));
  if (auto known = answers.find(key); known != answers.end()) return known->second;
  // A type that holds itself is plain unless another part says otherwise.
  if (!open.insert(key).second) return true;
  std::size_t earlier = provisional.size();
  bool answer = decide(clang::QualType(key.first, 0), question);
  open.erase(key);
  if (answer) provisional.push_back(key);
  while (!answer && provisional.size() > earlier) {
    answers.erase(provisional.back());
    provisional.pop_back();
  }
  if (open.empty()) provisional.clear();
  return answers[key] = answer;
}

bool TypeTraits::decide(clang::QualType type, Question question) {
  if (isOpaque(type)) return true;
  if (question == Question::LacksFloat)
    return !type->isFloatingType() &&
           llvm::none_of(partsOf(type), [&](clang::QualType part) { return holdsFloat(part); });
  if (type->isReferenceType()) return question == Question::Copy || question == Question::Destroy;
  LibraryType library = stdlib.classify(type);
  if (library.family == Family::Lock) return question == Question::Start;
  if (question == Question::Equate || question == Question::Order) {
    if (!comparesPlainly(type, question)) return false;
  } else if (library.family == Family::None) {
    if (type->isRecordType() && overloads.isComplete(type) &&
        !ownCodeIsPlain(*type->getAsCXXRecordDecl(), question))
      return false;
  } else if (question == Question::Start) {
    if (library.family == Family::Distribution || library.name == "status_or") return false;
    if (library.family == Family::Variant) return startsAsZero(library.types[0]);
    if (library.family != Family::Tuple && library.name != "array" && library.name != "atomic") return true;
  } else if (question == Question::Destroy) {
    // A library type whose contents have destructors to run is Foreign, and so stays as it was first built.
    if (library.family == Family::Variant) return !needsDestructor(library.types[0]);
    if (library.family != Family::Tuple && library.name != "array") return true;
  } else if (question == Question::Assign) {
    if (library.family == Family::Bit || library.family == Family::Inserter) return false;
    if (!copiesPlainly(type)) return false;
    if (library.family == Family::Associative || library.family == Family::Multi) return true;
  }
  return llvm::all_of(partsOf(type), [&](clang::QualType part) { return everyPart(part, question); });
}

bool TypeTraits::ownCodeIsPlain(const clang::CXXRecordDecl &record, Question question) {
  if (question == Question::Destroy) return hasHarmlessDestructor(record);
  if (question == Question::Start) {
    if (record.hasInClassInitializer() || !record.hasDefaultConstructor()) return false;
    if (!record.hasUserProvidedDefaultConstructor()) return true;
  }
  if (question != Question::Start && usesOwnTemplate(record, question)) return false;
  bool sawDefault = false;
  for (const clang::CXXMethodDecl *method : record.methods()) {
    const auto *constructor = llvm::dyn_cast<clang::CXXConstructorDecl>(method);
    bool isAsked = question == Question::Assign
                       ? method->isCopyAssignmentOperator() || method->isMoveAssignmentOperator()
                       : constructor && (question == Question::Copy ? constructor->isCopyOrMoveConstructor()
                                                                    : constructor->isDefaultConstructor());
    if (!isAsked || !method->isUserProvided()) continue;
    const clang::FunctionDecl *definition = definitions.function(method);
    if (!definition) return false;
    sawDefault = true;
    if (definition->isDefaulted()) continue;
    if (question == Question::Assign) {
      if (!traits::assignsMemberwise(*llvm::cast<clang::CXXMethodDecl>(definition))) return false;
      continue;
    }
    constructor = llvm::cast<clang::CXXConstructorDecl>(definition);
    bool isPlain =
        question == Question::Copy
            ? traits::constructsMemberwise(*constructor)
            : traits::hasEmptyBody(*constructor) && constructor->param_empty() &&
                  !holdsBareNumber(recordType(record)) &&
                  llvm::none_of(constructor->inits(), [](const auto *each) { return each->isWritten(); });
    if (!isPlain) return false;
  }
  return question != Question::Start || sawDefault;
}

/// A template such as `template <class U> Name(U &&)` beats the copy constructor for a source that is not
/// const.
bool TypeTraits::usesOwnTemplate(const clang::CXXRecordDecl &record, Question question) {
  bool assigns = question == Question::Assign;
  auto isRival = [&](const clang::Decl *member) {
    const auto *pattern = llvm::dyn_cast<clang::FunctionTemplateDecl>(member);
    const clang::FunctionDecl *function = pattern ? pattern->getTemplatedDecl() : nullptr;
    return function && (assigns ? function->getOverloadedOperator() == clang::OO_Equal
                                : llvm::isa<clang::CXXConstructorDecl>(function));
  };
  if (llvm::none_of(record.decls(), isRival)) return false;
  clang::QualType type = recordType(record);
  return llvm::any_of(std::array{false, true}, [&](bool expiring) {
    OverloadResolver::Operand source = overloads.placeholder(type, expiring);
    OverloadResolver::Operand copy =
        assigns ? overloads.binary(clang::BO_Assign, overloads.placeholder(type), source)
                : overloads.construct(type, source);
    const auto *construction =
        copy ? llvm::dyn_cast<clang::CXXConstructExpr>(copy->IgnoreImplicit()) : nullptr;
    const clang::FunctionDecl *chosen = construction ? construction->getConstructor()
                                        : copy       ? traits::operatorCallee(copy)
                                                     : nullptr;
    return chosen && chosen->getPrimaryTemplate();
  });
}

/// Whether a destructor's code only clears the object's fields, or ends the value of a hand-written optional.
bool TypeTraits::onlyTidiesUp(const clang::Stmt *code, unsigned depth) {
  if (const auto *block = llvm::dyn_cast<clang::CompoundStmt>(code))
    return llvm::all_of(block->body(), [&](const clang::Stmt *part) { return onlyTidiesUp(part, depth); });
  if (const auto *test = llvm::dyn_cast<clang::IfStmt>(code))
    return !test->getInit() && !test->getConditionVariable() && !test->isConsteval() &&
           traits::readsOnlyOwnFields(test->getCond()) && onlyTidiesUp(test->getThen(), depth) &&
           (!test->getElse() || onlyTidiesUp(test->getElse(), depth));
  if (const auto *exit = llvm::dyn_cast<clang::ReturnStmt>(code)) return !exit->getRetValue();
  // In a union of several members, ending one that is not held is a fault that must be seen.
  if (const clang::FieldDecl *member = traits::destroyedMember(code))
    return !member->getType().isDestructedType() ||
           (llvm::hasSingleElement(member->getParent()->fields()) && !needsDestructor(member->getType()));
  constexpr unsigned deepest = 3;
  const auto *call = llvm::dyn_cast<clang::CXXMemberCallExpr>(code);
  const clang::CXXMethodDecl *method = call ? call->getMethodDecl() : nullptr;
  if (!method || !llvm::isa<clang::CXXThisExpr>(call->getImplicitObjectArgument()->IgnoreParens()))
    return traits::onlyClearsField(code);
  if (method->isVirtual() || !method->param_empty() || !method->getIdentifier() ||
      !method->getReturnType()->isVoidType() || depth == deepest)
    return false;
  const clang::FunctionDecl *definition = definitions.function(method);
  return definition && definition->getBody() && onlyTidiesUp(definition->getBody(), depth + 1);
}

bool TypeTraits::hasHarmlessDestructor(const clang::CXXRecordDecl &record) {
  const clang::CXXDestructorDecl *destructor = record.getDestructor();
  if (!destructor || !destructor->isUserProvided()) return true;
  const clang::FunctionDecl *definition = definitions.function(destructor);
  if (!definition || definition->isDefaulted()) return definition != nullptr;
  const auto *body = llvm::dyn_cast<clang::CompoundStmt>(definition->getBody());
  if (!body || !onlyTidiesUp(body, 0)) return false;
  // Only the destructors of the object's parts could see what was cleared.
  return body->body_empty() || llvm::none_of(partsOf(recordType(record)),
                                             [&](clang::QualType part) { return needsDestructor(part); });
}

bool TypeTraits::involvesUserType(clang::QualType type) {
  LibraryType library = stdlib.classify(type);
  if (library.family == Family::None) return type->isOverloadableType() && !isOpaque(type);
  const clang::Type *key = type.getCanonicalType().getTypePtr();
  if (auto known = userTypes.find(key); known != userTypes.end()) return known->second;
  bool answer = llvm::any_of(library.held(), [&](clang::QualType part) { return involvesUserType(part); });
  return userTypes[key] = answer;
}

bool TypeTraits::comparesPlainly(clang::QualType type, Question question) {
  bool isEquality = question == Question::Equate;
  LibraryType library = stdlib.classify(type);
  switch (library.family) {
  case Family::None:
    if (type->isPointerType()) return isEquality && !type->getPointeeType()->isCharType();
    if (!type->isOverloadableType()) return type->isArithmeticType() || type->isArrayType();
    break;
  case Family::String:
  case Family::Nanoseconds:
  case Family::Time: return true;
  case Family::Status:
  case Family::Bitset: return isEquality;
  case Family::Inert: return library.name == "monostate";
  case Family::Iterator:
  case Family::SmartPointer: return isEquality;
  case Family::Associative:
    if (!keysPlainly(type) && (library.isUnordered() || !isEquality)) return false;
    break;
  case Family::Multi:
  case Family::Sequence:
  case Family::Tuple:
  case Family::Optional:
  case Family::Variant: break;
  default: return false;
  }
  // Op::Less stops at a NaN, as `<=>` does. Before C++20 the library takes a NaN for a tie, and goes on.
  if (!isEquality && library.family != Family::None && holdsFloat(type) &&
      !type->getAsCXXRecordDecl()->getASTContext().getLangOpts().CPlusPlus20)
    return false;
  return !involvesUserType(type) || resolvesPlainly(type, question);
}

/// Whether each operator of the kind that the type has is built in, the library's or defaulted.
bool TypeTraits::resolvesPlainly(clang::QualType type, Question question) {
  constexpr clang::BinaryOperatorKind equalities[] = {clang::BO_EQ, clang::BO_NE};
  constexpr clang::BinaryOperatorKind orders[] = {clang::BO_LT, clang::BO_GT, clang::BO_LE, clang::BO_GE};
  llvm::ArrayRef<clang::BinaryOperatorKind> operators = equalities;
  if (question == Question::Order) operators = orders;
  OverloadResolver::Operand operand = overloads.placeholder(type.withConst());
  for (clang::BinaryOperatorKind op : operators) {
    OverloadResolver::Operand comparison = overloads.binary(op, operand, operand);
    if (!comparison) {
      if (op == operators.front()) return false;
      continue;
    }
    const clang::FunctionDecl *callee = traits::operatorCallee(comparison);
    bool isPlain = !callee                                 ? type->isEnumeralType()
                   : stdlib.familyOf(type) != Family::None ? isLibrary(*callee)
                                                           : traits::comparesOwnType(*callee, type);
    if (!isPlain) return false;
  }
  return true;
}

bool TypeTraits::keysPlainly(clang::QualType container) {
  LibraryType library = stdlib.classify(container);
  LibraryType comparator = stdlib.classify(library.comparator());
  clang::QualType key = library.types[0];
  if (library.comparator()->isVoidType())
    return library.isUnordered() ? equatesPlainly(key) : ordersPlainly(key);
  if (comparator.name != (library.isUnordered() ? "equal_to" : "less")) return false;
  bool comparesKeys =
      comparator.types.empty() || comparator.types[0]->isVoidType() ||
      comparator.types[0]->getCanonicalTypeUnqualified() == key->getCanonicalTypeUnqualified();
  return comparesKeys && (library.isUnordered() ? equatesPlainly(key) : ordersPlainly(key));
}

} // namespace crdt::frontend
