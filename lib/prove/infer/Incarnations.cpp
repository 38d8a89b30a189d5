#include "prove/infer/Incarnations.h"

namespace crdt::prove {

namespace {

/// Whether every execution leaves values unused that the constructor accepts, which the replicas that a rule
/// imagines may then have.
bool hasSpareValues(Replicas &replicas, const Effect &constructor, const symbolic::Unknown &argument) {
  constexpr smt::Integer many = smt::Integer{1} << 30;
  const std::vector<const smt::Symbol *> tested = smt::symbolsIn({constructor.failed, constructor.exception});
  return !replicas.marked.hasOwnEquality(argument.layout->type) &&
         llvm::none_of(argument.symbols,
                       [&](const smt::Symbol *part) { return llvm::is_contained(tested, part); }) &&
         llvm::any_of(argument.layout->leaves, [](const Leaf &leaf) {
           return leaf.role == Leaf::Role::Scalar && leaf.range.high - leaf.range.low >= many;
         });
}

} // namespace

TermList Incarnation::of(TermSpan state) const {
  TermList value;
  for (const unsigned leaf : leaves) value.push_back(state[leaf]);
  return value;
}

std::vector<Incarnation> incarnationsOf(Replicas &replicas) {
  const Summary &constructor = replicas.summaryOf(replicas.checked.constructor);
  const TermList &built = constructor.effect.state;
  std::vector<Incarnation> found;
  for (auto [parameter, argument] :
       llvm::zip(replicas.checked.constructor.parameters, constructor.arguments)) {
    if (!isToken(parameter) || !hasSpareValues(replicas, constructor.effect, argument)) continue;
    Incarnation kept{parameter.type};
    for (const Term part : argument.leaves)
      if (const auto leaf = llvm::find(built, part);
          leaf != built.end() && part->sort == smt::Sort::Int && part->freeVariables.empty())
        kept.leaves.push_back(leaf - built.begin());
    if (!kept.leaves.empty() && kept.leaves.size() == argument.leaves.size())
      found.push_back(std::move(kept));
  }
  return found;
}

Term isBornWithout(Replicas &replicas, const Party &born, const ir::Type *type, TermSpan token) {
  TermList conditions;
  for (const Incarnation &incarnation : incarnationsOf(replicas))
    if (incarnation.type == type)
      conditions.push_back(replicas.marked.differ(type, incarnation.of(born.state), token));
  return replicas.terms.all(conditions);
}

Term areBornApart(Replicas &replicas, const Party &first, const Party &second) {
  TermList conditions;
  for (const Incarnation &incarnation : incarnationsOf(replicas))
    conditions.push_back(isBornWithout(replicas, first, incarnation.type, incarnation.of(second.state)));
  return replicas.terms.all(conditions);
}

} // namespace crdt::prove
