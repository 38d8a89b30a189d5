// From a candidate's marks to a MarkedClass, in steps that share one record:
//
//   readMarks ─► (instantiation) ─► checkMarks ─► matchRoutes, planBuilding, matchModel
#pragma once

#include "frontend/marks/Candidates.h"
#include "frontend/marks/DefinedMethods.h"
#include "frontend/marks/MarkedClass.h"
#include "frontend/marks/Members.h"

#include <fmt/format.h>

#include <set>
#include <string>
#include <vector>

namespace crdt::frontend {

struct ClassMarks {
  const Candidate &candidate;
  std::vector<Word> claims;
  ir::Location claimLocation;
  std::vector<std::pair<Word, Word>> sync, wins;
  std::optional<Word> model;
  bool atLeastOnce = false;
  DefinedMethods defined;
  std::vector<MemberFunction> members;
  std::set<const clang::FieldDecl *> localFields;
  std::vector<Problem> problems;

  /// Adds a problem, which has Kind::Config if its location is in the config file.
  void report(const ir::Location &location, std::string message,
              Problem::Severity severity = Problem::Severity::Error);
  template <class... Arguments>
  void error(const ir::Location &location, fmt::format_string<Arguments...> format,
             Arguments &&...arguments) {
    report(location, fmt::format(format, std::forward<Arguments>(arguments)...));
  }
  bool hasErrors() const;
  /// The mark as the user gives it for this class: `CRDT_QUERY`, or `'queries'`.
  std::string nameOf(Mark mark) const;
  std::string nameOf(clang::QualType type) const {
    return displayName(candidate.written->getASTContext(), type);
  }
  /// Tells the user to write a method with this signature, and to mark it as this class is marked.
  std::string adviceToWrite(Mark mark, const std::string &signature) const;
  std::string className() const { return candidate.written->getNameAsString(); }
  std::vector<const MemberFunction *> with(Mark mark) const;
};

/// Gathers the marks from the macros and the config. A candidate with no record gets only its class's marks.
ClassMarks readMarks(ParsedFile &parsedFile, const Candidate &candidate);

/// The constructor that builds the initial state; null after an error.
const MemberFunction *chooseConstructor(ClassMarks &marks);

/// Where the config's `load` names several overloads, keeps the mark on those that take what is saved.
void narrowLoads(ClassMarks &marks);

/// Reports each mark that does not fit its method or its class. The marked methods' result types must have
/// been deduced.
void checkMarks(ClassMarks &marks);

// Each of these fills in a part of a MarkedClass whose marks have passed checkMarks, or reports why it
// cannot.

/// Its effectors, merges, codecs, routes, exchanges and collectors.
void matchRoutes(ClassMarks &marks, MarkedClass &marked);
/// Its construction and its restart.
void planBuilding(ParsedFile &parsedFile, ClassMarks &marks, const MemberFunction &constructor,
                  MarkedClass &marked);
std::optional<MarkedModel> matchModel(ParsedFile &parsedFile, ClassMarks &marks);

ir::Role roleOf(const MarkSet &marks);
/// The member in a role in which its parameters' marks and its conditions do not count.
MarkedMethod plainMethod(const MemberFunction &member);
/// The member as users call it: as a constructor, an operation or an update.
MarkedMethod callableMethod(ParsedFile &parsedFile, ClassMarks &marks, const MemberFunction &member);
/// The indices in MarkedClass::calls of the methods that a word of Mark::Sync or Mark::Wins names.
std::vector<unsigned> callsNamed(ParsedFile &parsedFile, ClassMarks &marks, const Word &word, Mark mark);

/// Warns of each public method that changes replicated state and has no mark.
void warnOfUnmarkedWriters(ClassMarks &marks);

/// The class, ready to be lowered. If it cannot be checked, the result has no record, and its ir::Class says
/// why. Gives nothing after an error, which is added to `problems`.
std::optional<MarkedClass> markClass(ParsedFile &parsedFile, const Candidate &candidate,
                                     std::vector<Problem> &problems);

} // namespace crdt::frontend
