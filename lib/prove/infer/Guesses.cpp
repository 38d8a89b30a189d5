#include "prove/infer/Guesses.h"

#include <fmt/format.h>

namespace crdt::prove {
namespace {

constexpr std::size_t mostFactsPerGroup = 120;
constexpr std::size_t mostDeterminants = 3;

class Guesser {
public:
  Guesser(Model &model, const Sorts &sorts, const Subjects &subjects)
      : model(model), terms(model.terms), sorts(sorts), tables(model, sorts), a(subjects.first),
        b(subjects.second) {}

  std::vector<FactGroup> guess(Breadth breadth, bool withDeltas) {
    for (const int container : tables.containers) {
      const std::size_t first = groups.size();
      withinState(container, Scope::Replica);
      if (withDeltas) withinState(container, Scope::Any);
      betweenStates(container, breadth);
      ownerAndAnyone(container, breadth);
      for (FactGroup &group : llvm::drop_begin(groups, first)) group.container = container;
    }
    std::erase_if(groups, [](const FactGroup &group) { return group.facts.empty(); });
    return std::move(groups);
  }

private:
  void open(Scope scope, TermList variables, Term guard, std::vector<std::string> conditions) {
    groups.push_back({scope, std::move(variables), guard});
    std::erase(conditions, "");
    preamble = conditions.empty() ? "" : fmt::format("if {}, then ", fmt::join(conditions, " and "));
    if (scope == Scope::Pair) preamble = "for any two states a and b, " + preamble;
    if (scope == Scope::Owner) preamble = "for any replica r and any state s, " + preamble;
  }

  template <class... Texts>
  void add(Term claim, fmt::format_string<const Texts &...> text, const Texts &...texts) {
    FactGroup &group = groups.back();
    const bool isKnown =
        llvm::any_of(group.facts, [&](const FactGroup::Fact &fact) { return fact.claim == claim; });
    if (isKnown || claim.isFalse() || implies(group.guard, claim).isTrue() ||
        group.facts.size() == mostFactsPerGroup)
      return;
    group.facts.push_back({claim, preamble + fmt::format(text, texts...)});
  }

  bool changes(const Cell &cell) const { return cell.leaf < 0 || !model.isConstant(cell.leaf); }
  bool isOrdered(const Cell &cell) const {
    return cell.term->sort == smt::Sort::Int && sorts.isOrdered(cell.sort);
  }
  static bool areAkin(const Cell &first, const Cell &second) {
    return first.sort == second.sort && first.term != second.term && first.term->sort == smt::Sort::Int &&
           second.term->sort == smt::Sort::Int;
  }
  Term zeroOf(const Cell &cell) const { return terms.zero(cell.term->sort); }
  /// What a value starts as, if that is the same everywhere.
  Term startOf(const Cell &cell) const {
    const Leaf &leaf = model.layout.leaves[cell.leaf];
    const Term start = model.initial("replica").state[cell.leaf];
    return leaf.parameters.empty() && start.is(smt::Kind::Constant) ? start : zeroOf(cell);
  }
  static std::string textOf(Term constant) {
    if (constant->sort == smt::Sort::Bool) return constant.isTrue() ? "true" : "false";
    return fmt::format("{}", constant->value);
  }

  void addBounds(const Row &row, const Cell &cell) {
    if (cell.leaf >= 0 && model.layout.leaves[cell.leaf].type->kind == ir::Kind::Float)
      add(less(cell.term, terms.number(symbolic::notANumber)), "{} is a number", cell.text);
    if (cell.leaf >= 0 && row.container >= 0)
      add(!equal(cell.term, zeroOf(cell)), "{} is not {}", cell.text, textOf(zeroOf(cell)));
    if (cell.leaf >= 0 && model.layout.leaves[cell.leaf].type->flavour == ir::Flavour::Enum) {
      TermList named{equal(cell.term, zeroOf(cell))};
      for (const auto &[name, value] : model.layout.leaves[cell.leaf].type->enumerators)
        named.push_back(equal(cell.term, terms.number(value)));
      add(terms.any(named), "{} is one of its enumerators", cell.text);
    }
    if (!isOrdered(cell)) return;
    const Term start = cell.leaf >= 0 ? startOf(cell) : zeroOf(cell);
    add(atMost(start, cell.term), "{} >= {}", cell.text, textOf(start));
    if (cell.leaf < 0) add(less(start, cell.term), "{} > 0", cell.text);
    if (row.container < 0) add(atMost(cell.term, start), "{} <= {}", cell.text, textOf(start));
  }

