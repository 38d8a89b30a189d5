#include "frontend/marks/FieldUses.h"

#include "frontend/marks/ClassInventory.h"
#include "frontend/marks/ClassMarks.h"
#include "frontend/marks/ReachedCode.h"
#include "frontend/parse/Locations.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclTemplate.h>
#include <clang/AST/ExprCXX.h>
#include <clang/AST/StmtCXX.h>
#include <fmt/format.h>
#include <llvm/ADT/DenseMap.h>

namespace crdt::frontend {
namespace {

using clang::Expr;
using clang::FieldDecl;
using llvm::dyn_cast;

bool isNamed(clang::DeclarationName name, std::initializer_list<llvm::StringRef> starts) {
  return name.isIdentifier() && llvm::any_of(starts, [&](llvm::StringRef start) {
           return name.getAsIdentifierInfo()->getName().starts_with(start);
         });
}

/// `object.name`, resolved or not. A null object is `this`.
struct Access {
  const Expr *object = nullptr;
  clang::DeclarationName name;
  const clang::ValueDecl *member = nullptr;
};

class FieldUseFinder {
public:
  FieldUseFinder(const clang::CXXRecordDecl &record, const std::set<const clang::FunctionDecl *> &skipped,
                 unsigned depth)
      : record_(record), fields_(fieldsOf(record)), depth_(depth) {
    for (const FieldDecl *field : fields_)
      if (field->getDeclName()) fieldsByName_.try_emplace(field->getDeclName(), field);
    for (const clang::FunctionDecl *function : skipped)
      visited_.insert(asWritten(*function).getCanonicalDecl());
  }

  FieldUses run(const clang::FunctionDecl &function) {
    enter(function);
    while (!pending_.empty()) {
      const clang::Stmt *statement = pending_.back();
      pending_.pop_back();
      if (!statement) continue;
      if (const auto *loop = dyn_cast<clang::CXXForRangeStmt>(statement))
        ranges_[loop->getLoopVariable()] = loop->getRangeInit();
      if (const auto *expression = dyn_cast<Expr>(statement)) visit(*expression);
      llvm::append_range(pending_, statement->children());
    }
    return std::move(uses_);
  }

private:
  /// `object` is the parameter that stands for the object, unless the function has a `this`.
  void enter(const clang::FunctionDecl &function, unsigned object = 0) {
    const clang::FunctionDecl *definition = nullptr;
    pending_.push_back(asWritten(function).getBody(definition));
    if (!pending_.back() && !function.isPureVirtual() && !function.isDefaulted())
      uses_.bodiless.insert(&function);
    const auto *method = dyn_cast<clang::CXXMethodDecl>(&function);
    if (pending_.back() && (!method || !method->isImplicitObjectMemberFunction()) &&
        object < definition->getNumParams())
      objects_.insert(definition->getParamDecl(object));
  }

  /// Whether the expression is the object, or points to it.
  bool isOwnObject(const Expr &expression) const {
    const Expr *bare = expression.IgnoreParenImpCasts();
    if (const auto *unary = dyn_cast<clang::UnaryOperator>(bare))
      return llvm::is_contained({clang::UO_Deref, clang::UO_AddrOf}, unary->getOpcode()) &&
             isOwnObject(*unary->getSubExpr());
    const auto *reference = dyn_cast<clang::DeclRefExpr>(bare);
    return llvm::isa<clang::CXXThisExpr>(bare) || (reference && objects_.contains(reference->getDecl()));
  }

  bool indexesOwnObject(const Expr &expression) const {
    if (const auto *element = dyn_cast<clang::ArraySubscriptExpr>(&expression))
      return isOwnObject(*element->getLHS());
    const auto *call = dyn_cast<clang::CXXOperatorCallExpr>(&expression);
    return call && call->getOperator() == clang::OO_Subscript && isOwnObject(*call->getArg(0));
  }

  std::optional<Access> accessIn(const Expr &expression) const {
    Access access;
    if (const auto *member = dyn_cast<clang::MemberExpr>(&expression))
      access = {member->getBase(), member->getMemberDecl()->getDeclName(), member->getMemberDecl()};
    else if (const auto *dependent = dyn_cast<clang::CXXDependentScopeMemberExpr>(&expression))
      access = {dependent->isImplicitAccess() ? nullptr : dependent->getBase(), dependent->getMember()};
    else if (const auto *overloads = dyn_cast<clang::UnresolvedMemberExpr>(&expression))
      access = {overloads->isImplicitAccess() ? nullptr : overloads->getBase(), overloads->getMemberName()};
    else
      return std::nullopt;
    if (access.object && isOwnObject(*access.object)) access.object = nullptr;
    return access;
  }

