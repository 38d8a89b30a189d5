// Asks two interpreted states the same query.
#pragma once

#include "search/interpreted/MeteredInterpreter.h"

namespace crdt::search {

/// Remembers each answer.
class QueryRunner {
public:
  /// The arguments must outlive this.
  QueryRunner(System &system, MeteredInterpreter &interpreter)
      : system(system), interpreter(interpreter), callTable(system.signatures.queries, system.comparer) {}

  /// The probe, if the query gives different answers under some readings and orders of walks.
  std::optional<Probe> tellApart(Handle first, Handle second, unsigned query, const Values &arguments);

private:
  struct Answer {
    Handle result = 0; ///< Or the type of the exception. None if the contract leaves the query out.
    bool threw = false;
    interpret::Choice consulted = 0;
  };

  Answer ask(Handle state, const InternedCall &query, interpret::Choice choice);

  System &system;
  MeteredInterpreter &interpreter;
  CallTable callTable;
  std::vector<std::vector<interpret::PassedValue>> snapshots; ///< The arguments of each call in `callTable`.
  llvm::DenseMap<std::uint64_t, Answer> answers;
};

} // namespace crdt::search