  void addComparisons(const Cell &cell, llvm::ArrayRef<Cell> others, bool bothWays) {
    for (const Cell &other : others) {
      if (!areAkin(cell, other)) continue;
      if (!isOrdered(cell)) add(equal(cell.term, other.term), "{} == {}", cell.text, other.text);
      if (isOrdered(cell)) add(atMost(cell.term, other.term), "{} <= {}", cell.text, other.text);
      if (isOrdered(cell) && bothWays) add(atMost(other.term, cell.term), "{} >= {}", cell.text, other.text);
    }
  }

  static Term pairAtMost(const Cell &major, const Cell &minor, Term majorBound, Term minorBound) {
    return !major.term->owner->less({majorBound, minorBound}, {major.term, minor.term});
  }

  /// A stamp of two parts, as a hybrid clock has, is at most such a clock among `others`.
  void addStampComparisons(llvm::ArrayRef<Cell> cells, llvm::ArrayRef<Cell> others) {
    for (auto [major, minor] : llvm::zip(cells, cells.drop_front(std::min<std::size_t>(1, cells.size()))))
      for (std::size_t i = 0; i + 1 < others.size(); ++i)
        if (isCount(major) && isCount(minor) && areAkin(major, others[i]) && areAkin(minor, others[i + 1]))
          add(pairAtMost(major, minor, others[i].term, others[i + 1].term), "({}, {}) <= ({}, {})",
              major.text, minor.text, others[i].text, others[i + 1].text);
  }

  /// A value that nothing has written yet goes with a stamp or flag that nothing has written.
  void addTogether(const Cell &mark, const Cell &value) {
    const Term isUnmarked = equal(mark.term, startOf(mark));
    const Term isUnwritten = equal(value.term, startOf(value));
    if (mark.term == value.term) return;
    add(implies(isUnmarked, isUnwritten), "{} is as it starts while {} is", value.text, mark.text);
    if (!isOrdered(mark))
      add(isUnmarked || isUnwritten, "{} or {} is as it starts", mark.text, value.text);
    else if (isOrdered(value))
      add(implies(isUnmarked, atMost(startOf(value), value.term)), "{} >= {} while {} is as it starts",
          value.text, textOf(startOf(value)), mark.text);
  }

  /// A field that caches a container's size, or the sum of its values.
  void addTotals(const Row &root) {
    if (root.container >= 0) return;
    for (const Cell &total : root.values) {
      const Term summand = changes(total) ? summandOf(total) : Term();
      if (!summand.isSet()) continue;
      for (const int container : llvm::drop_begin(tables.containers)) {
        const Row row = tables.anyRow(a, "", container);
        const auto sumOf = [&](Term part) {
          return sumOver(row.variables, ite(row.present, part, terms.number(0)));
        };
        if (summand->range.within({-1, 1}))
          add(equal(total.term, sumOf(terms.number(1))), "{} is the size of {}", total.text,
              fieldName(model, container));
        for (const Cell &part : row.values)
          if (areAkin(total, part))
            add(equal(total.term, sumOf(part.term)), "{} is the sum of all {}", total.text, part.text);
      }
    }
  }

  /// What a loop in some delivery adds to a field, if any does.
  Term summandOf(const Cell &cell) const {
    Term found;
    for (const Summary *delivery : model.deliveries())
      smt::visit(delivery->effect.state[cell.leaf], [&](Term term) {
        if (term.is(smt::Kind::Sum)) found = term[0];
        return !found.isSet();
      });
    return found;
  }

