// Every mark, as a macro, as an annotation and as a key of the config file.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace crdt::frontend {

enum class Mark : std::uint8_t {
  Type,
  Sync,
  AtLeastOnce,
  Operation,
  Effector,
  Red,
  Update,
  Delta,
  Merge,
  Query,
  Invariant,
  Conflict,
  Local,
  ReplicaId,
  Fresh,
  Clock,
  Key,
};

/// What a mark stands on.
enum class Subject : std::uint8_t { Class, Method, Field, Parameter };

struct MarkSpelling {
  Mark mark;
  Subject subject;
  std::string_view macro;
  std::string_view annotation; ///< After "crdt::", and before ":" and the macro's arguments.
  std::string_view key;
};

/// In the order of Mark.
inline constexpr std::array<MarkSpelling, 17> markSpellings{{
    {Mark::Type, Subject::Class, "CRDT_TYPE", "type", "policies"},
    {Mark::Sync, Subject::Class, "CRDT_SYNC", "sync", "sync"},
    {Mark::AtLeastOnce, Subject::Class, "CRDT_AT_LEAST_ONCE", "at_least_once", "at_least_once"},
    {Mark::Operation, Subject::Method, "CRDT_OPERATION", "operation", "operations"},
    {Mark::Effector, Subject::Method, "CRDT_EFFECTOR", "effector", "effectors"},
    {Mark::Red, Subject::Method, "CRDT_RED", "red", "red"},
    {Mark::Update, Subject::Method, "CRDT_UPDATE", "update", "updates"},
    {Mark::Delta, Subject::Method, "CRDT_DELTA", "delta", "deltas"},
    {Mark::Merge, Subject::Method, "CRDT_MERGE", "merge", "merge"},
    {Mark::Query, Subject::Method, "CRDT_QUERY", "query", "queries"},
    {Mark::Invariant, Subject::Method, "CRDT_INVARIANT", "invariant", "invariants"},
    {Mark::Conflict, Subject::Method, "CRDT_CONFLICT", "conflict", "conflicts"},
    {Mark::Local, Subject::Field, "CRDT_LOCAL", "local", "local"},
    {Mark::ReplicaId, Subject::Parameter, "CRDT_REPLICA_ID", "replica_id", "replica_id"},
    {Mark::Fresh, Subject::Parameter, "CRDT_FRESH", "fresh", "fresh"},
    {Mark::Clock, Subject::Parameter, "CRDT_CLOCK", "clock", "clock"},
    {Mark::Key, Subject::Parameter, "CRDT_KEY", "key", "key"},
}};

constexpr const MarkSpelling &spellingOf(Mark mark) { return markSpellings[static_cast<std::size_t>(mark)]; }

} // namespace crdt::frontend
