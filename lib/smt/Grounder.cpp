#include "smt/Grounder.h"

#include "smt/Rewrite.h"
#include "smt/Valuation.h"

#include <set>

namespace crdt::smt {
namespace {

constexpr std::size_t mostTerms = 6000;
constexpr std::size_t mostMatches = 600;
constexpr std::size_t fewInstances = 40;
constexpr unsigned mostBrokenPerUniversal = 4;
constexpr unsigned lastGeneration = 3;
constexpr std::size_t mostSums = 24;

std::size_t arity(Term binder) { return static_cast<std::size_t>(binder->value); }

int positionIn(TermSpan variables, Term term) {
  const auto *found = llvm::find(variables, term);
  return found == variables.end() ? -1 : static_cast<int>(found - variables.begin());
}

/// The position of the variable that `term` is, or to which it adds a ground offset, and that offset.
std::pair<int, Term> asShifted(TermSpan variables, Term term) {
  if (!term.is(Kind::Add) || term->freeVariables.size() != 1) return {positionIn(variables, term), {}};
  const Term variable = term->freeVariables.front();
  const Term offset = term - variable;
  if (!offset->freeVariables.empty()) return {-1, {}};
  return {positionIn(variables, variable), offset};
}

std::set<int> variablesOf(llvm::ArrayRef<int> pattern) {
  std::set<int> variables(pattern.begin(), pattern.end());
  variables.erase(-1);
  return variables;
}

std::vector<unsigned> idsOf(TermSpan terms) {
  std::vector<unsigned> ids;
  for (Term term : terms) ids.push_back(term.isSet() ? term->id : 0);
  return ids;
}

bool shareFamily(Term first, Term second) {
  const auto others = symbolsIn(second);
  return llvm::any_of(symbolsIn(first), [&](const Symbol *one) {
    return one->family != 0 &&
           llvm::any_of(others, [&](const Symbol *other) { return other->family == one->family; });
  });
}

} // namespace

void Grounder::assume(Term formula) {
  scan(formula, Positive);
  addWitnesses();
}

/// This waits for the end of a scan, which may come upon a First that is a witness already. A second witness
/// would double the places of every search loop.
void Grounder::addWitnesses() {
  while (!unwitnessed.empty())
    for (Term exists : std::exchange(unwitnessed, {}))
      if (described.insert(exists).second)
        addLemma(implies(exists, open(exists, 0, witnesses(arity(exists)))));
}

void Grounder::addLemma(Term lemma) {
  if (lemma.isTrue()) return;
  lemmas.push_back(lemma);
  scan(lemma, Positive);
}

TermList Grounder::witnesses(std::size_t count) {
  TermList fresh(count);
  for (Term &one : fresh) one = terms.apply(terms.symbol("witness", Sort::Int));
  return fresh;
}

void Grounder::scan(Term term, unsigned polarity) {
  if (term->sort == Sort::Int) polarity = Both;
  Sighting &sighting = seen.try_emplace(term, Sighting{0, generation}).first->second;
  const unsigned before = sighting.polarity;
  polarity &= ~before;
  if (polarity == 0) return;
  sighting.polarity |= polarity;

  if (term.is(Kind::Exists)) {
    if (polarity & Positive) unwitnessed.push_back(term);
    if (polarity & Negative) universals.push_back(makeUniversal(term));
  } else if (term.is(Kind::Not)) {
    scan(term[0], polarity == Both ? Both : Both - polarity);
  } else if (!term->isBinder()) {
    for (unsigned i = 0; i < term->operands.size(); ++i)
      scan(term[i], term.is(Kind::Ite) && i == 0 ? Both : polarity);
  }
  if (before == 0) discover(term);
}

void Grounder::discover(Term term) {
  if (term.is(Kind::Apply)) {
    const Symbol &symbol = *term->symbol;
    if (symbol.family != 0 && !llvm::is_contained(places[symbol.family], term->operands))
      places[symbol.family].push_back(term->operands);
    if (symbol.axiom.isSet()) addLemma(substitute(symbol.axiom, symbol.parameters, term->operands));
  }
  const bool isOpen = term.is(Kind::Apply) || term.is(Kind::Combine) || term.is(Kind::Shift);
  if (isOpen || term.is(Kind::Variable) || term->isBinder()) atoms.push_back(term);
  if (term.is(Kind::First)) describeFirst(term);
  if (term.is(Kind::Nth)) describeNth(term);
  if (term.is(Kind::Digest) && term->index != 0) {
    TermList values = terms.variables(arity(term));
    values.front() = term;
    addLemma(forAll(TermSpan(values).drop_front(), open(term, 0, values)));
  }
  if (term.is(Kind::Sum)) {
    postponed.push_back(term);
    // Whether there is an Nth decides which lemmas a count gets.
    visit(term[0], [&](Term part) {
      if (part.is(Kind::Nth) && part->freeVariables.empty()) scan(part, Both);
      return part->highestLevel > 0;
    });
  }
  bits.note(term);
  if ((term.is(Kind::Equal) || term.is(Kind::AtMost)) && term->highestLevel > 0 && generation == 0)
    postponed.push_back(term[0] - term[1]);
  if (term->sort == Sort::Int && (isOpen || term.is(Kind::Sum))) bounded.push_back(term);
}

std::optional<Grounder::Contest> Grounder::contestOf(Term part) {
  TermList picked;
  for (unsigned index = 0; index < arity(part) / 2; ++index) {
    Node sibling = *part.get();
    sibling.index = index;
    picked.push_back(terms.intern(sibling));
  }
  if (!described.insert(picked.front()).second) return std::nullopt;

  const TermList rival = terms.variables(picked.size());
  TermList both = picked;
  llvm::append_range(both, rival);
  return Contest{picked, rival, open(part, 0, rival), open(part, 1, both)};
}

void Grounder::describeFirst(Term first) {
  const std::optional<Contest> contest = contestOf(first);
  if (!contest) return;
  const auto &[picked, rival, qualifies, precedes] = *contest;
  const Term isBeaten = exists(rival, qualifies && precedes);
  const Term isThere = exists(rival, qualifies);
  if (isThere.is(Kind::Exists)) described.insert(isThere);
  addLemma(implies(isThere, open(first, 0, picked) && !isBeaten));
}

void Grounder::describeNth(Term nth) {
  const std::optional<Contest> contest = contestOf(nth);
  if (!contest) return;
  const auto &[picked, rival, qualifies, precedes] = *contest;
  const Term total = countOf(rival, qualifies);
  const Term skipped = nth[2];
  const Term isThere = atMost(terms.number(0), skipped) && less(skipped, total);
  TermList reversed = rival;
  llvm::append_range(reversed, picked);
  const Term isFollowed = exists(rival, qualifies && open(nth, 1, reversed));
  addLemma(implies(isThere, open(nth, 0, picked) && equal(isFollowed, less(skipped + 1, total))));
  compareSizes({rival, qualifies && implies(isThere, precedes), ite(isThere, skipped, total)});
}

/// A set has an element that another lacks if it is larger, or as large and lacks one of the other's.
void Grounder::compareSizes(const Counted &set) {
  if (counted.size() >= mostSums) return;
  const std::vector<Counted> earlier = counted;
  counted.push_back(set);
  for (const Counted &other : earlier) {
    if (other.variables.size() != set.variables.size() || !shareFamily(set.holds, other.holds)) continue;
    const Term theirs = substitute(other.holds, other.variables, set.variables);
    for (auto [extra, lacking, excess] :
         {std::tuple(set.holds && !theirs, theirs && !set.holds, set.size - other.size),
          std::tuple(theirs && !set.holds, set.holds && !theirs, other.size - set.size)}) {
      const Term zero = terms.number(0);
      addLemma(implies(less(zero, excess) || (equal(excess, zero) && exists(set.variables, lacking)),
                       exists(set.variables, extra)));
    }
  }
}

void Grounder::describeSum(Term sum) {
  if (described.contains(sum)) return;
  const Term zero = terms.number(0);
  const TermList point = terms.variables(arity(sum));
  const Term body = open(sum, 0, point);
  // A sum with no negative part is at least each part.
  addLemma(implies(exists(point, less(sum, body)), exists(point, less(body, zero))));

  if (!counted.empty() && body->range.within({0, 1})) {
    described.insert(sum);
    addLemma(implies(less(zero, sum), exists(point, less(zero, body))));
    return compareSizes({point, less(zero, body), sum});
  }
  describeTotal(sum);
  const TermList earlier = sums;
  if (sums.size() < mostSums) sums.push_back(sum);
  for (Term other : earlier)
    if (arity(other) == arity(sum) && shareFamily(sum, other)) describeTotal(sum - other);
}

/// The sums among the parts of a linear term add up as their bodies do: in sign, and exactly where those
/// cancel at all points but one.
void Grounder::describeTotal(Term linear) {
  const Term zero = terms.number(0);
  TermList point;
  Term total = zero;
  Term body = zero;
  for (Term part : linear.is(Kind::Add) ? linear->operands : TermSpan(linear)) {
    const Term sum = part.is(Kind::Scale) ? part[0] : part;
    if (!sum.is(Kind::Sum) || (!point.empty() && point.size() != arity(sum))) continue;
    if (point.empty()) point = terms.variables(arity(sum));
    total = total + part;
    body = body + scale(open(sum, 0, point), part.is(Kind::Scale) ? part->value : 1);
  }
  if (point.empty() || described.contains(scale(total, -1)) || !described.insert(total).second) return;

  const TermList one = witnesses(point.size());
  const TermList another = witnesses(point.size());
  const Term atOne = substitute(body, point, one);
  const Term atAnother = substitute(body, point, another);
  addLemma(implies(less(zero, total), less(zero, atOne)) && implies(less(total, zero), less(atOne, zero)));
  addLemma(implies(exists(point, !equal(body, zero)), !equal(atOne, zero)));
  addLemma(equal(total, atOne) ||
           terms.all({!terms.equal(one, another), !equal(atOne, zero), !equal(atAnother, zero)}));
}

Grounder::Universal Grounder::makeUniversal(Term exists) {
  const TermList variables = terms.bound(exists->level, arity(exists));
  Universal universal{.exists = exists, .neighbours = std::vector<TermList>(variables.size())};
  std::map<std::tuple<unsigned, std::vector<int>, std::vector<unsigned>>, Pattern> patterns;
  visit(exists[0], [&](Term term) {
    if (!mentionsAny(term, variables)) return false;
    if (term.is(Kind::Apply) && term->symbol->family != 0) {
      Pattern pattern{term->symbol->family, {}, {}};
      for (Term argument : term->operands) {
        const auto [variable, offset] = asShifted(variables, argument);
        pattern.variables.push_back(variable);
        pattern.offsets.push_back(offset);
      }
      patterns.try_emplace({pattern.family, pattern.variables, idsOf(pattern.offsets)}, pattern);
    }
    if (term.is(Kind::Equal) || term.is(Kind::AtMost))
      for (unsigned side = 0; side < 2; ++side)
        if (const int at = positionIn(variables, term[side]);
            at >= 0 && term[1 - side]->freeVariables.empty())
          universal.neighbours[at].push_back(term[1 - side]);
    return true;
  });

  // A pattern that binds only some of another's variables would tear tuples apart.
  for (const Pattern &pattern : llvm::make_second_range(patterns)) {
    const std::set<int> mine = variablesOf(pattern.variables);
    const auto isWider = [&](const Pattern &other) {
      const std::set<int> theirs = variablesOf(other.variables);
      return theirs.size() > mine.size() &&
             std::includes(theirs.begin(), theirs.end(), mine.begin(), mine.end());
    };
    if (!mine.empty() && llvm::none_of(llvm::make_second_range(patterns), isWider))
      universal.patterns.push_back(pattern);
  }
  return universal;
}

void Grounder::match(const Universal &universal, const Binding &binding, std::vector<Binding> &found) {
  terms.tick();
  if (found.size() >= mostMatches) return;
  const int next = positionIn(binding, Term());
  if (next < 0) return found.push_back(binding);

  bool hasPattern = false;
  for (const Pattern &pattern : universal.patterns) {
    if (!llvm::is_contained(pattern.variables, next)) continue;
    hasPattern = true;
    const auto known = places.find(pattern.family);
    if (known == places.end()) continue;
    for (TermSpan place : known->second) {
      Binding wider = binding;
      for (auto [variable, offset, argument] : llvm::zip(pattern.variables, pattern.offsets, place)) {
        if (variable < 0 || wider[variable].isSet()) continue;
        wider[variable] = offset.isSet() ? argument - offset : argument;
        if (!offset.isSet()) continue;
        // Each instance at a shifted place makes places that are shifted further, so only the first ones
        // count.
        const unsigned age = seen.lookup(argument).generation == 0 ? 0 : lastGeneration;
        unsigned &known = shifted.try_emplace(wider[variable], age).first->second;
        known = std::min(known, age);
      }
      if (wider[next].isSet()) match(universal, wider, found);
    }
  }
  if (hasPattern && binding.size() > 1) return;
  for (Term neighbour : universal.neighbours[next]) {
    Binding wider = binding;
    wider[next] = neighbour;
    match(universal, wider, found);
  }
}

unsigned Grounder::generationOf(Term value) const {
  unsigned age = seen.lookup(value).generation;
  if (shifted.empty()) return age;
  if (value.is(Kind::Add) && age > 0) age = lastGeneration;
  const auto offset = shifted.find(value);
  if (offset == shifted.end()) return age;
  return seen.contains(value) ? std::min(age, offset->second) : offset->second;
}

std::vector<Grounder::Instance> Grounder::pendingInstances(Valuation *model) {
  ++round;
  std::vector<std::vector<Instance>> byGeneration(lastGeneration);
  std::vector<Binding> found;
  for (auto [index, universal] : llvm::enumerate(universals)) {
    if (model && model->of(universal.exists) == 1) continue;
    found.clear();
    match(universal, Binding(arity(universal.exists)), found);
    for (TermSpan binding : found) {
      unsigned latest = 0;
      for (Term value : binding) latest = std::max(latest, generationOf(value));
      if (latest >= lastGeneration) continue;
      auto entry = universal.listedIn.find(binding);
      if (entry == universal.listedIn.end())
        entry = universal.listedIn.insert({binding.copy(bindings), 0}).first;
      if (entry->second >= round) continue;
      entry->second = round;
      byGeneration[latest].push_back({index, entry->first, latest + 1});
    }
  }
  std::vector<Instance> pending;
  for (std::vector<Instance> &ofGeneration : byGeneration)
    std::ranges::move(ofGeneration, std::back_inserter(pending));
  return pending;
}

void Grounder::keepBroken(std::vector<Instance> &pending, Valuation &model) {
  std::vector<unsigned> taken(universals.size());
  std::erase_if(pending, [&](const Instance &instance) {
    const Term exists = universals[instance.universal].exists;
    if (taken[instance.universal] == mostBrokenPerUniversal || model.of(exists) == 1) return true;
    llvm::SmallVector<Integer, 4> values;
    for (Term value : instance.binding)
      if (const std::optional<Integer> known = model.of(value)) values.push_back(*known);
    if (values.size() == instance.binding.size() && model.of(exists[0], exists->level, values) == 0)
      return true;
    ++taken[instance.universal];
    return false;
  });
}

bool Grounder::instantiate(ModelReader model) {
  if (size() >= mostTerms) return false;
  std::vector<Instance> pending;
  const bool hasMany = instances > fewInstances;
  if (!hasMany) pending = pendingInstances(nullptr);
  if (instances + pending.size() > fewInstances) {
    if (!model) return false;
    Valuation valuation(atoms, model(atoms));
    if (hasMany) pending = pendingInstances(&valuation);
    keepBroken(pending, valuation);
  }
  for (const Instance &instance : pending) {
    const Term exists = universals[instance.universal].exists;
    universals[instance.universal].listedIn[instance.binding] = made;
    generation = instance.generation;
    addLemma(implies(open(exists, 0, instance.binding), exists));
    addWitnesses();
  }
  generation = 0;
  instances += pending.size();
  if (!pending.empty() || !model) return !pending.empty();

  // Lemmas on bits and sums are many, and most proofs need none.
  for (Term lemma : bits.against(model)) addLemma(lemma);
  for (Term linear : std::exchange(postponed, {}))
    linear.is(Kind::Sum) ? describeSum(linear) : describeTotal(linear);
  addWitnesses();
  return !lemmas.empty();
}

} // namespace crdt::smt
