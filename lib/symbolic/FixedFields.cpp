#include "symbolic/FixedFields.h"

#include "ir/Footprint.h"

namespace crdt::symbolic {
namespace {

/// All the terms of an effect.
TermList termsOfEffect(const Effect &effect, TermSpan before) {
  TermList all = effect.result;
  for (auto [after, old] : llvm::zip(effect.state, before))
    if (after != old) all.push_back(after);
  for (const Hazard &gap : effect.gaps) all.push_back(gap.when);
  all.push_back(effect.failed);
  return all;
}

bool hasNoClosedForm(const LoopSummary &loop) {
  return loop.driver == LoopDriver::Approximated || loop.driver == LoopDriver::Unrolled ||
         llvm::any_of(loop.changes,
                      [](const LoopSummary::Change &change) { return change.form == ClosedForm::Unknown; });
}

/// Drops the leaves that any method but the constructor may write.
void keepUnwritten(const Summaries &summaries, std::vector<unsigned> &leaves) {
  const ir::Class &checked = summaries.checked;
  const ir::Footprints footprints(checked);
  for (const ir::Method *method : checked.methods()) {
    if (method == &checked.constructor) continue;
    for (const ir::FieldPath &path : footprints.of(*method).writes) {
      Layout::Part part{0, &summaries.layout};
      for (const unsigned field : path)
        if (field < part.layout->parts.size())
          part = {part.offset + part.layout->parts[field].offset, part.layout->parts[field].layout};
      std::erase_if(leaves, [&](unsigned leaf) {
        return leaf >= part.offset && leaf < part.offset + part.layout->leaves.size();
      });
    }
  }
}

} // namespace

void useFixedFields(Summaries &summaries, Summary &summary, RunMode mode) {
  const ir::Class &checked = summaries.checked;
  const ir::Method &method = *summary.method;
  // A write set speaks of every state, and a restart builds a state of its own.
  if (&method == &checked.constructor || checked.restart ||
      llvm::is_contained(llvm::make_pointer_range(checked.effectors), &method) ||
      llvm::none_of(summary.loops, hasNoClosedForm))
    return;
  const TermList &generic = summaries.generic.leaves;
  const Effect &built = summaries.of(checked.constructor, RunMode::Caller).effect;
  std::vector<unsigned> fixed = summaries.leavesIn(summary, termsOfEffect(summary.effect, generic));
  std::erase_if(fixed, [&](unsigned index) {
    const Leaf &leaf = summaries.layout.leaves[index];
    return leaf.role != Leaf::Role::Scalar || leaf.owner >= 0 || leaf.type->kind != ir::Kind::Int ||
           leaf.type->owning != ir::Owning::None || !built.state[index].is(smt::Kind::Constant);
  });
  if (!fixed.empty()) keepUnwritten(summaries, fixed);
  if (fixed.empty()) return;

  TermList state = generic;
  for (const unsigned leaf : fixed) state[leaf] = built.state[leaf];
  std::vector<TermList> arguments;
  for (const Unknown &argument : summary.arguments) arguments.push_back(argument.leaves);
  Effect effect = summaries.run(method, mode, state, arguments);
  for (const unsigned leaf : fixed)
    if (std::exchange(effect.state[leaf], generic[leaf]) != state[leaf]) return;
  summary.effect = std::move(effect);
  std::erase_if(summary.loops, hasNoClosedForm);
}

} // namespace crdt::symbolic
