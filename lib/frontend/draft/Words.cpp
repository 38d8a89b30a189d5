#include "frontend/draft/Words.h"

#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/StringExtras.h>

#include <string>
#include <vector>

namespace crdt::frontend {
namespace {

/// A star stands for any ending.
llvm::StringRef wordsFor(Notion notion) {
  switch (notion) {
  case Notion::Replica: return "replica replicaid rid site siteid actor actorid nodeid";
  case Notion::Participant: return "node peer writer author client origin process agent device server host";
  case Notion::Identity: return "id uid uuid guid identity me self owner";
  case Notion::Setting:
    return "size capacity cap max* min* limit bound seed bits width depth precision initial value default";
  case Notion::Stamp: return "ts time timestamp stamp clock now when";
  case Notion::Tag: return "tag token uuid guid nonce unique";
  case Notion::Merging: return "merge join absorb combine sync* integrate union lub";
  case Notion::Receiving: return "apply receive accept handle on deliver process ingest import remote";
  case Notion::Initialising: return "init initiali*";
  case Notion::Encoding:
    return "serial* encode* marshal* pack to dump export save snapshot persist checkpoint";
  case Notion::Decoding:
    return "deserial* unserial* decode* unmarshal* unpack from parse load restore recover";
  case Notion::Disk: return "save load restore recover persist checkpoint disk";
  case Notion::Since: return "since after changes diff delta* missing";
  case Notion::Bookkeeping: return "dirty pending outbox outgoing unsent stats statistics metrics";
  case Notion::Collecting: return "gc garbage collect compact prune purge sweep vacuum cleanup";
  }
  return "";
}

std::vector<std::string> wordsOf(llvm::StringRef name) {
  std::vector<std::string> words(1);
  for (std::size_t i = 0; i < name.size(); ++i) {
    if (!llvm::isAlpha(name[i]) || (i > 0 && llvm::isUpper(name[i]) && llvm::isLower(name[i - 1])))
      words.emplace_back();
    if (llvm::isAlpha(name[i])) words.back() += llvm::toLower(name[i]);
  }
  return words;
}

} // namespace

bool suggests(llvm::StringRef name, Notion notion) {
  return llvm::any_of(wordsOf(name), [&](llvm::StringRef word) {
    return llvm::any_of(llvm::split(wordsFor(notion), ' '), [&](llvm::StringRef known) {
      return known.consume_back("*") ? word.starts_with(known) : word == known;
    });
  });
}

} // namespace crdt::frontend
