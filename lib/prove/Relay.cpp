#include "prove/Relay.h"

#include <llvm/Support/SaveAndRestore.h>

namespace crdt::prove {

void Relay::handOver(std::size_t first) {
  FormulaHasher hasher;
  for (const Part &part : llvm::drop_begin(parts, first))
    errand.parts.push_back({part.share, hasher.of(*part.summaries)});
  deputy = host.appoint(errand);
  firstOfDeputy = first;
}

Proof Relay::prove(const symbolic::Summaries &part, const Discipline &own,
                   llvm::function_ref<Proof()> proveHere) {
  const std::size_t index =
      llvm::find_if(parts, [&](const Part &one) { return one.summaries == &part && one.discipline == own; }) -
      parts.begin();
  if (deputy && index >= firstOfDeputy && index < parts.size())
    if (const std::vector<Proof> &proofs = deputy->proofs(); index - firstOfDeputy < proofs.size())
      return proofs[index - firstOfDeputy];

  // A few times what a deputy spends on a solver and on summaries of its own.
  constexpr std::uint64_t workOfHardPart = 400'000;
  const std::uint64_t start = host.solver.work();
  const llvm::SaveAndRestore<std::function<void()>> watching(host.beforeQuery, [&] {
    if (!deputy && index + 1 < parts.size() && host.solver.work() - start > workOfHardPart)
      handOver(index + 1);
    if (deputy) deputy->tryToStart();
  });
  return proveHere();
}

} // namespace crdt::prove
