// What travels between replicas, and the methods that run when no event is made or received.
#pragma once

#include "search/ValueDomain.h"

#include <cstdint>
#include <optional>

namespace crdt::search {

/// One kind of thing that replicas send.
struct Channel {
  enum class Kind : std::uint8_t {
    Message, ///< `index` is that of its effector.
    Delta,   ///< `index` is that of the call that returns it.
    State,
    Digest, ///< `index` is that of its exchange.
    Answer, ///< Likewise.
  };
  Kind kind = Kind::Message;
  std::uint16_t index = 0;

  static Channel of(Kind kind, unsigned index = 0) { return {kind, static_cast<std::uint16_t>(index)}; }
  auto operator<=>(const Channel &) const = default;
};

/// The channel of what a call sends. `effector` matters only for an operation.
inline Channel channelOfCall(const ir::Class &checked, unsigned call, unsigned effector) {
  return checked.style == ir::Style::Operation ? Channel::of(Channel::Kind::Message, effector)
                                               : Channel::of(Channel::Kind::Delta, call);
}

/// Null for what travels unchanged.
const ir::Codec *codecOf(const ir::Class &checked, Channel channel);
/// The effector, merge or CRDT_SINCE method that takes what arrives.
const ir::Method &receiverOf(const ir::Class &checked, Channel channel);
/// Whether the class has a decode of its own for this channel, and does not take the encoded value itself.
bool isDecoded(const ir::Class &checked, Channel channel);

/// A run of one method of a replica's life. Most take one further input, which an earlier run gave.
struct Task {
  enum class Kind : std::uint8_t {
    Encode,  ///< Takes what `channel` carries, unless that is the state.
    Decode,  ///< Takes what Encode gave.
    Save,    ///< Takes nothing.
    Load,    ///< Takes what Save gave, and builds a new state.
    Digest,  ///< Of exchange `index`. Takes nothing.
    Since,   ///< Of exchange `index`. Takes a digest.
    Collect, ///< Collector `index`. Takes a stable message, if it has such a parameter.
  };
  Kind kind = Kind::Encode;
  Channel channel;
  unsigned index = 0;
  Values arguments; ///< For the method's other parameters.

  bool operator<(const Task &other) const {
    if (kind != other.kind) return kind < other.kind;
    if (channel != other.channel) return channel < other.channel;
    return index != other.index ? index < other.index : arguments < other.arguments;
  }
};

const ir::Method &methodOf(const ir::Class &checked, const Task &task);
/// The position of the parameter that takes a task's input, if it has one.
std::optional<unsigned> inputPlaceOf(const ir::Class &checked, const Task &task);
/// Every task that a class has, without arguments.
std::vector<Task> tasksOf(const ir::Class &checked);

} // namespace crdt::search
