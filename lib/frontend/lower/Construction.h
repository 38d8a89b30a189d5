// The entries that build a replica: for the first time, or from what it has saved.
#pragma once

#include "frontend/lower/EntryWriter.h"

#include <vector>

namespace crdt::frontend {

class Construction {
public:
  explicit Construction(EntryWriter &entries) : entries(entries) {}

  ir::Method constructor();
  ir::Restart restart(const MarkedRestart &marked);
  /// Builds another object on the zeroed memory at `place`, as the running replica was built.
  void buildAnother(ObjectBuilder &b, Code place) const;

private:
  using ArgumentSource = llvm::function_ref<Object(const clang::ParmVarDecl &, unsigned index)>;

  ir::Method describe(const std::vector<MarkedStep> &steps, std::size_t parameters) const;
  void buildReplica(ObjectBuilder &b, const std::vector<MarkedStep> &steps, ArgumentSource source) const;
  void build(ObjectBuilder &b, const Object &self, const std::vector<MarkedStep> &steps,
             ArgumentSource source) const;

  EntryWriter &entries;
  /// If a decode needs `buildAnother`, the state's field that keeps each of the constructor's arguments.
  std::vector<unsigned> keptArguments;
};

} // namespace crdt::frontend
