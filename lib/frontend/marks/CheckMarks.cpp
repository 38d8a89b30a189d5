// What makes the marks of a class valid. Each error says what to write.
#include "frontend/marks/ClassMarks.h"

#include "frontend/parse/Locations.h"
#include "ir/Policy.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclTemplate.h>
#include <clang/AST/Expr.h>
#include <fmt/format.h>

namespace crdt::frontend {
namespace {

using clang::QualType;

/// The arguments of `std::name<...>`; none for another type.
std::vector<QualType> standardArguments(QualType type, llvm::StringRef name) {
  const auto *instance =
      llvm::dyn_cast_or_null<clang::ClassTemplateSpecializationDecl>(bareType(type)->getAsCXXRecordDecl());
  if (!instance || !instance->isInStdNamespace() || instance->getName() != name) return {};
  const clang::TemplateArgument &first = instance->getTemplateArgs()[0];
  std::vector<QualType> types;
  for (const clang::TemplateArgument &argument :
       first.getKind() == clang::TemplateArgument::Pack ? first.getPackAsArray() : llvm::ArrayRef(first))
    types.push_back(bareType(argument.getAsType()));
  return types;
}

QualType parameterType(const MemberFunction &member, unsigned index) {
  return member.declaration->getParamDecl(index)->getType();
}

const clang::CallExpr *findRequire(const clang::Stmt *body) {
  std::vector<const clang::Stmt *> pending{body};
  while (!pending.empty()) {
    const clang::Stmt *statement = pending.back();
    pending.pop_back();
    if (!statement) continue;
    const auto *call = llvm::dyn_cast<clang::CallExpr>(statement);
    const clang::FunctionDecl *callee = call ? call->getDirectCallee() : nullptr;
    if (callee && callee->getIdentifier() && callee->getName() == "require" &&
        qualifiedName(*callee) == requireFunction)
      return call;
    llvm::append_range(pending, statement->children());
  }
  return nullptr;
}

class MarkChecker {
public:
  explicit MarkChecker(ClassMarks &marks) : marks_(marks), object_(typeOf(*marks.candidate.record)) {}

  void run() {
    for (const MemberFunction &member : marks_.members) {
      checkParameterMarks(member);
      if (!member.marks.empty()) checkMethod(member);
    }
    if (marks_.hasErrors()) return;
    const MemberFunction *operation = firstWith({Mark::Operation, Mark::Effector, Mark::Conflict});
    const MemberFunction *state = firstWith({Mark::Update, Mark::Delta, Mark::Merge});
    if (operation && state)
      error(*state,
            "'{}' mixes two styles: '{}' is operation-based and '{}' is state-based; use either {} and {}, "
            "or {} and {}",
            marks_.className(), operation->name(), state->name(), name(Mark::Operation), name(Mark::Effector),
            name(Mark::Update), name(Mark::Merge));
    else if (state)
      checkStateBased();
    else
      checkOperationBased();
  }

private:
  std::string name(Mark mark) const { return marks_.nameOf(mark); }
  std::string name(QualType type) const {
    return displayName(marks_.candidate.record->getASTContext(), type);
  }

  template <class... Arguments>
  void error(const ir::Location &location, fmt::format_string<Arguments...> format,
             Arguments &&...arguments) {
    marks_.report(location, fmt::format(format, std::forward<Arguments>(arguments)...));
  }
  template <class... Arguments>
  void error(const MemberFunction &member, fmt::format_string<Arguments...> format,
             Arguments &&...arguments) {
    error(member.marks.begin()->second, format, std::forward<Arguments>(arguments)...);
  }

  const MemberFunction *firstWith(std::initializer_list<Mark> any) const {
    for (const MemberFunction &member : marks_.members)
      if (llvm::any_of(any, [&](Mark mark) { return member.has(mark); })) return &member;
    return nullptr;
  }

  void checkParameterMarks(const MemberFunction &member) {
    for (unsigned i = 0; i < member.parameters.size(); ++i)
      for (const auto &[mark, location] : member.parameters[i]) {
        const bool fits = mark == Mark::Key
                              ? member.has(Mark::Operation)
                              : member.isCall() || (mark == Mark::ReplicaId && member.isConstructor());
        const char *owner = mark == Mark::Key         ? "an operation"
                            : mark == Mark::ReplicaId ? "a constructor, operation or update"
                                                      : "an operation or update";
        if (!fits)
          error(location, "{} belongs on a parameter of {}, and '{}' is none; {}", name(mark), owner,
                member.name(),
                member.marks.empty() && !member.isConstructor() ? "mark the method too, or remove it"
                                                                : "remove it");
        else if (mark != Mark::Key && mark != Mark::ReplicaId &&
                 member.parameters[i].contains(Mark::ReplicaId))
          error(location, "a parameter cannot be both {} and {}; keep one", name(Mark::ReplicaId),
                name(mark));
      }
  }

