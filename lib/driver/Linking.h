// The driver's side of linking: it answers the front end's questions about the project, records them for the
// cache, and spares the many files that include one header from each linking that header's classes.
#pragma once

#include "driver/cache/Cache.h"
#include "driver/commands/SourceIndex.h"

namespace crdt::driver {

/// The classes that some file of the run has linked. Safe to use from several threads at once.
class LinkedClasses {
public:
  struct Entry {
    ParseSummary::Class linked;
    std::shared_ptr<const ParseSummary> inputs; ///< The files and lookups that the linking rests on.
  };

  std::optional<Entry> find(const std::string &key) const;
  void add(const std::string &key, Entry entry);

private:
  mutable std::mutex mutex;
  std::map<std::string, Entry> entries;
};

/// The linking of one file. It must outlive the request that it prepares.
class FileLinking {
public:
  /// `index` may be null, for no project.
  FileLinking(SourceIndex *index, const Command &command);

  /// All that the linking depends on, but for files and lookups.
  std::string setting(const frontend::Config *config) const;
  /// Whether the project still gives the answers that the parse had.
  bool stillHolds(const ParseSummary &parsed);
  /// The databases and sources that those answers, or the present parse's, came from.
  const std::set<std::string> &consulted() const { return consultedFiles; }

  /// `shared` may be null.
  void prepare(frontend::Request &request, const LinkedClasses *shared);
  /// Fills in the classes and lookups of `parsed`. A class that another file has linked becomes null in
  /// `translation`.
  void summarise(frontend::Translation &translation, ParseSummary &parsed);
  /// Offers the classes that this file has linked to the other files.
  void share(const frontend::Translation &translation, const ParseSummary &parsed,
             LinkedClasses &shared) const;

private:
  struct Unlinked {
    std::string key;
    std::optional<LinkedClasses::Entry> elsewhere;
  };

  frontend::Definers lookUp(const frontend::Symbol &symbol);

  SourceIndex *index;
  const Command &command;
  std::vector<std::string> databases;
  std::map<frontend::Symbol, std::string> lookups;
  std::set<std::string> consultedFiles;
  std::map<std::pair<std::string, ir::Location>, Unlinked> unlinked; ///< By the class's name and place.
};

} // namespace crdt::driver
