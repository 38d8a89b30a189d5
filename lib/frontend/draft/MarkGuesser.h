// Guesses the role of each action of an unmarked class. Each step takes actions that no earlier step has:
//
//   how replicas communicate (GuessTransport.cpp) ─► the replica's id (GuessIdentity.cpp) ─► calls ─► queries
//
// An action that changes the object is given a role or a remark, and is never left out in silence.
#pragma once

#include "frontend/draft/Actions.h"
#include "frontend/draft/GuessedMarks.h"

#include <list>
#include <map>
#include <set>
#include <vector>

namespace crdt::frontend {

class MarkGuesser {
public:
  /// `isElement` says that the class is only looked at as the element of another.
  MarkGuesser(ParsedFile &parsedFile, const clang::CXXRecordDecl &record,
              const std::vector<const clang::FunctionDecl *> &freeFunctions, bool isElement = false);

  GuessedMarks run();

private:
  using Actions = std::vector<const Action *>;
  using Test = llvm::function_ref<bool(const Action &)>;

  // MarkGuesser.cpp
  /// The actions that have neither a role nor a remark yet, and that pass the test.
  Actions open(Test test) const;
  Actions with(std::initializer_list<Mark> marks) const;
  bool isOwnType(clang::QualType type) const;
  bool takesOwnType(const Action &action) const;
  bool compiles(const Action &action);
  GuessedMethod &entryOf(const Action &action);
  /// False, with a remark, if the action does not compile.
  bool mark(const Action &action, std::initializer_list<Mark> marks);
  void leaveOut(const Action &action, std::string_view reason);
  void noteGuess(const std::string &what, std::string_view why);
  void findCalls();
  bool markCall(const Action &action, std::initializer_list<Mark> marks);
  void findPromises(const Action &call);
  void findElementActions();
  void findQueries();
  void findWalk();

  // GuessTransport.cpp
  void findStateMerge();
  void findMessages();
  void findMessagesOf(const Action &operation);
  void findPayloadMerge();
  void findExchange();
  void findMessageCodecs();
  void findStateCodecs();
  void markStateCodec(const Action &writer, const Action &reader);
  void findCollectors();
  /// The actions that may take in a `type` from another replica.
  Actions takersOf(clang::QualType type) const;

  // GuessIdentity.cpp
  /// What the actions that change the object do, but for `except`.
  FieldUses usesOfChangers(const Action *except) const;
  std::set<const clang::FieldDecl *> settledFields(const Action &builder, unsigned parameter);
  bool isId(const Action &builder, unsigned parameter,
            const std::set<const clang::FieldDecl *> &fields) const;
  void findIdOfConstructor();
  bool isSetter(const Action &action);
  void findSetups();
  void findIdParameters();
  void findOwnFields();
  void markId(const Action &builder, unsigned parameter, const std::set<const clang::FieldDecl *> &fields);

  ParsedFile &parsedFile_;
  const clang::CXXRecordDecl &record_;
  const std::vector<const clang::FunctionDecl *> &freeFunctions_;
  bool isElement_;
  std::list<Action> actions_;
  std::set<const Action *> settled_;              ///< Those that have a role or a remark.
  std::map<const Action *, std::size_t> entries_; ///< Each indexes GuessedMarks::methods.
  bool hasId_ = false;
  std::set<const clang::FieldDecl *> idFields_, ownFields_; ///< What belongs to one replica.
  GuessedMarks guessed_;
};

} // namespace crdt::frontend
