// Codecs that write strings byte by byte, or a length before a field.
//
// Whether a decode undoes its encode is a question about values alone, so it may be settled under another
// reading of the class than the proof's own: one in which strings are sequences of characters (Letters.h). A
// length prefix has only so many bits, so the answer may hold only up to some length of each string and
// container. The proof then has to show that no longer one is sent.
#pragma once

#include "prove/life/Episode.h"

namespace crdt::prove {

/// What is known of a round trip that does not fail, nor change either replica.
struct Framing {
  std::vector<bool> isKept; ///< For each leaf of the decode's result: it is as `expected` says.
  /// By leaf of the value that is sent: all this holds if the string or container there is shorter.
  std::map<unsigned, smt::Integer> limits;
};

/// What the decode should give for a value that is sent, under the given layouts. Nothing if it gives another
/// type.
using Expectation = llvm::function_ref<std::optional<TermList>(symbolic::Layouts &layouts, TermSpan sent)>;

/// `type` is that of the value that is sent. Nothing if the codec may fail even on short values.
std::optional<Framing> findFraming(symbolic::Summaries &written, const ir::Codec &codec, const ir::Type *type,
                                   Expectation expected);

/// Where `sent`, of type `type`, is beyond the limits.
Term isTooLong(symbolic::Vocabulary &vocabulary, const Framing &framing, const ir::Type *type, TermSpan sent);

} // namespace crdt::prove
