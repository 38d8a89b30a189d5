// Every mark, as a macro, as an annotation and as a key of the config file.
#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <cstdint>
#include <string_view>

namespace crdt::frontend {

enum class Mark : std::uint8_t {
  Type,
  Sync,
  AtLeastOnce,
  Model,
  Wins,
  Operation,
  Effector,
  Red,
  Update,
  Delta,
  Merge,
  Query,
  Invariant,
  Conflict,
  Encode,
  Decode,
  Save,
  Load,
  Digest,
  Since,
  Collect,
  Setup,
  Local,
  ReplicaId,
  Fresh,
  Clock,
  Key,
};

/// The kind of declaration that a mark stands on.
enum class MarkSubject : std::uint8_t { Class, Method, Field, Parameter };

struct MarkSpelling {
  Mark mark;
  MarkSubject subject;
  std::string_view macro;      ///< Empty for a mark that only the config can give.
  std::string_view annotation; ///< After "crdt::", and before ":" and the macro's arguments.
  std::string_view key;
};

/// One row for each Mark, in any order.
inline constexpr std::array<MarkSpelling, 27> markSpellings{{
    {Mark::Type, MarkSubject::Class, "CRDT_TYPE", "type", "policies"},
    {Mark::Sync, MarkSubject::Class, "CRDT_SYNC", "sync", "sync"},
    {Mark::AtLeastOnce, MarkSubject::Class, "CRDT_AT_LEAST_ONCE", "at_least_once", "at_least_once"},
    {Mark::Model, MarkSubject::Class, "CRDT_MODEL", "model", "model"},
    {Mark::Wins, MarkSubject::Class, "CRDT_WINS", "wins", "wins"},
    {Mark::Operation, MarkSubject::Method, "CRDT_OPERATION", "operation", "operations"},
    {Mark::Effector, MarkSubject::Method, "CRDT_EFFECTOR", "effector", "effectors"},
    {Mark::Red, MarkSubject::Method, "CRDT_RED", "red", "red"},
    {Mark::Update, MarkSubject::Method, "CRDT_UPDATE", "update", "updates"},
    {Mark::Delta, MarkSubject::Method, "CRDT_DELTA", "delta", "deltas"},
    {Mark::Merge, MarkSubject::Method, "CRDT_MERGE", "merge", "merge"},
    {Mark::Query, MarkSubject::Method, "CRDT_QUERY", "query", "queries"},
    {Mark::Invariant, MarkSubject::Method, "CRDT_INVARIANT", "invariant", "invariants"},
    {Mark::Conflict, MarkSubject::Method, "CRDT_CONFLICT", "conflict", "conflicts"},
    {Mark::Encode, MarkSubject::Method, "CRDT_ENCODE", "encode", "encode"},
    {Mark::Decode, MarkSubject::Method, "CRDT_DECODE", "decode", "decode"},
    {Mark::Save, MarkSubject::Method, "CRDT_SAVE", "save", "save"},
    {Mark::Load, MarkSubject::Method, "CRDT_LOAD", "load", "load"},
    {Mark::Digest, MarkSubject::Method, "CRDT_DIGEST", "digest", "digest"},
    {Mark::Since, MarkSubject::Method, "CRDT_SINCE", "since", "since"},
    {Mark::Collect, MarkSubject::Method, "CRDT_COLLECT", "collect", "collect"},
    {Mark::Setup, MarkSubject::Method, "", "setup", "setup"},
    {Mark::Local, MarkSubject::Field, "CRDT_LOCAL", "local", "local"},
    {Mark::ReplicaId, MarkSubject::Parameter, "CRDT_REPLICA_ID", "replica_id", "replica_id"},
    {Mark::Fresh, MarkSubject::Parameter, "CRDT_FRESH", "fresh", "fresh"},
    {Mark::Clock, MarkSubject::Parameter, "CRDT_CLOCK", "clock", "clock"},
    {Mark::Key, MarkSubject::Parameter, "CRDT_KEY", "key", "key"},
}};

constexpr const MarkSpelling &spellingOf(Mark mark) {
  const auto found = std::ranges::find(markSpellings, mark, &MarkSpelling::mark);
  assert(found != markSpellings.end() && "markSpellings has a row for each mark");
  return *found;
}

} // namespace crdt::frontend
