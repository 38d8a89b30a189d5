// Guesses about one state: a count is not negative; every dot or hybrid stamp is covered by the clock; no key
// maps to an empty set; a field caches a sum.
#include "prove/infer/Guesser.h"

namespace crdt::prove {
namespace {

Term zeroOf(const Column &column) { return column.term->owner->zero(column.term->sort); }

/// What a value starts as, if that is the same everywhere.
Term startOf(Guesser &guesser, const Column &column) {
  const Leaf &leaf = guesser.replicas.layout.leaves[column.leaf];
  const Term start = guesser.replicas.initial("replica").state[column.leaf];
  return leaf.parameters.empty() && start.is(smt::Kind::Constant) ? start : zeroOf(column);
}

std::string textOf(Term constant) {
  if (constant->sort == smt::Sort::Bool) return constant.isTrue() ? "true" : "false";
  return fmt::format("{}", constant->value);
}

void addBounds(Guesser &guesser, const Row &row, const Column &column) {
  if (column.leaf >= 0 && guesser.replicas.layout.leaves[column.leaf].type->kind == ir::Kind::Float)
    guesser.add(less(column.term, guesser.terms.number(symbolic::notANumber)), "{} is a number", column.text);
  if (column.leaf >= 0 && row.container >= 0)
    guesser.add(!equal(column.term, zeroOf(column)), "{} is not {}", column.text, textOf(zeroOf(column)));
  if (column.leaf >= 0 && guesser.replicas.layout.leaves[column.leaf].type->flavour == ir::Flavour::Enum) {
    TermList named{equal(column.term, zeroOf(column))};
    for (const auto &[name, value] : guesser.replicas.layout.leaves[column.leaf].type->enumerators)
      named.push_back(equal(column.term, guesser.terms.number(value)));
    guesser.add(guesser.terms.any(named), "{} is one of its enumerators", column.text);
  }
  if (row.container < 0 && column.term->sort == smt::Sort::Bool) {
    const Term start = startOf(guesser, column);
    guesser.add(equal(column.term, start), "{} is {}", column.text, textOf(start));
  }
  if (!guesser.isOrdered(column)) return;
  const Term start = column.leaf >= 0 ? startOf(guesser, column) : zeroOf(column);
  guesser.add(atMost(start, column.term), "{} >= {}", column.text, textOf(start));
  if (column.leaf < 0) guesser.add(less(start, column.term), "{} > 0", column.text);
  if (row.container < 0) guesser.add(atMost(column.term, start), "{} <= {}", column.text, textOf(start));
}

/// A value that nothing has written yet goes with a stamp or flag that nothing has written.
void addTogether(Guesser &guesser, const Column &mark, const Column &value) {
  const Term isUnmarked = equal(mark.term, startOf(guesser, mark));
  const Term isUnwritten = equal(value.term, startOf(guesser, value));
  if (mark.term == value.term) return;
  guesser.add(implies(isUnmarked, isUnwritten), "{} is as it starts while {} is", value.text, mark.text);
  if (!guesser.isOrdered(mark))
    guesser.add(isUnmarked || isUnwritten, "{} or {} is as it starts", mark.text, value.text);
  else if (guesser.isOrdered(value))
    guesser.add(implies(isUnmarked, atMost(startOf(guesser, value), value.term)),
                "{} >= {} while {} is as it starts", value.text, textOf(startOf(guesser, value)), mark.text);
}

/// What a loop in some delivery adds to a field, if any does.
Term summandOf(Guesser &guesser, const Column &column) {
  Term found;
  for (const Summary *delivery : guesser.replicas.deliveries())
    smt::visit(delivery->effect.state[column.leaf], [&](Term term) {
      if (term.is(smt::Kind::Sum)) found = term[0];
      return !found.isSet();
    });
  return found;
}

/// A field that caches a container's size, or the sum of its values.
void addTotals(Guesser &guesser, const Row &root) {
  if (root.container >= 0) return;
  for (const Column &total : root.values) {
    const Term summand = guesser.changes(total) ? summandOf(guesser, total) : Term();
    if (!summand.isSet()) continue;
    for (const int container : llvm::drop_begin(guesser.tables.containers)) {
      const Row row = guesser.tables.anyRow(guesser.a, "", container);
      const auto sumOf = [&](Term part) {
        return sumOver(row.variables, ite(row.present, part, guesser.terms.number(0)));
      };
      if (summand->range.within({-1, 1}))
        guesser.add(equal(total.term, sumOf(guesser.terms.number(1))), "{} is the size of {}", total.text,
                    fieldName(guesser.replicas, container));
      for (const Column &part : row.values)
        if (Guesser::areAkin(total, part))
          guesser.add(equal(total.term, sumOf(part.term)), "{} is the sum of all {}", total.text, part.text);
    }
  }
}

} // namespace

/// Where a watermark is as high as it can be, the set that it stands for determines it.
void guessCompactness(Guesser &guesser, int container) {
  const Layout &layout = guesser.replicas.layout;
  for (const Watermark &mark : guesser.tables.watermarks) {
    if (static_cast<int>(mark.set) != container) continue;
    const TermList &state = guesser.a.state.leaves;
    TermList others = layout.leaves[mark.set].parameters;
    const Term count = others[mark.position];
    std::erase(others, count);
    guesser.open(FactScope::Replica, others, guesser.terms.truth(true), {});
    guesser.add(!smt::substitute(state[mark.set], count, mark.top(layout, state) + 1),
                "{} has nothing that comes next after {}", fieldName(guesser.replicas, mark.set),
                fieldName(guesser.replicas, mark.level));
  }
}

void guessWithinState(Guesser &guesser, int container, FactScope scope) {
  const Row row = guesser.tables.anyRow(guesser.a, "", container);
  guesser.open(scope, row.variables, row.present, {row.text});
  // Under causal delivery, a buffer for messages that come early is never used.
  if (container >= 0 && guesser.replicas.checked.message) guesser.add(!row.present, "that cannot be");
  std::vector<Column> columns = row.columns();
  std::vector<Column> around = guesser.tables.anyRow(guesser.a, "", -1).values;
  if (scope == FactScope::Replica) llvm::append_range(around, guesser.tables.idOf(guesser.a, ""));
  std::vector<Column> keys = columns;
  if (container < 0) keys = around;

  for (const Column &column : columns) {
    if (!guesser.changes(column) && scope == FactScope::Replica) continue;
    addBounds(guesser, row, column);
    guesser.addComparisons(column, columns, false);
    guesser.addComparisons(column, around, true);
  }

  guesser.addStampComparisons(columns, around);

  for (const Column &mark : row.values)
    for (const Column &value : row.values)
      if (guesser.changes(mark) && guesser.changes(value) &&
          (guesser.isOrdered(mark) || mark.term->range.high <= 1 || mark.term->sort == smt::Sort::Bool))
        addTogether(guesser, mark, value);
  addTotals(guesser, row);

  for (const Row &other : guesser.tables.rowsAt(guesser.a, "", keys)) {
    if (other.present == row.present) continue;
    guesser.add(other.present, "{}", other.text);
    if (container >= 0) guesser.add(!other.present, "not {}", other.text);
    for (const Column &column : columns) guesser.addComparisons(column, other.values, true);
  }
  for (const int inner : llvm::drop_begin(guesser.tables.containers)) {
    const Row below = guesser.tables.anyRow(guesser.a, "", inner);
    if (container < 0 || guesser.replicas.layout.leaves[inner].owner != container ||
        below.variables.size() <= row.variables.size())
      continue;
    const TermSpan variables(below.variables);
    const Term holdsAny = smt::exists(variables.drop_front(row.variables.size()), below.present);
    guesser.add(smt::substitute(holdsAny, variables.take_front(row.variables.size()), row.variables),
                "that entry is not empty");
  }
  if (scope == FactScope::Replica) guessSizesAndOrders(guesser, container);
}

} // namespace crdt::prove