  void withinState(int container, Scope scope) {
    const Row row = tables.anyRow(a, "", container);
    open(scope, row.variables, row.present, {row.text});
    std::vector<Cell> cells = row.cells();
    std::vector<Cell> around = tables.anyRow(a, "", -1).values;
    if (scope == Scope::Replica) llvm::append_range(around, tables.idOf(a, ""));
    std::vector<Cell> keys = cells;
    if (container < 0) keys = around;

    for (const Cell &cell : cells) {
      if (!changes(cell) && scope == Scope::Replica) continue;
      addBounds(row, cell);
      addComparisons(cell, cells, false);
      addComparisons(cell, around, true);
    }

    addStampComparisons(cells, around);

    for (const Cell &mark : row.values)
      for (const Cell &value : row.values)
        if (changes(mark) && changes(value) &&
            (isOrdered(mark) || mark.term->range.high <= 1 || mark.term->sort == smt::Sort::Bool))
          addTogether(mark, value);
    addTotals(row);

    for (const Row &other : tables.rowsAt(a, "", keys)) {
      if (other.present == row.present) continue;
      add(other.present, "{}", other.text);
      if (container >= 0) add(!other.present, "not {}", other.text);
      for (const Cell &cell : cells) addComparisons(cell, other.values, true);
    }
    for (const int inner : llvm::drop_begin(tables.containers)) {
      const Row below = tables.anyRow(a, "", inner);
      if (container < 0 || model.layout.leaves[inner].owner != container ||
          below.variables.size() <= row.variables.size())
        continue;
      const TermSpan variables(below.variables);
      const Term holdsAny = smt::exists(variables.drop_front(row.variables.size()), below.present);
      add(smt::substitute(holdsAny, variables.take_front(row.variables.size()), row.variables),
          "that entry is not empty");
    }
  }

  bool isIdentifying(const Cell &cell) const {
    if (cell.term->sort == smt::Sort::Bool) return false;
    return isOrdered(cell) || isId(cell) || llvm::is_contained(tokenSorts, cell.sort);
  }
  bool isCount(const Cell &cell) const { return isOrdered(cell) && changes(cell) && !isId(cell); }
  bool isId(const Cell &cell) const {
    return llvm::any_of(tables.idOf(a, ""), [&](const Cell &id) { return id.sort == cell.sort; }) &&
           cell.term->sort == smt::Sort::Int;
  }

  /// Rows that agree in some cells agree in the others: equal stamps carry equal values.
  void addDependencies(const Row &first, const Row &second, bool sameKeys, bool withWholes) {
    const std::vector<Cell> mine = sameKeys ? first.values : first.cells();
    const std::vector<Cell> theirs = sameKeys ? second.values : second.cells();
    std::vector<unsigned> marks;
    for (unsigned i = 0; i < mine.size(); ++i)
      if (changes(mine[i]) && isIdentifying(mine[i]) && marks.size() < 2 * mostDeterminants)
        marks.push_back(i);
    for (unsigned subset = sameKeys ? 0 : 1; subset < 1U << marks.size(); ++subset) {
      if (std::popcount(subset) > static_cast<int>(mostDeterminants)) continue;
      Term agree = terms.truth(true);
      std::vector<std::string> texts;
      bool isUnique = sameKeys;
      for (auto [bit, i] : llvm::enumerate(marks)) {
        if ((subset >> bit & 1U) == 0) continue;
        agree = agree && equal(mine[i].term, theirs[i].term);
        texts.push_back(fmt::format("{} == {}", mine[i].text, theirs[i].text));
        isUnique |=
            llvm::is_contained(tokenSorts, mine[i].sort) || (isId(mine[i]) && std::popcount(subset) > 1);
      }
      const std::string condition = texts.empty() ? "" : fmt::format(" where {}", fmt::join(texts, " and "));
      for (auto [one, other] : llvm::zip(mine, theirs))
        if (isUnique && changes(one))
          add(implies(agree, equal(one.term, other.term)), "{} == {}{}", one.text, other.text, condition);
      for (auto [one, other] : llvm::zip(first.wholes, second.wholes))
        if (withWholes && (subset != 0 || first.container >= 0))
          add(implies(agree, model.context.layouts.same(*one.layout, one.leaves, other.leaves)), "{} == {}{}",
              one.text, other.text, condition);
    }
  }

  void betweenStates(int container, Breadth breadth) {
    const Row mine = tables.anyRow(a, "a.", container);
    const Row theirs = tables.row(b, "b.", container, mine.keys);
    open(Scope::Pair, mine.variables, mine.present && theirs.present, {mine.text, theirs.text});
    addDependencies(mine, theirs, true, breadth == Breadth::Wide);

    // Across keys, only where a value is not already determined by its key.
    if (breadth < Breadth::Wide || mine.keys.empty() || (mine.keys.size() == 1 && mine.values.empty()))
      return;
    const Row other = tables.anyRow(b, "b.", container, "'");
    TermList variables = mine.variables;
    llvm::append_range(variables, other.variables);
    open(Scope::Pair, variables,
         terms.all({mine.present, other.present, !terms.equal(mine.variables, other.variables)}),
         {mine.text, other.text});
    addDependencies(mine, other, false, false);
  }

