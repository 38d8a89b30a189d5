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
  std::vector<MemberFunction> members;
  std::set<const clang::FieldDecl *> localFields;
  std::vector<Problem> problems;

  /// Adds a problem, which has Kind::Config if its location is in the config file.
  void report(const ir::Location &location, std::string message,
              Problem::Severity severity = Problem::Severity::Error);
  bool hasErrors() const;
  /// The mark as the user gives it for this class: `CRDT_QUERY`, or `'queries'`.
  std::string nameOf(Mark mark) const;
  std::string className() const { return candidate.written->getNameAsString(); }
  std::vector<const MemberFunction *> with(Mark mark) const;
};

/// Gathers the marks from the macros and the config. A candidate with no record gets only its class's marks.
ClassMarks readMarks(ParsedFile &parsedFile, const Candidate &candidate);

/// The constructor that builds the initial state; null after an error.
const MemberFunction *chooseConstructor(ClassMarks &marks);

/// Reports each misuse. The marked methods' result types must have been deduced.
void checkMarks(ClassMarks &marks);

/// What an operation that is not its own effector may send: the alternatives of its result.
std::vector<clang::QualType> messagesOf(const MemberFunction &operation);
/// Whether a parameter of type `parameter` can be given `message`.
bool accepts(clang::QualType parameter, clang::QualType message);

/// Warns of each public method that changes replicated state and has no mark.
void warnOfUnmarkedWriters(ClassMarks &marks);

/// The class, ready to be lowered. If it cannot be checked, the result has no record, and its ir::Class says
/// why. Gives nothing after an error, which is added to `problems`.
std::optional<MarkedClass> markClass(ParsedFile &parsedFile, const Candidate &candidate,
                                     std::vector<Problem> &problems);

} // namespace crdt::frontend
