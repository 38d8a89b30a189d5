#include "frontend/draft/GuessedMarks.h"

#include "frontend/marks/ClassMarks.h"
#include "frontend/marks/FieldUses.h"
#include "frontend/marks/TypeMatching.h"
#include "frontend/parse/Locations.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclTemplate.h>
#include <clang/AST/ExprCXX.h>
#include <fmt/format.h>

namespace crdt::frontend {
namespace {

bool isAtom(clang::QualType type) {
  return bareType(type)->isIntegralOrEnumerationType() || isStandard(type, "basic_string");
}

bool isPlace(clang::QualType type) {
  const clang::CXXRecordDecl *record = bareType(type)->getAsCXXRecordDecl();
  if (!record) return bareType(type)->isPointerType();
  const clang::DeclarationName step =
      record->getASTContext().DeclarationNames.getCXXOperatorName(clang::OO_PlusPlus);
  return (record->getIdentifier() && record->getName().contains_insensitive("iterator")) ||
         isStandard(type, "function") ||
         (record->hasDefinition() && !record->getDefinition()->lookup(step).empty());
}

bool isMutableReference(clang::QualType type) {
  return type->isLValueReferenceType() && !type.getNonReferenceType().isConstQualified();
}

/// Whether the method takes only values that a caller could make up.
bool takesValues(const clang::CXXMethodDecl &method) {
  return !method.isVariadic() && llvm::none_of(method.parameters(), [](const clang::ParmVarDecl *parameter) {
    return isPlace(parameter->getType()) || isMutableReference(parameter->getType());
  });
}

bool refersTo(const clang::Stmt *statement, unsigned parameter) {
  const auto *reference = llvm::dyn_cast_or_null<clang::DeclRefExpr>(statement);
  if (const auto *found = reference ? llvm::dyn_cast<clang::ParmVarDecl>(reference->getDecl()) : nullptr)
    return found->getFunctionScopeIndex() == parameter;
  return statement && llvm::any_of(statement->children(),
                                   [&](const clang::Stmt *child) { return refersTo(child, parameter); });
}

class MarkGuesser {
public:
  MarkGuesser(ParsedFile &parsedFile, const clang::CXXRecordDecl &record)
      : parsedFile_(parsedFile), record_(record), members_(membersOf(parsedFile, record)) {
    for (const MemberFunction &member : members_) {
      const clang::CXXMethodDecl &method = *member.declaration;
      if (!member.isPublic || method.isStatic() || method.isTemplated() || member.isConstructor() ||
          method.isCopyAssignmentOperator() || method.isMoveAssignmentOperator() || hasBetterOverload(member))
        continue;
      if (method.getReturnType()->isUndeducedAutoType()) compiles(member);
      methods_.push_back(&member);
      uses_[&member] = fieldUsesOf(record, method);
    }
  }

  GuessedMarks run() {
    if (record_.isAbstract()) return {};
    findMerge();
    if (merge_)
      readStateBased();
    else
      readOperationBased();
    if (changers_.empty() && !merge_) return {};
    if (changers_.empty() && guessed_.obstacle.empty())
      guessed_.obstacle =
          "no method of its own changes it by values alone: write a class that forwards to it";
    findReplicaId();
    findQueries();
    return std::move(guessed_);
  }

private:
  bool isOwnType(clang::QualType type) const { return isSameOrDerived(typeOf(record_), type); }
  static clang::QualType resultOf(const MemberFunction &member) {
    return member.declaration->getReturnType();
  }
  static clang::QualType typeAt(const MemberFunction &member, unsigned i) {
    return member.declaration->getParamDecl(i)->getType();
  }

  bool takesOwnType(const MemberFunction &member) const {
    return llvm::any_of(member.declaration->parameters(),
                        [&](const clang::ParmVarDecl *each) { return isOwnType(each->getType()); });
  }

  bool changesState(const MemberFunction &member) const {
    if (member.declaration->isConst()) return false;
    if (asWritten(*member.declaration).getBody()) return !uses_.at(&member).written.empty();
    return resultOf(member)->isVoidType() || isOwnType(resultOf(member));
  }

  /// An overload that differs only in `&&` or in `const` adds nothing.
  bool hasBetterOverload(const MemberFunction &member) const {
    const auto rank = [](const MemberFunction &each) {
      return std::pair(llvm::count_if(each.declaration->parameters(),
                                      [](const clang::ParmVarDecl *one) {
                                        return one->getType()->isRValueReferenceType();
                                      }),
                       each.declaration->isConst());
    };
    const auto bare = [](const clang::ParmVarDecl *parameter) { return bareType(parameter->getType()); };
    return llvm::any_of(members_, [&](const MemberFunction &other) {
      return other.isPublic && other.name() == member.name() && rank(other) < rank(member) &&
             std::ranges::equal(other.declaration->parameters(), member.declaration->parameters(), {}, bare,
                                bare);
    });
  }