  void checkMethod(const MemberFunction &member) {
    const clang::CXXMethodDecl &method = *member.declaration;
    const bool returnsBool = bareType(method.getReturnType())->isBooleanType();
    if (member.has(Mark::Conflict)) {
      if (!method.isStatic() || !returnsBool || method.getNumParams() != 2 || member.marks.size() > 1)
        error(member.marks.at(Mark::Conflict),
              "{} belongs on a test of two messages: write 'static bool {}(const "
              "Message &, const Message &)', with no other mark",
              name(Mark::Conflict), member.name());
      return;
    }
    const Mark first = member.marks.begin()->first;
    if (method.isStatic())
      return error(member, "{} belongs on a method of a replica, and '{}' is static; remove 'static'",
                   name(first), member.name());
    if (method.isVariadic())
      return error(member, "'{}' takes '...'; give it a parameter for each argument", member.name());
    if (member.has(Mark::Red) && !member.has(Mark::Operation))
      error(member.marks.at(Mark::Red), "{} belongs on an operation; add {} to '{}', or remove it",
            name(Mark::Red), name(Mark::Operation), member.name());
    if (member.has(Mark::Merge) && member.isCall())
      error(member, "'{}' cannot be both {} and {}; keep one", member.name(), name(first), name(Mark::Merge));
    if (member.has(Mark::Invariant) && (!returnsBool || !method.isConst() || method.getNumParams() != 0))
      error(member.marks.at(Mark::Invariant), "{} belongs on a test of the state: write 'bool {}() const'",
            name(Mark::Invariant), member.name());
    if (member.has(Mark::Query) && method.getReturnType()->isVoidType())
      error(member.marks.at(Mark::Query),
            "the query '{}' returns nothing, so there is no answer to compare; return "
            "the answer, or remove {}",
            member.name(), name(Mark::Query));
    const bool onlyLooks = !member.isCall() && !member.has(Mark::Effector) && !member.has(Mark::Merge);
    if (const clang::CallExpr *promise = onlyLooks ? findRequire(method.getBody()) : nullptr)
      error(locate(method.getASTContext().getSourceManager(), promise->getBeginLoc()),
            "CRDT_REQUIRE belongs in a constructor, operation or update, and '{}' is none; use 'assert' here",
            member.name());
  }

  void checkOperationBased() {
    if (marks_.with(Mark::Operation).empty())
      return error(marks_.claimLocation,
                   "'{}' has nothing to check: mark its methods with {} and {}, or with {} and {}",
                   marks_.className(), name(Mark::Operation), name(Mark::Effector), name(Mark::Update),
                   name(Mark::Merge));
    for (const MemberFunction *effector : marks_.with(Mark::Effector))
      if (!effector->has(Mark::Operation)) addEffector(*effector);
    if (marks_.hasErrors()) return;
    for (const MemberFunction *operation : marks_.with(Mark::Operation))
      if (!operation->has(Mark::Effector)) checkOperation(*operation);
    if (marks_.hasErrors()) return;
    for (const MemberFunction *effector : effectors_)
      if (!isSent(parameterType(*effector, 0)))
        marks_.report(
            effector->marks.at(Mark::Effector),
            fmt::format("no operation returns '{}', so this effector is not checked; mark one with {}",
                        name(bareType(parameterType(*effector, 0))), name(Mark::Operation)),
            Problem::Severity::Warning);
    for (const MemberFunction *conflict : marks_.with(Mark::Conflict))
      for (const unsigned i : {0U, 1U})
        if (!isSent(parameterType(*conflict, i)))
          error(*conflict, "'{}' takes '{}', which no operation returns; give it two messages",
                conflict->name(), name(bareType(parameterType(*conflict, i))));
  }

  bool isSent(QualType parameter) const {
    return llvm::any_of(messages_, [&](QualType message) { return accepts(parameter, message); });
  }

  void addEffector(const MemberFunction &effector) {
    if (effector.parameters.size() != 1)
      return error(effector,
                   "the effector '{0}' must take one message: write '{0}(const Message &)', or add {1} if "
                   "its arguments are the message",
                   effector.name(), name(Mark::Operation));
    const QualType message = bareType(parameterType(effector, 0));
    for (const MemberFunction *other : effectors_)
      if (bareType(parameterType(*other, 0)) == message)
        return error(effector, "'{}' and '{}' both apply '{}'; give each effector a message type of its own",
                     other->name(), effector.name(), name(message));
    effectors_.push_back(&effector);
  }

  void checkOperation(const MemberFunction &operation) {
    if (operation.declaration->getReturnType()->isVoidType())
      return error(operation,
                   "the operation '{}' returns no message; return one, or add {} to run it at every "
                   "replica",
                   operation.name(), name(Mark::Effector));
    for (const QualType message : messagesOf(operation)) {
      messages_.push_back(message);
      const auto applies = [&](const MemberFunction *effector) {
        return accepts(parameterType(*effector, 0), message);
      };
      if (llvm::any_of(effectors_, applies)) continue;
      error(operation, "no effector takes the message '{0}' of '{1}'; write '{2}void apply(const {0} &)'{3}",
            name(message), operation.name(), marks_.candidate.config ? "" : "CRDT_EFFECTOR ",
            marks_.candidate.config ? " and name it in 'effectors'" : "");
    }
  }