  /// Nobody holds a stamp or count of mine above my own.
  void ownerAndAnyone(int container, Breadth breadth) {
    const std::vector<Cell> id = tables.idOf(a, "r.");
    if (id.empty()) return;
    const Row row = tables.anyRow(b, "s.", container);
    const std::vector<Cell> cells = row.cells();

    const std::vector<Cell> counters = tables.anyRow(a, "r.", -1).values;

    const auto addOwned = [&](Term isMine, const std::string &text, llvm::ArrayRef<Cell> keys) {
      const std::vector<Row> owned = tables.rowsAt(a, "r.", keys);
      open(Scope::Owner, row.variables, row.present && isMine, {row.text, text});
      for (const Cell &cell : cells) {
        if (!isCount(cell)) continue;
        addComparisons(cell, counters, false);
        for (const Row &other : owned) addComparisons(cell, other.values, false);
      }
      for (const Row &other : owned)
        if (container >= 0) add(other.present, "{}", other.text);
      addStampComparisons(cells, counters);
      const Row mine = tables.row(a, "r.", container, row.keys);
      for (auto [major, myMajor] : llvm::zip(row.values, mine.values))
        for (auto [minor, myMinor] : llvm::zip(row.values, mine.values))
          if (major.leaf != minor.leaf && isCount(major) && isCount(minor))
            add(pairAtMost(major, minor, myMajor.term, myMinor.term), "({}, {}) <= ({}, {})", major.text,
                minor.text, myMajor.text, myMinor.text);
    };
    for (std::size_t first = 0; first + id.size() <= cells.size(); ++first) {
      const auto part = llvm::ArrayRef(cells).slice(first, id.size());
      Term isMine = terms.truth(true);
      for (auto [cell, own] : llvm::zip(part, id))
        isMine =
            isMine && (areAkin(cell, own) && changes(cell) ? equal(cell.term, own.term) : terms.truth(false));
      if (!isMine.isFalse())
        addOwned(isMine, fmt::format("{} is {}", part.front().text, id.front().text), cells);
    }
    std::vector<Cell> keys = cells;
    llvm::append_range(keys, id);
    if (container < 0 || breadth == Breadth::Wide)
      addOwned(terms.equal(a.id.leaves, b.id.leaves), "s came from r", keys);
  }

  std::vector<unsigned> findTokenSorts() const {
    std::vector<unsigned> found;
    for (const ir::Method &method : model.checked.calls)
      for (auto [index, parameter] : llvm::enumerate(method.parameters))
        if (isToken(parameter))
          for (unsigned part = 0; part < model.layoutOf(parameter.type).leaves.size(); ++part)
            found.push_back(sorts.ofArgument(method, index, part));
    return found;
  }

  Model &model;
  smt::Terms &terms;
  const Sorts &sorts;
  const Tables tables;
  const Subjects::Subject &a, &b;
  const std::vector<unsigned> tokenSorts = findTokenSorts();
  std::vector<FactGroup> groups;
  std::string preamble;
};

} // namespace

std::vector<FactGroup> declaredInvariants(Model &model, const Subjects &subjects) {
  std::vector<FactGroup> groups;
  for (auto [index, method] : llvm::enumerate(model.checked.invariants)) {
    const Effect effect = model.summaries.apply(model.summaryOf(method), subjects.first.state.leaves, {});
    const Term holds = model.terms.all(
        {effect.result.front(), !effect.failed, !effect.threw(), !anyOf(model.terms, effect.gaps)});
    groups.push_back({Scope::Replica,
                      {},
                      model.terms.truth(true),
                      {{holds, method.name + "()", static_cast<int>(index)}}});
  }
  return groups;
}

std::vector<FactGroup> guessInvariants(Model &model, const Sorts &sorts, const Subjects &subjects,
                                       Breadth breadth, bool withDeltas) {
  std::vector<FactGroup> groups = Guesser(model, sorts, subjects).guess(breadth, withDeltas);
  llvm::append_range(groups, declaredInvariants(model, subjects));
  return groups;
}

} // namespace crdt::prove
