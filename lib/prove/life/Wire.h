// The rule for encode and decode: what comes off the wire takes the place of what went on it.
//
// The decode runs on the very terms that the encode gave, at a receiver in an arbitrary state, and neither
// may fail. Each leaf that is then shown to be as it was is replaced by the original, so a codec that loses
// nothing leaves no trace in the proof. One that drops a field, or changes its form, is not refused here: the
// other rules go on with what really arrives. What either method does to its own replica is a quiet call.
#pragma once

#include "prove/life/Frames.h"

#include <llvm/ADT/MapVector.h>

namespace crdt::prove {

class Wire {
public:
  /// With `trustsCodecs`, a value of the type that is wanted passes an encode and its decode unchanged.
  Wire(symbolic::Summaries &written, bool trustsCodecs) : written(written), trustsCodecs(trustsCodecs) {}

  /// What arrives if `sender` sends `value`, which has the type `type`. An encode with
  /// no parameter ignores `value`. The hazards go to `episode`.
  TermList carry(Episode &episode, const std::optional<ir::Codec> &codec, TermSpan sender, TermSpan value,
                 const ir::Type *type);
  /// As carry(), for the message of an effector. Gives a Class::message. It is the same at every receiver.
  TermList carryMessage(Episode &episode, unsigned effector, TermSpan sender, TermSpan payload);
  /// Notes a gap unless what arrives through `codec` is the same at every receiver.
  void requireSameEverywhere(Episode &episode, const ir::Codec &codec, Term when);

  /// What the codecs that have been used may do to the replicas at which they run.
  std::vector<CoreMethod> sideEffects();

  const ir::Codec *openCodec = nullptr; ///< The first whose decode was not shown to undo its encode.

private:
  /// An encode and its decode. The summary's state is the sender's, and its result is what arrives.
  struct RoundTrip {
    Summary summary;
    std::vector<bool> changedAtReceiver; ///< By leaf of the state.
    bool variesByReceiver = false;
  };

  TermList pass(Episode &episode, const ir::Codec &codec, TermSpan sender, TermSpan value,
                const ir::Type *type, Expectation expected);
  RoundTrip roundTrip(const ir::Codec &codec, const ir::Type *type, symbolic::Layouts::Sequences sequences,
                      Expectation expected);
  /// Replaces what a round trip has found by its Framing, if it has one.
  bool frame(Episode &episode, TermList &decoded, const ir::Codec &codec, const ir::Type *type, TermSpan sent,
             Expectation expected);

  symbolic::Summaries &written;
  symbolic::Vocabulary &vocabulary = written.vocabulary;
  const bool trustsCodecs;
  llvm::MapVector<std::pair<const ir::Codec *, unsigned>, RoundTrip> trips; ///< By Layouts::Sequences too.
};

/// A Class::message, of type `message`, that effector number `effector` takes.
TermList messageFor(const Layout &message, unsigned effector, TermSpan payload);
/// Whether a codec has a decode that the user wrote.
bool isDecoded(const ir::Codec &codec);

} // namespace crdt::prove
