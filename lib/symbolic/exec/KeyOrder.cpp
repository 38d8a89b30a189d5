#include "symbolic/exec/KeyOrder.h"

#include "smt/Rewrite.h"
#include "symbolic/exec/Machine.h"

namespace crdt::symbolic {
namespace {

/// A function's answer as a formula over the codes of its keys, or null if it may do anything else.
Term formulaOf(Context &context, const ir::Function &function, const Layout &key,
               llvm::ArrayRef<TermList> codes) {
  Machine machine(context, Role::Delivery);
  std::vector<TermList> arguments;
  for (const TermList &code : codes) {
    const Address address{&machine.memory.allocate(key), {}};
    machine.memory.store(machine.flow, address, context.layouts.decode(key, code), context.terms.truth(true));
    arguments.push_back(machine.memory.pointerTo(address));
  }
  const ir::Node site{.type = function.result, .position = function.position};
  const Term answer = machine.call(function, arguments, site).front();

  TermList troubles{machine.flag(machine.failed)};
  for (const Machine::Flag &gap : machine.gaps) troubles.push_back(machine.flag(gap.cell));
  for (const Escape &thrown : machine.escapes) troubles.push_back(context.terms.all(thrown.flow.path));
  const bool varies = llvm::any_of(smt::symbolsIn(answer), [&](const smt::Symbol *symbol) {
    return context.choices.contains(symbol->id);
  });
  if (varies || !context.solver.proves("comparator", context.terms.truth(true), !context.terms.any(troubles)))
    return {};
  return answer;
}

/// If keys that are equal may have different hashes, whether one is found depends on the buckets.
bool hashAgrees(Context &context, const ir::Type &map, const KeyOrder &order, Term areEqual) {
  const Layout &key = context.layouts.of(map.key);
  const Term given = context.terms.all(
      {context.layouts.isCode(key, order.first), context.layouts.isCode(key, order.second), areEqual});
  if (context.solver.proves("hash", given, context.terms.equal(order.first, order.second))) return true;
  const Term hash = formulaOf(context, *map.hash, key, order.first);
  return hash.isSet() &&
         context.solver.proves("hash", given, equal(hash, smt::substitute(hash, order.first, order.second)));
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
  const Term relation = formulaOf(context, *map.compare, key, {order.first, order.second});
  if (!relation.isSet()) return {.usable = false};
  if (map.hash && !hashAgrees(context, map, order, relation)) return {.usable = false};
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
