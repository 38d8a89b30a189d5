#include "symbolic/KeyOrder.h"

#include "smt/Rewrite.h"
#include "symbolic/Machine.h"

namespace crdt::symbolic {
namespace {

/// The comparator's answer as a formula over two codes, or null if it may do anything else.
Term relationOf(Context &context, const ir::Function &comparator, const Layout &key, const KeyOrder &order) {
  Machine machine(context, Role::Delivery);
  std::vector<TermList> arguments;
  for (const TermList &code : {order.first, order.second}) {
    const Address address{&machine.memory.allocate(key), {}};
    machine.memory.store(machine.flow, address, context.layouts.decode(key, code), context.terms.truth(true));
    arguments.push_back(machine.memory.pointerTo(address));
  }
  const ir::Node site{.type = comparator.result, .position = comparator.position};
  const Term relation = machine.call(comparator, arguments, site).front();

  TermList troubles{machine.flag(machine.failed)};
  for (const Machine::Flag &gap : machine.gaps) troubles.push_back(machine.flag(gap.cell));
  for (const Escape &thrown : machine.escapes) troubles.push_back(context.terms.all(thrown.flow.path));
  const bool varies = llvm::any_of(smt::symbolsIn(relation), [&](const smt::Symbol *symbol) {
    return context.choices.contains(symbol->id);
  });
  if (varies || !context.solver.proves("comparator", context.terms.truth(true), !context.terms.any(troubles)))
    return {};
  return relation;
}

/// Takes the fields that the comparator never reads out of the key.
void findPayload(const Layout &key, Term relation, KeyOrder &order) {
  if (!llvm::all_of(key.leaves, [](const Leaf &leaf) { return leaf.role == Leaf::Role::Scalar; })) return;
  for (auto leaf = static_cast<unsigned>(key.leaves.size()); leaf-- > 0 && order.first.size() > 1;) {
    if (smt::mentionsAny(relation, {order.first[leaf], order.second[leaf]})) continue;
    order.payload.push_back(leaf);
    order.first.erase(order.first.begin() + leaf);
    order.second.erase(order.second.begin() + leaf);
  }
}

KeyOrder analyse(Context &context, const ir::Type &map) {
  smt::Terms &terms = context.terms;
  const Layout &key = context.layouts.of(map.key);
  KeyOrder order{terms.variables(Layouts::codeWidth(key)), terms.variables(Layouts::codeWidth(key))};
  const Term relation = relationOf(context, *map.compare, key, order);
  if (!relation.isSet()) return {.usable = false};
  findPayload(key, relation, order);

  const TermList &a = order.first;
  const TermList &b = order.second;
  const TermList c = terms.variables(a.size());
  const auto holds = [&](TermSpan first, TermSpan second) {
    smt::Rewriter rewriter(a, first);
    for (auto [from, to] : llvm::zip(b, second)) rewriter.replace(from, to);
    return rewriter(relation);
  };
  const auto isKey = [&](TermSpan code) {
    return context.layouts.isCode(key, withPayload(terms, code, order.payload));
  };
  const auto always = [&](Term law) {
    return context.solver.proves("comparator", terms.all({isKey(a), isKey(b), isKey(c)}), law);
  };

  const Term transitive = implies(holds(a, b) && holds(b, c), holds(a, c));
  if (map.ordered) {
    if (always(equal(relation, terms.less(a, b)))) return order;
    order.usable =
        always(terms.all({!holds(a, a), transitive, implies(holds(a, c), holds(a, b) || holds(b, c))}));
    order.less = relation;
    order.equivalent = !holds(a, b) && !holds(b, a);
  } else {
    order.usable = always(terms.all({holds(a, a), transitive, implies(holds(a, b), holds(b, a))}));
    order.equivalent = relation;
  }
  if (always(equal(order.equivalent, terms.equal(a, b)))) order.equivalent = {};
  return order;
}

} // namespace

const KeyOrder *keyOrderOf(Context &context, const ir::Type &map) {
  const ir::Function *comparator = map.compare;
  if (!comparator) return nullptr;
  // Unusable until it is known, in case the comparator looks into such a container.
  auto [entry, isNew] = context.keyOrders.try_emplace(comparator, KeyOrder{.usable = false});
  if (isNew) entry->second = analyse(context, map);
  return &entry->second;
}

} // namespace crdt::symbolic