  void checkStateBased() {
    for (const Word &claim : marks_.claims)
      if (const auto policy = ir::findPolicy(claim.text); policy && policy->conflict != ir::Conflict::Never)
        error(claim.location,
              "'{}' is a policy for operation-based classes; '{}' is state-based, so claim 'ec' or 'cc'",
              claim.text, marks_.className());
    const std::vector<const MemberFunction *> merges = marks_.with(Mark::Merge);
    if (merges.empty())
      return error(marks_.claimLocation,
                   "'{0}' has updates and no merge; mark the method that takes another '{0}' with {1}",
                   marks_.className(), name(Mark::Merge));
    if (merges.size() > 1)
      return error(*merges[1], "'{}' has more than one merge; keep {} for one of \"{}\" and \"{}\"",
                   marks_.className(), name(Mark::Merge), signatureOf(*merges[0]), signatureOf(*merges[1]));
    if (!firstWith({Mark::Update, Mark::Delta}))
      return error(marks_.claimLocation,
                   "'{}' has nothing to check: mark the methods that change it with {} or {}",
                   marks_.className(), name(Mark::Update), name(Mark::Delta));
    checkMerge(*merges.front());
  }

  void checkMerge(const MemberFunction &merge) {
    if (merge.parameters.size() != 1 || !isSameOrDerived(object_, parameterType(merge, 0)))
      return error(merge,
                   "the merge must take another replica: write '{}(const {} &)', if need be in a class that "
                   "forwards to this one",
                   merge.name(), marks_.className());
    if (merge.declaration->isConst() && bareType(merge.declaration->getReturnType()) != bareType(object_))
      return error(merge,
                   "a const merge must return the whole new state: write '{0} {1}(const {0} &) const', or "
                   "remove 'const'",
                   marks_.className(), merge.name());
    for (const MemberFunction *delta : marks_.with(Mark::Delta))
      if (!isSameOrDerived(delta->declaration->getReturnType(), parameterType(merge, 0)))
        error(*delta, "'{}' must return a delta that '{}' takes: return '{}', or use {}", delta->name(),
              merge.name(), name(bareType(parameterType(merge, 0))), name(Mark::Update));
  }

  ClassMarks &marks_;
  QualType object_;
  std::vector<const MemberFunction *> effectors_;
  std::vector<QualType> messages_;
};

} // namespace

std::vector<QualType> messagesOf(const MemberFunction &operation) {
  QualType result = bareType(operation.declaration->getReturnType());
  if (const std::vector<QualType> held = standardArguments(result, "optional"); !held.empty())
    result = held.front();
  const std::vector<QualType> alternatives = standardArguments(result, "variant");
  return alternatives.empty() ? std::vector{result} : alternatives;
}

bool accepts(QualType parameter, QualType message) {
  return isSameOrDerived(message, parameter) ||
         llvm::is_contained(standardArguments(parameter, "variant"), message);
}

void checkMarks(ClassMarks &marks) { MarkChecker(marks).run(); }

const MemberFunction *chooseConstructor(ClassMarks &marks) {
  const clang::CXXRecordDecl &record = *marks.candidate.record;
  if (record.isAbstract()) {
    marks.report(marks.claimLocation,
                 fmt::format("'{}' is abstract, so it has no replicas; check a class that derives "
                             "from it, which inherits its methods' marks",
                             marks.className()));
    return nullptr;
  }
  std::vector<const MemberFunction *> found;
  for (const MemberFunction &member : marks.members)
    if (member.isConstructor()) found.push_back(&member);
  const auto prefer = [&](auto test) {
    if (llvm::none_of(found, test)) return false;
    std::erase_if(found, std::not_fn(test));
    return true;
  };
  const auto takesId = [](const MemberFunction *member) {
    return llvm::any_of(member->parameters,
                        [](const MarkSet &each) { return each.contains(Mark::ReplicaId); });
  };
  const auto required = [](const MemberFunction *member) {
    return member->declaration->getMinRequiredArguments();
  };
  if (prefer(takesId) || prefer([&](const MemberFunction *member) { return required(member) == 0; })) {
    const unsigned fewest = required(*std::ranges::min_element(found, {}, required));
    prefer([&](const MemberFunction *member) { return required(member) == fewest; });
  }
  prefer([](const MemberFunction *member) { return member->isPublic; });
  if (found.size() == 1) return found.front();
  marks.report(
      locate(record),
      found.empty()
          ? fmt::format("'{0}' has no constructor to build a replica with; write '{0}()'", marks.className())
          : fmt::format("cannot tell whether \"{}\" or \"{}\" builds a replica; give one constructor alone "
                        "a {} parameter, or write '{}()'",
                        signatureOf(*found[0]), signatureOf(*found[1]), marks.nameOf(Mark::ReplicaId),
                        marks.className()));
  return nullptr;
}

} // namespace crdt::frontend
