// From a candidate's marks to a MarkedClass, in steps that share one record:
//
//   readMarks ─► (instantiation) ─► checkMarks ─► assemble
#pragma once

#include "frontend/marks/Candidates.h"
#include "frontend/marks/MarkedClass.h"
#include "frontend/marks/Members.h"

#include <set>
#include <string>
#include <vector>

namespace crdt::frontend {

struct ClassMarks {
  const Candidate &candidate;
  std::vector<Word> claims;
  ir::Location claimLocation;
  std::vector<std::pair<Word, Word>> sync;
  bool atLeastOnce = false;
  std::vector<Member> members;
  std::set<const clang::FieldDecl *> localFields;
  std::vector<Problem> problems;

  /// One at a place in the config file is a problem of the config.
  void report(const ir::Location &location, std::string message,
              Problem::Severity severity = Problem::Severity::Error);
  bool hasErrors() const;
  /// The mark as the user gives it for this class: `CRDT_QUERY`, or `'queries'`.
  std::string nameOf(Mark mark) const;
  std::string className() const { return candidate.written->getNameAsString(); }
  std::vector<const Member *> with(Mark mark) const;
};

/// From the macros and from the config. With no record, only the marks on the class itself.
ClassMarks readMarks(Session &session, const Candidate &candidate);

/// The constructor that builds the initial state; null after an error.
const Member *chooseConstructor(ClassMarks &marks);

/// Reports each misuse. The marked methods' result types must have been deduced.
void checkMarks(ClassMarks &marks);

/// What an operation that is not its own effector may send: the alternatives of its result.
std::vector<clang::QualType> messagesOf(const Member &operation);
/// Whether a parameter of type `parameter` can be given `message`.
bool accepts(clang::QualType parameter, clang::QualType message);

/// Warns of each public method that changes replicated state and has no mark.
void warnOfUnmarkedWriters(ClassMarks &marks);

/// The class, ready to be lowered; or, with no record in it, one that says why it cannot be checked.
/// Null after an error, which is in `problems`.
std::optional<MarkedClass> markClass(Session &session, const Candidate &candidate,
                                     std::vector<Problem> &problems);

} // namespace crdt::frontend
