#include "prove/life/Wire.h"

#include "ir/Builder.h"

namespace crdt::prove {

using Sequences = symbolic::Layouts::Sequences;

bool isDecoded(const ir::Codec &codec) { return !codec.decode.cpp.name.empty(); }

TermList messageFor(const Layout &message, unsigned effector, TermSpan payload) {
  TermList value = message.zero();
  value.front() = value.front()->owner->number(effector + 1);
  llvm::copy(payload, value.begin() + message.parts[effector + 1].offset);
  return value;
}

Wire::RoundTrip Wire::roundTrip(const ir::Codec &codec, const ir::Type *type, Sequences sequences,
                                Expectation expected) {
  smt::Terms &terms = vocabulary.terms;
  RoundTrip trip{{.method = &codec.encode, .sequences = sequences}};
  TermList sender = written.generic.leaves;
  const Layout &layout = vocabulary.layouts.of(type);
  // The value is unknown, and so within the range of its type, as a sum that does not overflow is.
  std::vector<TermList> arguments;
  if (!codec.encode.parameters.empty())
    arguments = {
        trip.summary.arguments.emplace_back(vocabulary.layouts.unknown(layout, "sent", sequences)).leaves};
  const TermList sent =
      arguments.empty() ? TermSpan(sender).take_front(layout.leaves.size()).vec() : arguments.front();
  const std::optional<TermList> original = expected(vocabulary.layouts, sent);

  Episode episode(written);
  if (trustsCodecs && original && isDecoded(codec)) {
    trip.summary.effect = episode.effect(sender);
    trip.summary.effect.result = *original;
    return trip;
  }
  const TermList encoded = episode.run(codec.encode, sender, arguments);
  const unsigned firstAtReceiver = terms.nextSymbolId();
  const TermList before = arbitraryValue(vocabulary, written.layout, codec.decode);
  TermList receiver = before;
  TermList decoded = episode.run(codec.decode, receiver, {encoded});

  const auto isApproximate = [&] {
    const symbolic::Choice *choice = written.choiceIn(decoded);
    return choice && choice->kind == symbolic::Choice::Kind::Approximation;
  };
  const auto isFramed = [&] {
    return original && sequences == Sequences::Dense && frame(episode, decoded, codec, type, sent, expected);
  };
  const auto isObscureOnceTidied = [&] {
    if (original)
      decoded =
          episode.tidied(vocabulary.layouts.of(codec.decode.result), decoded, *original, terms.truth(true));
    episode.dropUnreachable(terms.truth(true));
    return !episode.isSafe() || isApproximate() || codec.encode.result->kind == ir::Kind::String;
  };
  // With no limit on its size, the solver is slow to fail on a set or map that is written out byte by byte.
  const bool framesFirst =
      llvm::any_of(smt::symbolsIn(encoded),
                   [](const smt::Symbol *symbol) {
                     return symbol->axiom.isSet() && symbol->parameters.size() == 1 && symbol->family != 0;
                   }) &&
      isApproximate();
  if ((framesFirst && isFramed()) || (isObscureOnceTidied() && !framesFirst && isFramed())) {
    sender = written.generic.leaves;
    receiver = before;
  }
  if (!openCodec && original && isDecoded(codec) && (decoded != *original || !episode.isSafe()))
    openCodec = &codec;
  for (auto [was, is] : llvm::zip(before, receiver)) trip.changedAtReceiver.push_back(was != is);
  trip.variesByReceiver =
      llvm::any_of(smt::symbolsIn(decoded, firstAtReceiver),
                   [&](const smt::Symbol *symbol) { return vocabulary.choices.contains(symbol->id); });
  trip.summary.effect = episode.effect(sender);
  trip.summary.effect.result = std::move(decoded);
  return trip;
}

bool Wire::frame(Episode &episode, TermList &decoded, const ir::Codec &codec, const ir::Type *type,
                 TermSpan sent, Expectation expected) {
  const std::optional<Framing> framing = findFraming(written, codec, type, expected);
  const std::optional<TermList> original = expected(vocabulary.layouts, sent);
  if (!framing || !original) return false;
  // A message must be the same everywhere, so what it loses counts as chosen by its receiver.
  decoded =
      arbitraryValue(vocabulary, vocabulary.layouts.of(codec.decode.result), codec.decode, Sequences::Any);
  for (unsigned leaf = 0; leaf < decoded.size(); ++leaf)
    if (framing->isKept[leaf]) decoded[leaf] = (*original)[leaf];
  episode.failures.clear();
  episode.gaps.clear();
  if (const Term isBeyond = isTooLong(vocabulary, *framing, type, sent); !isBeyond.isFalse())
    episode.failures.push_back(
        {isBeyond, {codec.encode.entry->position, "a length that does not fit its prefix"}});
  return true;
}

TermList Wire::pass(Episode &episode, const ir::Codec &codec, TermSpan sender, TermSpan value,
                    const ir::Type *type, Expectation expected) {
  const bool isDense =
      llvm::all_of_zip(vocabulary.layouts.of(type).leaves, value, [](const Leaf &leaf, Term term) {
        return leaf.role != Leaf::Role::Sparse || term == leaf.zero;
      });
  const Sequences sequences = isDense ? Sequences::Dense : Sequences::Any;
  const std::pair key(&codec, static_cast<unsigned>(sequences));
  if (!trips.contains(key)) trips.insert({key, roundTrip(codec, type, sequences, expected)});
  const Effect effect = written.apply(trips[key].summary, sender, {value.vec()});
  episode.include(effect, vocabulary.terms.truth(true));
  return effect.result;
}

TermList Wire::carry(Episode &episode, const std::optional<ir::Codec> &codec, TermSpan sender, TermSpan value,
                     const ir::Type *type) {
  if (!codec) return value.vec();
  return pass(episode, *codec, sender, value, type, [&](symbolic::Layouts &, TermSpan sent) {
    return ir::sameLayout(codec->decode.result, type) ? std::optional(sent.vec()) : std::nullopt;
  });
}

TermList Wire::carryMessage(Episode &episode, unsigned effector, TermSpan sender, TermSpan payload) {
  const ir::Codec &codec = written.checked.messageCodecs.at(effector);
  TermList arrived =
      pass(episode, codec, sender, payload, written.checked.message->fields[effector + 1].type,
           [&](symbolic::Layouts &layouts, TermSpan sent) {
             return std::optional(messageFor(layouts.of(written.checked.message), effector, sent));
           });
  requireSameEverywhere(episode, codec, vocabulary.terms.truth(true));
  return arrived;
}

void Wire::requireSameEverywhere(Episode &episode, const ir::Codec &codec, Term when) {
  for (const auto &[key, trip] : trips)
    if (key.first == &codec && trip.variesByReceiver)
      episode.gaps.push_back(
          {when,
           {codec.decode.entry->position, "a decode whose result depends on more than what it is given"}});
}

std::vector<CoreMethod> Wire::sideEffects() {
  const TermList &generic = written.generic.leaves;
  std::vector<CoreMethod> calls;
  const Episode harmless(written);
  for (const auto &[key, trip] : trips) {
    const ir::Codec &codec = *key.first;
    // The hazards are those of the route, which knows what is really sent.
    if (trip.summary.effect.state != generic) {
      std::vector<TermList> arguments;
      for (const symbolic::Unknown &argument : trip.summary.arguments)
        arguments.push_back(
            arbitraryValue(vocabulary, *argument.layout, codec.encode, trip.summary.sequences));
      calls.push_back(
          quietCall(codec.encode, harmless.effect(written.apply(trip.summary, generic, arguments).state)));
    }
    if (!llvm::is_contained(trip.changedAtReceiver, true)) continue;
    TermList state = arbitraryValue(vocabulary, written.layout, codec.decode);
    for (unsigned leaf = 0; leaf < state.size(); ++leaf)
      if (!trip.changedAtReceiver[leaf]) state[leaf] = generic[leaf];
    calls.push_back(quietCall(codec.decode, harmless.effect(std::move(state))));
  }
  return calls;
}

} // namespace crdt::prove