  static std::vector<const clang::CXXMethodDecl *> methodsNamed(const clang::CXXRecordDecl &record,
                                                                const Access &access) {
    if (const auto *method = llvm::dyn_cast_or_null<clang::CXXMethodDecl>(access.member)) return {method};
    std::vector<const clang::CXXMethodDecl *> found;
    for (const clang::NamedDecl *each : record.lookup(access.name))
      if (const auto *method =
              llvm::dyn_cast_or_null<clang::CXXMethodDecl>(each->getUnderlyingDecl()->getAsFunction()))
        found.push_back(method);
    for (const clang::CXXBaseSpecifier &base : record.bases())
      if (const clang::CXXRecordDecl *parent = base.getType()->getAsCXXRecordDecl(); parent && found.empty())
        found = methodsNamed(*parent, access);
    return found;
  }

  const FieldDecl *ownField(const Access &access) const {
    return access.object ? nullptr : fieldsByName_.lookup(access.name);
  }

  /// The field within which `expression` lies. `indirect` says that it has been dereferenced.
  const FieldDecl *rootOf(const Expr *expression, bool indirect = false, unsigned depth = 0) const {
    constexpr unsigned deepest = 64;
    if (!expression || ++depth > deepest) return nullptr;
    expression = expression->IgnoreImplicit()->IgnoreParenImpCasts();
    if (const std::optional<Access> access = accessIn(*expression)) {
      const auto *member = dyn_cast<clang::MemberExpr>(expression);
      const auto *dependent = dyn_cast<clang::CXXDependentScopeMemberExpr>(expression);
      const bool isArrow = (member && member->isArrow()) || (dependent && dependent->isArrow());
      return access->object ? rootOf(access->object, indirect || isArrow, depth) : ownField(*access);
    }
    if (const auto *call = dyn_cast<clang::CXXOperatorCallExpr>(expression))
      return rootOf(call->getArg(0), true, depth);
    if (const auto *call = dyn_cast<clang::CallExpr>(expression))
      return rootOf(call->getCallee(), indirect, depth);
    if (const auto *element = dyn_cast<clang::ArraySubscriptExpr>(expression))
      return rootOf(element->getLHS(), indirect, depth);
    if (const auto *unary = dyn_cast<clang::UnaryOperator>(expression))
      return rootOf(unary->getSubExpr(), true, depth);
    const auto *reference = dyn_cast<clang::DeclRefExpr>(expression);
    const clang::ValueDecl *variable = reference ? reference->getDecl() : nullptr;
    if (const auto *binding = llvm::dyn_cast_or_null<clang::BindingDecl>(variable))
      variable = binding->getDecomposedDecl();
    const auto *local = llvm::dyn_cast_or_null<clang::VarDecl>(variable);
    if (!local || llvm::isa<clang::ParmVarDecl>(local)) return nullptr;
    const Expr *origin = ranges_.contains(local) ? ranges_.at(local) : local->getInit();
    // In a template, `Type name(origin)` is a list that has no type.
    if (const auto *list = llvm::dyn_cast_or_null<clang::ParenListExpr>(origin))
      origin = list->getNumExprs() == 1 ? list->getExpr(0) : nullptr;
    // A variable that is no reference leads to the field only if it is an iterator or a pointer.
    const bool leads = local->getType()->isReferenceType() || (indirect && origin && isPosition(*origin));
    return leads ? rootOf(origin, false, depth) : nullptr;
  }

  bool isPosition(const Expr &origin) const {
    const auto *call = dyn_cast<clang::CallExpr>(origin.IgnoreImplicit());
    const std::optional<Access> access =
        call ? accessIn(*call->getCallee()->IgnoreParenImpCasts()) : std::nullopt;
    const std::string name = access ? access->name.getAsString() : "";
    return origin.getType()->isPointerType() ||
           llvm::any_of(std::array{"find", "begin", "bound"},
                        [&](const char *part) { return llvm::StringRef(name).contains_insensitive(part); });
  }

  const FieldDecl *fieldNamedBy(const Expr &expression) const {
    const std::optional<Access> access = accessIn(*expression.IgnoreParenImpCasts());
    return access ? ownField(*access) : nullptr;
  }

  void count(const Expr &target) {
    if (const FieldDecl *field = fieldNamedBy(target)) uses_.counted.insert(field);
  }

  void write(const Expr *target) {
    if (const FieldDecl *field = rootOf(target)) uses_.written.insert(field);
    if (isOwnObject(*target)) uses_.written.insert(fields_.begin(), fields_.end());
  }

