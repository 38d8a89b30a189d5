#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace crdt::ir {

/// When two events conflict.
enum class Conflict : std::uint8_t { Never, BothRed, SyncedWrites, Writes, Declared, Always };

/// A base order and a conflict relation. Of two conflicting events one has seen the other, and every
/// replica applies them in that order.
struct Policy {
  std::string_view name;
  std::string_view title;
  bool causal = false;
  Conflict conflict = Conflict::Never;

  bool operator==(const Policy &other) const { return name == other.name; }

  /// Whether every execution of `other` is one of ours, for every class.
  bool isAtMost(const Policy &other) const {
    const bool fewerConflicts = conflict == other.conflict || conflict == Conflict::Never ||
                                other.conflict == Conflict::Always ||
                                (conflict == Conflict::SyncedWrites && other.conflict == Conflict::Writes);
    return fewerConflicts && (!causal || other.causal);
  }
};

/// No policy stands before one that is weaker.
inline constexpr std::array<Policy, 11> policies{{
    {"ec", "eventual consistency", false, Conflict::Never},
    {"cc", "causal consistency", true, Conflict::Never},
    {"rb-ec", "RedBlue consistency without causal delivery", false, Conflict::BothRed},
    {"psi-rb-ec", "synchronised pairs without causal delivery", false, Conflict::SyncedWrites},
    {"psi-ec", "parallel snapshot isolation without causal delivery", false, Conflict::Writes},
    {"custom-ec", "its declared conflicts without causal delivery", false, Conflict::Declared},
    {"rb", "RedBlue consistency", true, Conflict::BothRed},
    {"psi-rb", "parallel snapshot isolation of its synchronised pairs", true, Conflict::SyncedWrites},
    {"psi", "parallel snapshot isolation", true, Conflict::Writes},
    {"custom", "its declared conflicts", true, Conflict::Declared},
    {"sc", "strong consistency", true, Conflict::Always},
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