  std::string selectorOf(const MemberFunction &member) const {
    const auto isNamesake = [&](const MemberFunction &other) { return other.name() == member.name(); };
    return llvm::count_if(members_, isNamesake) > 1 ? signatureOf(member) : member.name();
  }

  std::string selectorOf(const MemberFunction &member, unsigned parameter) const {
    const std::string name = parameterName(*member.declaration, parameter);
    return fmt::format("{}.{}", selectorOf(member), name.empty() ? std::to_string(parameter + 1) : name);
  }

  bool compiles(const MemberFunction &member) {
    const std::vector<Problem> errors =
        parsedFile_.attempt([&] { parsedFile_.instantiate(*member.declaration); });
    return errors.empty() && !member.declaration->isInvalidDecl();
  }

  void leaveOut(const MemberFunction &member, std::string_view reason) {
    guessed_.remarks.push_back(fmt::format("Left out: {}, which {}.", selectorOf(member), reason));
  }

  bool mark(const MemberFunction &member, std::initializer_list<Mark> marks) {
    if (!compiles(member)) {
      leaveOut(member, "does not compile with these template arguments");
      return false;
    }
    for (const Mark each : marks) guessed_.marks[each].push_back(selectorOf(member));
    for (const clang::FunctionDecl *function : uses_.at(&member).bodiless)
      guessed_.lackBodies.insert(locate(*function).file);
    used_.insert(&member);
    return true;
  }

  bool markChanger(const MemberFunction &member, std::initializer_list<Mark> marks) {
    if (!takesValues(*member.declaration) || takesOwnType(member))
      leaveOut(member, "takes more than plain values");
    else if ((isMutableReference(resultOf(member)) && !isOwnType(resultOf(member))) ||
             isPlace(resultOf(member)))
      leaveOut(member, "hands out a part of the state");
    else if (mark(member, marks))
      changers_.push_back(&member);
    return used_.contains(&member);
  }

  void findMerge() {
    const auto reach = [&](const MemberFunction *member) { return uses_.at(member).mentioned.size(); };
    for (const MemberFunction *member : methods_) {
      if (member->parameters.size() != 1 || !isOwnType(typeAt(*member, 0)) || member->name() == "swap")
        continue;
      const bool isConst = member->declaration->isConst();
      if (isConst ? bareType(resultOf(*member)) != bareType(typeOf(record_)) : !changesState(*member))
        continue;
      if (!merge_ || reach(member) > reach(merge_)) merge_ = member;
    }
  }

  void readStateBased() {
    guessed_.evidence = GuessedMarks::Evidence::Strong;
    if (!mark(*merge_, {Mark::Merge})) guessed_.obstacle = "its merge needs other template arguments";
    const FieldUses &merging = uses_.at(merge_);
    replicated_ = merge_->declaration->isConst() ? merging.mentioned : merging.written;
    for (const MemberFunction *member : methods_) {
      if (member == merge_ || !changesState(*member)) continue;
      const bool isDelta =
          isSameOrDerived(resultOf(*member), typeAt(*merge_, 0)) && !resultOf(*member)->isReferenceType();
      if (!markChanger(*member, {isDelta ? Mark::Delta : Mark::Update})) continue;
      for (unsigned i = 0; i < member->parameters.size(); ++i) {
        const std::string name = parameterName(*member->declaration, i);
        if (uses_.at(member).added.contains(name) && bareType(typeAt(*member, i))->isSignedIntegerType())
          guessed_.conditions.emplace_back(selectorOf(*member), name + " >= 0");
      }
    }
  }

  void readOperationBased() {
    for (const MemberFunction *member : methods_) findEffectorsOf(*member);
    if (!changers_.empty()) {
      guessed_.evidence = GuessedMarks::Evidence::Strong;
      return;
    }
    // Each method then runs at every replica. A parameter that all of them order is a timestamp.
    for (const MemberFunction *member : methods_) {
      if (!changesState(*member) || !markChanger(*member, {Mark::Operation, Mark::Effector})) continue;
      for (unsigned i = member->declaration->getNumParams(); i-- > 0;) {
        if (!uses_.at(member).ordered.contains(parameterName(*member->declaration, i))) continue;
        guessed_.clocks.push_back(selectorOf(*member, i));
        break;
      }
    }
    guessed_.evidence = guessed_.clocks.size() == changers_.size() ? GuessedMarks::Evidence::Strong
                                                                   : GuessedMarks::Evidence::Weak;
    for (const MemberFunction *member : changers_)
      replicated_.insert(uses_.at(member).written.begin(), uses_.at(member).written.end());
  }