  void noteOperands(clang::OverloadedOperatorKind kind, std::initializer_list<const Expr *> operands) {
    for (const Expr *operand : operands) {
      if (llvm::is_contained({clang::OO_Less, clang::OO_Greater, clang::OO_LessEqual, clang::OO_GreaterEqual,
                              clang::OO_Plus, clang::OO_Minus, clang::OO_Star, clang::OO_Slash,
                              clang::OO_Percent, clang::OO_Amp, clang::OO_LessLess, clang::OO_GreaterGreater},
                             kind))
        if (const FieldDecl *field = fieldNamedBy(*operand)) uses_.calculated.insert(field);
    }
  }

  void visit(const Expr &expression) {
    if (indexesOwnObject(expression))
      visitMethodCall(
          {nullptr, record_.getASTContext().DeclarationNames.getCXXOperatorName(clang::OO_Subscript)});
    if (const std::optional<Access> access = accessIn(expression))
      if (const FieldDecl *field = ownField(*access)) uses_.mentioned.insert(field);
    if (const auto *binary = dyn_cast<clang::BinaryOperator>(&expression)) {
      if (binary->isAssignmentOp()) write(binary->getLHS());
      if (binary->getOpcode() == clang::BO_AddAssign &&
          llvm::isa<clang::IntegerLiteral>(binary->getRHS()->IgnoreParenImpCasts()))
        count(*binary->getLHS());
      noteOperands(clang::BinaryOperator::getOverloadedOperator(binary->getOpcode()),
                   {binary->getLHS(), binary->getRHS()});
    }
    if (const auto *unary = dyn_cast<clang::UnaryOperator>(&expression);
        unary && unary->isIncrementDecrementOp()) {
      write(unary->getSubExpr());
      if (unary->isIncrementOp()) count(*unary->getSubExpr());
    }
    if (const auto *overloaded = dyn_cast<clang::CXXOperatorCallExpr>(&expression)) {
      if (overloaded->isAssignmentOp() ||
          llvm::is_contained({clang::OO_PlusPlus, clang::OO_MinusMinus}, overloaded->getOperator()))
        write(overloaded->getArg(0));
      if (overloaded->getNumArgs() == 2)
        noteOperands(overloaded->getOperator(), {overloaded->getArg(0), overloaded->getArg(1)});
    } else if (const auto *call = dyn_cast<clang::CallExpr>(&expression)) {
      const std::optional<Access> access = accessIn(*call->getCallee()->IgnoreParenImpCasts());
      if (access) visitMethodCall(*access);
      visitArguments(*call);
    }
  }

  void visitArguments(const clang::CallExpr &call) {
    const clang::FunctionDecl *callee = call.getDirectCallee();
    const auto *unresolved = dyn_cast<clang::OverloadExpr>(call.getCallee()->IgnoreParenImpCasts());
    const clang::DeclarationName name = callee       ? callee->getDeclName()
                                        : unresolved ? unresolved->getName()
                                                     : clang::DeclarationName();
    for (unsigned i = 0; i < call.getNumArgs(); ++i) {
      const bool isUsers = callee && !isInStandardLibrary(*callee) && !callee->getPrimaryTemplate() &&
                           i < callee->getNumParams();
      if (isUsers && isOwnObject(*call.getArg(i)) && !callee->isCXXInstanceMember() &&
          asWritten(*callee).getBody()) {
        if (visited_.insert(asWritten(*callee).getCanonicalDecl()).second) enter(*callee, i);
        continue;
      }
      const clang::QualType type = isUsers ? callee->getParamDecl(i)->getType() : clang::QualType();
      if ((isUsers && type->isLValueReferenceType() && !type.getNonReferenceType().isConstQualified()) ||
          (name && isNamed(name, {"swap"})) || (name && i == 0 && isNamed(name, {"erase", "exchange"})))
        write(call.getArg(i));
    }
  }

  void visitMethodCall(const Access &access) {
    if (!access.object) {
      for (const clang::CXXMethodDecl *method : methodsNamed(record_, access))
        if (visited_.insert(asWritten(*method).getCanonicalDecl()).second) enter(*method);
      return;
    }
    const FieldDecl *field = rootOf(access.object, true);
    if (!field) return;
    uses_.readsAllocation |= isNamed(access.name, {"max_size", "capacity", "bucket", "load_factor"});
    const std::vector<const clang::CXXMethodDecl *> methods = methodsWithin(field->getType(), access);
    for (const clang::CXXMethodDecl *method : methods) visitPart(*field, *method);
    if (methods.empty() &&
        isNamed(access.name,
                {"insert", "emplace", "try_emplace", "erase", "clear", "push_", "pop_", "assign", "append",
                 "reset", "resize", "swap", "merge", "extract", "splice", "remove", "store", "fetch_"}))
      uses_.written.insert(field);
  }

