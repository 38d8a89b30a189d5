// What makes the marks of a class valid. Each error says what to write.
#include "frontend/marks/ClassMarks.h"

#include "frontend/marks/TypeMatching.h"
#include "frontend/parse/Locations.h"
#include "ir/Policy.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/Expr.h>
#include <fmt/format.h>

namespace crdt::frontend {
namespace {

using clang::QualType;

/// The first CRDT_REQUIRE or CRDT_ENSURE, by the function that it calls.
const clang::CallExpr *findStatementMark(const clang::Stmt *body, llvm::StringRef function) {
  std::vector<const clang::Stmt *> pending{body};
  while (!pending.empty()) {
    const clang::Stmt *statement = pending.back();
    pending.pop_back();
    if (!statement) continue;
    const auto *call = llvm::dyn_cast<clang::CallExpr>(statement);
    const clang::FunctionDecl *callee = call ? call->getDirectCallee() : nullptr;
    if (callee && callee->getIdentifier() && function.ends_with(callee->getName()) &&
        qualifiedName(*callee) == function)
      return call;
    llvm::append_range(pending, statement->children());
  }
  return nullptr;
}

class MarkChecker {
public:
  explicit MarkChecker(ClassMarks &marks)
      : marks_(marks), object_(bareType(typeOf(*marks.candidate.record))) {}

  void run() {
    for (const MemberFunction &member : marks_.members) {
      checkParameterMarks(member);
      if (!member.marks.empty()) checkMethod(member);
      checkStatementMarks(member);
    }
    if (marks_.hasErrors()) return;
    const MemberFunction *operation = firstWith({Mark::Operation, Mark::Effector, Mark::Conflict});
    const MemberFunction *state = firstWith({Mark::Update, Mark::Delta});
    const bool merges = firstWith({Mark::Merge}) != nullptr;
    if (operation && state)
      error(*state,
            "'{}' mixes two styles: '{}' is operation-based and '{}' is state-based; use either {} and {}, "
            "or {} and {}",
            marks_.className(), operation->name(), state->name(), name(Mark::Operation), name(Mark::Effector),
            name(Mark::Update), name(Mark::Merge));
    else if (state && !merges)
      error(marks_.claimLocation,
            "'{0}' has updates and no merge; mark the method that takes another '{0}' with {1}",
            marks_.className(), name(Mark::Merge));
    else if (merges && !state && !operation)
      error(marks_.claimLocation, "'{}' has nothing to check: mark the methods that change it with {} or {}",
            marks_.className(), name(Mark::Update), name(Mark::Delta));
    else if (!state && !firstWith({Mark::Operation}))
      error(marks_.claimLocation,
            "'{}' has nothing to check: mark its methods with {} and {}, or with {} and {}",
            marks_.className(), name(Mark::Operation), name(Mark::Effector), name(Mark::Update),
            name(Mark::Merge));
    if (merges || (state && !operation)) checkClaimsBesideMerge();
  }

private:
  std::string name(Mark mark) const { return marks_.nameOf(mark); }

  template <class... Arguments>
  void error(const ir::Location &location, fmt::format_string<Arguments...> format,
             Arguments &&...arguments) {
    marks_.error(location, format, std::forward<Arguments>(arguments)...);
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
        const bool fits =
            mark == Mark::Key ? member.has(Mark::Operation) : member.isCall() || member.isBuilder();
        const char *owner = mark == Mark::Key ? "an operation" : "a constructor, operation or update";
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
      if (!method.isStatic() || !returnsBool || method.getNumNonObjectParams() != 2 ||
          member.marks.size() > 1)
        error(member.marks.at(Mark::Conflict),
              "{} belongs on a test of two messages: write 'static bool {}(const "
              "Message &, const Message &)', with no other mark",
              name(Mark::Conflict), member.name());
      return;
    }
    const Mark first = member.marks.begin()->first;
    for (const auto &[mark, location] : member.marks)
      if (method.isStatic() && !llvm::is_contained({Mark::Encode, Mark::Decode, Mark::Load}, mark))
        return error(location, "{} belongs on a method of a replica, and '{}' is static; remove 'static'",
                     name(mark), member.name());
    if (method.isVariadic())
      return error(member, "'{}' takes '...'; give it a parameter for each argument", member.name());
    if (member.has(Mark::Red) && !member.has(Mark::Operation))
      error(member.marks.at(Mark::Red), "{} belongs on an operation; add {} to '{}', or remove it",
            name(Mark::Red), name(Mark::Operation), member.name());
    if (member.has(Mark::Merge) && member.isCall())
      error(member, "'{}' cannot be both {} and {}; keep one", member.name(), name(first), name(Mark::Merge));
    if (member.has(Mark::Invariant) &&
        (!returnsBool || !keepsObject(method) || method.getNumNonObjectParams() != 0))
      error(member.marks.at(Mark::Invariant), "{} belongs on a test of the state: write 'bool {}() const'",
            name(Mark::Invariant), member.name());
    if (member.has(Mark::Query) && method.getReturnType()->isVoidType())
      error(member.marks.at(Mark::Query),
            "the query '{}' returns nothing, so there is no answer to compare; return "
            "the answer, or remove {}",
            member.name(), name(Mark::Query));
    if (member.has(Mark::Operation) && !member.has(Mark::Effector) && method.getReturnType()->isVoidType())
      error(member, "the operation '{}' returns no message; return one, or add {} to run it at every replica",
            member.name(), name(Mark::Effector));
    if (member.has(Mark::Effector) && !member.has(Mark::Operation) && method.getNumNonObjectParams() != 1)
      error(member,
            "the effector '{0}' must take one message: write '{0}(const Message &)', or add {1} if its "
            "arguments "
            "are the message",
            member.name(), name(Mark::Operation));
    if (member.has(Mark::Merge) && !member.isCall()) checkMerge(member);
    checkLifeMarks(member);
  }

