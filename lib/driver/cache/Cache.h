// --cache-dir. An entry is one file, named by a digest of all that it depends on and checked against a digest
// of its content. It appears by a rename, so no reader sees half of one. Whatever goes wrong is a miss.
#pragma once

#include "check/Check.h"
#include "driver/cache/Fingerprint.h"
#include "frontend/Frontend.h"
#include "prove/DeadEnds.h"
#include "report/Report.h"

#include <deque>
#include <mutex>

namespace crdt::driver {

/// What parsing one file gave.
struct ParseSummary {
  struct Class {
    std::string fingerprint;
    CodeOutline outline;
  };

  std::vector<frontend::Problem> problems;
  std::vector<Class> classes;
  std::vector<report::Diagnostic> warnings; ///< About what the parse may have missed.
  std::vector<std::string> filesRead, filesMissed;
  std::vector<std::string> userFiles; ///< The files that were read and are no system headers.
  std::vector<std::string> configuredClasses, otherClasses;
  /// Each symbol that was looked for in the project, and a hash of the answer.
  std::map<frontend::Symbol, std::string> lookups;
};

/// What the last check of a class leaves to the next, whatever is edited in between.
struct LastCheck {
  std::string shape;                         ///< As ClassShape::fingerprint.
  std::optional<report::ClassReport> report; ///< As ClassShape::withoutLines gives it.
  prove::DeadEnds::Notes deadEnds;
};

/// The latest few LastChecks, as keys and bytes, for a process that makes many runs. One Cache at a time.
using RecentChecks = std::deque<std::pair<std::string, std::string>>;

/// Safe to use from several threads at once. Files are taken not to change while a Cache lives.
class Cache {
public:
  /// `wording` holds the other options that a ClassReport depends on. With no `directory`, only `recent`,
  /// which may be null, keeps anything.
  Cache(const std::string &directory, RecentChecks *recent, const check::Options &options,
        std::string_view wording);

  /// `setting` holds all that the parse depends on but the files that it reads or misses.
  std::optional<ParseSummary> findFile(const std::string &setting);
  /// `sources` holds files as they were parsed, in case they have changed since.
  void storeFile(const std::string &setting, const ParseSummary &parsed, const report::Sources &sources);

  std::optional<report::ClassReport> findClass(const std::string &fingerprint) const;
  void storeClass(const std::string &fingerprint, const report::ClassReport &report) const;

  /// Of the class that has this name, in this file. Empty if there is none.
  LastCheck findLastCheck(const ir::Class &checked);
  void storeLastCheck(const ir::Class &checked, const LastCheck &last);

private:
  std::string pathOf(const std::string &key) const;
  std::optional<std::string> load(const std::string &key) const;
  void store(const std::string &key, const std::string &content) const;
  std::string keyOfLastCheck(const ir::Class &checked) const;
  /// A hash of the file's real path and text. Empty if there is nothing at the path.
  std::string stateOf(const std::string &path);

  std::string directory;
  RecentChecks *recent;
  std::string salt; ///< The tool's build and the options.
  std::mutex mutex;
  std::map<std::string, std::string> states;
};

} // namespace crdt::driver
