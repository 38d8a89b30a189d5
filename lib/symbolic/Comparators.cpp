#include "symbolic/Comparators.h"

#include "smt/Rewrite.h"
#include "symbolic/PureCall.h"

namespace crdt::symbolic {
namespace {

/// A function's answer as a formula over the codes of its keys, or null if it may do anything else.
Term formulaOf(Vocabulary &vocabulary, const ir::Function &function, const Layout &key,
               llvm::ArrayRef<TermList> codes) {
  std::vector<TermList> keys;
  for (const TermList &code : codes) keys.push_back(vocabulary.layouts.decode(key, code));
  const std::optional<PureCall> call = callPurely(vocabulary, function, key, keys);
  return call ? call->result.front() : Term();
}

/// If keys that are equal may have different hashes, whether one is found depends on the buckets.
bool hashAgrees(Vocabulary &vocabulary, const ir::Type &map, const KeyOrder &order, Term areEqual) {
  const Layout &key = vocabulary.layouts.of(map.key);
  const Term given = vocabulary.terms.all(
      {vocabulary.layouts.isCode(key, order.first), vocabulary.layouts.isCode(key, order.second), areEqual});
  if (vocabulary.solver.proves("hash", given, vocabulary.terms.equal(order.first, order.second))) return true;
  const Term hash = formulaOf(vocabulary, *map.hash, key, order.first);
  return hash.isSet() && vocabulary.solver.proves(
                             "hash", given, equal(hash, smt::substitute(hash, order.first, order.second)));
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

/// A total order of which nothing else is known. It stands for one whose formula has quantifiers, as that of
/// a loop over two paths has, and which would burden every proof.
Term someTotalOrder(smt::Terms &terms, TermSpan first, TermSpan second) {
  const smt::Symbol &rank = terms.symbol("rank", smt::Sort::Int);
  const auto ranked = [&](TermSpan code) {
    TermList all{terms.apply(rank, code)};
    llvm::append_range(all, code);
    return all;
  };
  return terms.less(ranked(first), ranked(second));
}

KeyOrder findKeyOrder(Vocabulary &vocabulary, const ir::Type &map) {
  smt::Terms &terms = vocabulary.terms;
  const Layout &key = vocabulary.layouts.of(map.key);
  KeyOrder order{terms.variables(Layouts::codeWidth(key)), terms.variables(Layouts::codeWidth(key))};
  const Term relation = formulaOf(vocabulary, *map.compare, key, {order.first, order.second});
  if (!relation.isSet()) return {.usable = false};
  if (map.hash && !hashAgrees(vocabulary, map, order, relation)) return {.usable = false};
  findPayload(key, relation, order);

  const TermList &a = order.first;
  const TermList &b = order.second;
  const TermList c = terms.variables(a.size());
  const auto holds = [&](TermSpan first, TermSpan second) { return order.relate(relation, first, second); };
  const auto isKey = [&](TermSpan code) {
    return vocabulary.layouts.isCode(key, withPayload(terms, code, order.payload));
  };
  const auto always = [&](Term law) {
    return vocabulary.solver.proves("comparator", terms.all({isKey(a), isKey(b), isKey(c)}), law);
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
  // A container within a key has one code for each value, which the solver does not know.
  if (order.usable && order.equivalent.isSet() && key.height > 0 &&
      always(equal(order.equivalent, vocabulary.layouts.same(key, vocabulary.layouts.decode(key, a),
                                                             vocabulary.layouts.decode(key, b)))))
    order.equivalent = {};
  if (order.usable && map.ordered && !order.equivalent.isSet() && relation->highestLevel > 0)
    order.less = someTotalOrder(terms, a, b);
  return order;
}

} // namespace

KeyOrder analyseComparator(Vocabulary &vocabulary, const ir::Type &map) {
  try {
    return findKeyOrder(vocabulary, map);
  } catch (const smt::Solver::WorkSpent &) {
    // The layout that waits for this answer outlives the proof, and must not be left half made.
    return {.usable = false};
  }
}

} // namespace crdt::symbolic