  /// The user's methods of that name, in a class or in the elements of a container.
  static std::vector<const clang::CXXMethodDecl *> methodsWithin(clang::QualType type, const Access &access) {
    const clang::CXXRecordDecl *part = bareType(type)->getAsCXXRecordDecl();
    if (!part || !part->hasDefinition() || (access.member && isInStandardLibrary(*access.member))) return {};
    if (!isInStandardLibrary(*part)) return methodsNamed(*part->getDefinition(), access);
    const auto *container = dyn_cast<clang::ClassTemplateSpecializationDecl>(part);
    if (!container || !part->lookup(access.name).empty()) return {};
    for (const clang::TemplateArgument &argument : container->getTemplateArgs().asArray())
      if (argument.getKind() == clang::TemplateArgument::Type)
        if (auto found = methodsWithin(argument.getAsType(), access); !found.empty()) return found;
    return {};
  }

  void visitPart(const FieldDecl &field, const clang::CXXMethodDecl &method) {
    constexpr unsigned deepest = 4;
    if (depth_ == deepest || !visitedParts_.emplace(&field, &method).second) return;
    const FieldUses inner = FieldUseFinder(*method.getParent(), {}, depth_ + 1).run(method);
    const bool writes =
        asWritten(method).getBody()
            ? llvm::any_of(inner.written, [](const FieldDecl *each) { return !hasMark(*each, Mark::Local); })
            : method.getReturnType()->isVoidType();
    if (writes && !keepsObject(method)) uses_.written.insert(&field);
    uses_.add(inner);
  }

  const clang::CXXRecordDecl &record_;
  std::vector<const FieldDecl *> fields_;
  llvm::DenseMap<clang::DeclarationName, const FieldDecl *> fieldsByName_;
  unsigned depth_;
  std::set<const clang::FunctionDecl *> visited_;
  std::set<const clang::ValueDecl *> objects_; ///< The parameters that stand for the object.
  std::map<const clang::VarDecl *, const Expr *> ranges_;
  std::set<std::pair<const FieldDecl *, const clang::CXXMethodDecl *>> visitedParts_;
  std::vector<const clang::Stmt *> pending_;
  FieldUses uses_;
};

} // namespace

void FieldUses::add(const FieldUses &other) {
  for (const auto fields :
       {&FieldUses::mentioned, &FieldUses::written, &FieldUses::calculated, &FieldUses::counted})
    (this->*fields).insert((other.*fields).begin(), (other.*fields).end());
  bodiless.insert(other.bodiless.begin(), other.bodiless.end());
  readsAllocation |= other.readsAllocation;
}

FieldUses fieldUsesOf(const clang::CXXRecordDecl &record, const clang::FunctionDecl &function,
                      const std::set<const clang::FunctionDecl *> &skipped) {
  return FieldUseFinder(record, skipped, 0).run(function);
}

void warnOfUnmarkedWriters(ClassMarks &marks) {
  const clang::CXXRecordDecl &record = *marks.candidate.record;
  std::set<const clang::FunctionDecl *> marked;
  std::set<const FieldDecl *> checked;
  for (const MemberFunction &member : marks.members) {
    if (member.marks.empty()) continue;
    marked.insert(member.declaration);
    checked.merge(fieldUsesOf(record, *member.declaration).mentioned);
    // A method that a definition of the config calls is checked through that.
    if (isDefinedInConfig(*member.declaration))
      for (const clang::Stmt *statement : reachedCode(member.declaration))
        if (const auto *callee = llvm::dyn_cast_or_null<clang::FunctionDecl>(usedBy(*statement)))
          marked.insert(callee);
  }
  for (const MemberFunction &member : marks.members) {
    const clang::CXXMethodDecl &method = *member.declaration;
    if (marked.contains(&method) || !member.isPublic || member.isConstructor() ||
        method.isCopyAssignmentOperator() || method.isMoveAssignmentOperator() || keepsObject(method))
      continue;
    const FieldUses uses = fieldUsesOf(record, method, marked);
    for (const FieldDecl *field : fieldsOf(record)) {
      if (!uses.written.contains(field) || !checked.contains(field) || hasMark(*field, Mark::Local) ||
          marks.localFields.contains(field))
        continue;
      const std::string mark = !marks.with(Mark::Operation).empty()
                                   ? marks.nameOf(Mark::Operation) + " and " + marks.nameOf(Mark::Effector)
                                   : marks.nameOf(Mark::Update);
      marks.report(
          locate(method),
          fmt::format(
              "the public method '{}' writes replicated state ('{}') and has no mark, so no proof covers "
              "it; mark it with {}, or make it private",
              member.name(), field->getNameAsString(), mark),
          Problem::Severity::Warning);
      break;
    }
  }
}

} // namespace crdt::frontend
