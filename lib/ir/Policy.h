// The one definition of each consistency policy. The search, its replay and the prover all read it.
#pragma once

#include "ir/Class.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace crdt::ir {

/// A policy's conflict relation, which says of two events that both send a message whether they conflict.
enum class Conflict : std::uint8_t { Never, BothRed, SyncedWrites, Writes, Declared, Always };

/// When calls of two given operations conflict: what is left of a Conflict once the marks have been read.
enum class ConflictCondition : std::uint8_t {
  Never,
  WriteSetsMeet, ///< The calls have equal keys, or their effectors write a common place.
  Declared,      ///< A CRDT_CONFLICT method holds of their messages, either way round.
  Always,
};

/// How an event stands to one that was made before it.
enum class Precedence : std::uint8_t {
  Unseen,     ///< The source of the later event had not received the earlier one.
  Seen,       ///< The source of the later event had received the earlier one from another replica.
  SameSource, ///< The source of the later event had received the earlier one by making it.
};

constexpr Precedence precedenceOf(bool seen, bool sameSource) {
  if (!seen) return Precedence::Unseen;
  return sameSource ? Precedence::SameSource : Precedence::Seen;
}

/// The order in which every replica receives events, whether or not they conflict. Each contains the last.
enum class BaseOrder : std::uint8_t { None, Fifo, Causal };

/// A base order and a conflict relation. Of two conflicting events one has seen the other, and every
/// replica applies them in that order.
struct Policy {
  std::string_view name;
  std::string_view title;
  BaseOrder base = BaseOrder::None;
  Conflict conflict = Conflict::Never;

  bool operator==(const Policy &other) const { return name == other.name; }

  bool causal() const { return base == BaseOrder::Causal; }

  /// Whether the base order makes every replica receive an earlier event before a later one's message or
  /// delta.
  bool baseOrders(Precedence precedence) const {
    switch (precedence) {
    case Precedence::Unseen: break;
    case Precedence::Seen: return causal();
    case Precedence::SameSource: return base != BaseOrder::None;
    }
    return false;
  }

  /// When a call of operation `first` conflicts with one of `second`. Both index Class::calls.
  ConflictCondition conflictBetween(unsigned first, unsigned second, const Coordination &marks) const {
    switch (conflict) {
    case Conflict::Never: break;
    case Conflict::BothRed:
      if (marks.red.contains(first) && marks.red.contains(second)) return ConflictCondition::Always;
      break;
    case Conflict::SyncedWrites:
      if (marks.sync.contains(std::minmax(first, second))) return ConflictCondition::WriteSetsMeet;
      break;
    case Conflict::Writes: return ConflictCondition::WriteSetsMeet;
    case Conflict::Declared: return ConflictCondition::Declared;
    case Conflict::Always: return ConflictCondition::Always;
    }
    return ConflictCondition::Never;
  }

  /// Whether this policy allows every execution that `other` allows, for every class.
  bool isAtMost(const Policy &other) const {
    const bool fewerConflicts = conflict == other.conflict || conflict == Conflict::Never ||
                                other.conflict == Conflict::Always ||
                                (conflict == Conflict::SyncedWrites && other.conflict == Conflict::Writes);
    return fewerConflicts && base <= other.base;
  }
};

/// Every policy comes after all those that are weaker than it.
inline constexpr std::array<Policy, 12> policies{{
    {"ec", "eventual consistency", BaseOrder::None, Conflict::Never},
    {"fifo", "FIFO delivery", BaseOrder::Fifo, Conflict::Never},
    {"cc", "causal consistency", BaseOrder::Causal, Conflict::Never},
    {"rb-ec", "RedBlue consistency without causal delivery", BaseOrder::None, Conflict::BothRed},
    {"psi-rb-ec", "synchronised pairs without causal delivery", BaseOrder::None, Conflict::SyncedWrites},
    {"psi-ec", "parallel snapshot isolation without causal delivery", BaseOrder::None, Conflict::Writes},
    {"custom-ec", "its declared conflicts without causal delivery", BaseOrder::None, Conflict::Declared},
    {"rb", "RedBlue consistency", BaseOrder::Causal, Conflict::BothRed},
    {"psi-rb", "parallel snapshot isolation of its synchronised pairs", BaseOrder::Causal,
     Conflict::SyncedWrites},
    {"psi", "parallel snapshot isolation", BaseOrder::Causal, Conflict::Writes},
    {"custom", "its declared conflicts", BaseOrder::Causal, Conflict::Declared},
    {"sc", "strong consistency", BaseOrder::Causal, Conflict::Always},
}};

/// Takes `psi_rb` for `psi-rb`.
constexpr std::optional<Policy> findPolicy(std::string_view name) {
  for (const Policy &policy : policies) {
    bool same = policy.name.size() == name.size();
    for (std::size_t i = 0; same && i < name.size(); ++i)
      same = policy.name[i] == (name[i] == '_' ? '-' : name[i]);
    if (same) return policy;
  }
  return std::nullopt;
}

} // namespace crdt::ir