  void checkMerge(const MemberFunction &merge) {
    if (merge.parameters.size() != 1)
      error(
          merge,
          "the merge must take another replica: write '{}(const {} &)', if need be in a class that forwards "
          "to this one",
          merge.name(), marks_.className());
    else if (keepsObject(*merge.declaration) && resultType(merge) != object_)
      error(merge,
            "a const merge must return the whole new state: write '{0} {1}(const {0} &) const', or remove "
            "'const'",
            marks_.className(), merge.name());
  }

  void checkLifeMarks(const MemberFunction &member) {
    const clang::CXXMethodDecl &method = *member.declaration;
    const std::size_t takes = member.parameters.size();
    const bool returns = !method.getReturnType()->isVoidType();
    const bool changesObject = !method.isStatic() && !keepsObject(method);
    // In `signatures`, {0} is the method and {1} the class.
    const auto expect = [&](Mark mark, bool fits, std::string_view duty, std::string_view signatures) {
      if (member.has(mark) && !fits)
        error(member.marks.at(mark), "{} belongs on a method that {}: write {}", name(mark), duty,
              fmt::format(fmt::runtime(signatures), member.name(), marks_.className()));
    };
    expect(Mark::Encode, returns && (takes == 1 || (takes == 0 && !method.isStatic())),
           "returns what goes on the wire",
           "'Wire {0}(const Message &) const', or 'Wire {0}() const' for the state");
    expect(Mark::Decode, takes == 1 && (returns || changesObject), "takes what came over the wire",
           "'static Message {0}(const Wire &)', or 'void {0}(const Wire &)' to fill a new '{1}'");
    expect(Mark::Save, returns && takes == 0, "returns what is kept on disk", "'Saved {0}() const'");
    expect(Mark::Load,
           takes != 0 &&
               (changesObject || (method.isStatic() && withoutOptional(resultType(member)) == object_)),
           "takes what was saved",
           "'void load(const Saved &)', 'static {1} load(const Saved &)' or '{1}(const Saved &)'");
    expect(Mark::Digest, returns && takes == 0, "sums up what a replica has", "'Digest {0}() const'");
    expect(Mark::Since, returns && takes == 1, "returns what a peer lacks",
           "'Changes {0}(const Digest &) const'");
  }

  void checkStatementMarks(const MemberFunction &member) {
    if (member.isCall() || (member.marks.empty() && !member.isConstructor())) return;
    const clang::CXXMethodDecl &method = *member.declaration;
    const auto reject = [&](llvm::StringRef function, std::string_view rule) {
      if (const clang::CallExpr *found = findStatementMark(method.getBody(), function))
        error(locate(method.getASTContext().getSourceManager(), found->getBeginLoc()),
              "{}, and '{}' is none; use 'assert' here", rule, member.name());
    };
    if (!member.isBuilder() && !member.has(Mark::Effector) && !member.has(Mark::Merge) &&
        !member.has(Mark::Conflict))
      reject(requireFunction, "CRDT_REQUIRE belongs in a constructor, operation or update");
    reject(ensureFunction, "CRDT_ENSURE belongs in an operation or update");
  }

  void checkClaimsBesideMerge() {
    for (const Word &claim : marks_.claims)
      if (const auto policy = ir::findPolicy(claim.text); policy && policy->conflict != ir::Conflict::Never)
        error(
            claim.location,
            "'{}' is a policy for operation-based classes with no merge; claim 'ec', 'fifo' or 'cc' for '{}'",
            claim.text, marks_.className());
  }

  ClassMarks &marks_;
  QualType object_;
};

} // namespace

void checkMarks(ClassMarks &marks) { MarkChecker(marks).run(); }

} // namespace crdt::frontend
