// What the words in a name suggest. Types and effects come first; names decide only among roles that fit.
#pragma once

#include <llvm/ADT/StringRef.h>

#include <cstdint>

namespace crdt::frontend {

enum class Notion : std::uint8_t {
  Replica,     ///< `replicaId`, `site`: hardly anything but a replica.
  Participant, ///< `node`, `writer`: often a replica.
  Identity,    ///< `id`, `uuid`: of a replica, or of anything else.
  Setting,     ///< `capacity`, `seed`: the same at every replica.
  Stamp,
  Tag, ///< A value that is used once.
  Merging,
  Receiving,
  Initialising,
  Encoding,
  Decoding,
  Disk,
  Since,
  Collecting,
  Bookkeeping, ///< `dirty`, `outbox`: what a replica keeps about its own doings.
};

/// Whether a word of `name`, in camel case or with underscores, is one of those for the notion.
bool suggests(llvm::StringRef name, Notion notion);

} // namespace crdt::frontend