  /// An operation returns a class that another method takes, to change the state with.
  void findEffectorsOf(const MemberFunction &operation) {
    if (resultOf(operation)->isVoidType() || resultOf(operation)->isReferenceType()) return;
    std::vector<const MemberFunction *> effectors;
    for (const clang::QualType message : messagesIn(resultOf(operation))) {
      const clang::CXXRecordDecl *record = message->getAsCXXRecordDecl();
      const auto found = llvm::find_if(methods_, [&](const MemberFunction *other) {
        return other != &operation && other->parameters.size() == 1 && changesState(*other) &&
               accepts(typeAt(*other, 0), message);
      });
      if (!record || isInStandardLibrary(*record) || found == methods_.end()) return;
      effectors.push_back(*found);
    }
    if (!markChanger(operation, {Mark::Operation})) return;
    for (const MemberFunction *effector : effectors) {
      if (!used_.contains(effector)) mark(*effector, {Mark::Effector});
      replicated_.insert(uses_.at(effector).written.begin(), uses_.at(effector).written.end());
    }
  }

  /// Whether a constructor's parameter may be the replica's id: it is kept where no merge overwrites it.
  bool mayBeId(const MemberFunction &constructor, unsigned parameter) const {
    if (!isAtom(typeAt(constructor, parameter)) || bareType(typeAt(constructor, parameter))->isBooleanType())
      return false;
    const auto *definition =
        llvm::cast_or_null<clang::CXXConstructorDecl>(asWritten(*constructor.declaration).getDefinition());
    if (!definition || refersTo(definition->getBody(), parameter)) return true;
    return llvm::any_of(definition->inits(), [&](const clang::CXXCtorInitializer *initializer) {
      const auto isOverwritten = [&](const clang::FieldDecl *field) {
        return initializer->getMember() && field->getName() == initializer->getMember()->getName() &&
               isAtom(field->getType());
      };
      return refersTo(initializer->getInit(), parameter) && llvm::none_of(replicated_, isOverwritten);
    });
  }

  void findReplicaId() {
    const MemberFunction *best = nullptr;
    unsigned position = 0;
    for (const MemberFunction &member : members_) {
      if (!member.isConstructor() || !member.isPublic || !takesValues(*member.declaration)) continue;
      for (unsigned i = 0;
           i < member.parameters.size() && (!best || member.parameters.size() < best->parameters.size()); ++i)
        if (mayBeId(member, i)) std::tie(best, position) = std::pair(&member, i);
    }
    if (!best) return;
    idType_ = bareType(typeAt(*best, position));
    const std::string name = parameterName(*best->declaration, position);
    guessed_.marks[Mark::ReplicaId] = {
        fmt::format("{}.{}", best->name(), name.empty() ? std::to_string(position + 1) : name)};
    for (const clang::FieldDecl *field : fieldsOf(record_))
      if (isOwnedByReplica(field)) guessed_.marks[Mark::Local].push_back(field->getNameAsString());
  }

  bool isOwnedByReplica(const clang::FieldDecl *field) const {
    if (replicated_.empty() || replicated_.contains(field) || field->getType()->isReferenceType())
      return false;
    if (bareType(field->getType()) == idType_) return true;
    if (merge_ && uses_.at(merge_).mentioned.contains(field)) return false;
    return llvm::any_of(
        changers_, [&](const MemberFunction *member) { return uses_.at(member).written.contains(field); });
  }

  void findQueries() {
    for (const MemberFunction *member : methods_) {
      const FieldUses &uses = uses_.at(member);
      const clang::CXXRecordDecl *answer = bareType(resultOf(*member))->getAsCXXRecordDecl();
      const bool exposesPart =
          answer && !isInStandardLibrary(*answer) && isMutableReference(resultOf(*member));
      const bool hasBody = asWritten(*member->declaration).getBody() != nullptr;
      if (used_.contains(member) || changesState(*member) || resultOf(*member)->isVoidType() || exposesPart ||
          isPlace(resultOf(*member)) || isOwnType(resultOf(*member)) || !takesValues(*member->declaration) ||
          takesOwnType(*member) || (hasBody && uses.mentioned.empty()) || uses.readsAllocation)
        continue;
      if (llvm::any_of(uses.mentioned,
                       [&](const clang::FieldDecl *field) { return isOwnedByReplica(field); }))
        leaveOut(*member, "reads what belongs to one replica");
      else
        mark(*member, {Mark::Query});
    }
  }

  ParsedFile &parsedFile_;
  const clang::CXXRecordDecl &record_;
  std::vector<MemberFunction> members_;
  std::vector<const MemberFunction *> methods_, changers_;
  std::map<const MemberFunction *, FieldUses> uses_;
  std::set<const MemberFunction *> used_;
  std::set<const clang::FieldDecl *> replicated_;
  const MemberFunction *merge_ = nullptr;
  clang::QualType idType_;
  GuessedMarks guessed_;
};

} // namespace

GuessedMarks guessMarks(ParsedFile &parsedFile, const clang::CXXRecordDecl &record) {
  return MarkGuesser(parsedFile, record).run();
}

} // namespace crdt::frontend
