#include "smt/Bits.h"

#include "smt/Rewrite.h"

#include <algorithm>

namespace crdt::smt {
namespace {

constexpr Integer everyBit = -1;
/// No bound of a Range has this bit, unless it is negative.
constexpr unsigned signPosition = 121;
constexpr std::size_t mostPositions = 24;

bool hasBitAt(Integer number, unsigned position) { return ((number >> position) & 1) != 0; }
Integer lowestBit(Integer number) { return number & -number; }

/// The position from which on all the bits of a number in `range` equal its sign.
unsigned widthOf(const Range &range) {
  unsigned width = 0;
  while (!range.within({-(Integer{1} << width), (Integer{1} << width) - 1})) ++width;
  return width;
}

bool isBitOperation(Term term) {
  return term.is(Kind::Shift) ||
         (term.is(Kind::Combine) && term->index != static_cast<unsigned>(Combiner::Multiply));
}

/// Whether `term` adds up a bit for each position, not negative, that meets a condition.
bool isSumOfBits(Term term) {
  if (!term.is(Kind::Sum) || term->value != 1 || !term[0].is(Kind::Ite) || !term[0][2].is(Integer{0}))
    return false;
  const Term bit = term[0][1];
  return bit.is(Kind::Shift) && bit->value != 0 && bit[0].is(Integer{1}) &&
         bit[1] == term->owner->bound(term->level, 1).front() &&
         llvm::is_contained(conjunctsOf(term[0][0]), atMost(term->owner->number(0), bit[1]));
}

bool leadsToSumOfBits(Term term, unsigned depth) {
  if (term->highestLevel == 0 || term->sort != Sort::Int) return false;
  if (term->isBinder()) return isSumOfBits(term);
  const auto leads = [&](Term part) { return leadsToSumOfBits(part, depth - 1); };
  return depth > 0 &&
         (term.is(Kind::Ite) || term.is(Kind::Modulo) || term.is(Kind::Divide) || isBitOperation(term)) &&
         llvm::any_of(term.is(Kind::Shift) ? term->operands.take_front() : term->operands, leads);
}

/// Whether the lemmas on the order of numbers already say when `term` is zero.
bool isZeroByOrder(Term term) {
  bool isDecided = true;
  visit(term, [&](Term part) {
    if (part->sort != Sort::Int) return false;
    const bool isUnion = part.is(Kind::Combine) && part->index == static_cast<unsigned>(Combiner::BitOr) &&
                         part->range.low >= 0;
    if (isUnion || part.is(Kind::Ite)) return true;
    isDecided &= !isBitwise(part) || (part.is(Kind::Shift) && part->value != 0 && part[0].is(Integer{1}));
    return false;
  });
  return isDecided;
}

/// Whether it may take the position of a differing bit to decide an equation.
bool needsPositions(Term equation) {
  if (equation[0].is(Integer{0}) || equation[1].is(Integer{0}))
    return !isZeroByOrder(equation[0]) || !isZeroByOrder(equation[1]);
  return isBitwise(equation[0]) || isBitwise(equation[1]);
}

TermList addendsOf(Term sum) {
  TermList parts = sum->operands.vec();
  if (sum->value != 0) parts.push_back(sum->owner->number(sum->value));
  return parts;
}

Integer bitsWithin(Term term, unsigned depth);

Integer bitsByForm(Term term, unsigned depth) {
  const auto inner = [&](Term part) { return bitsWithin(part, depth - 1); };
  switch (term->kind) {
  case Kind::Ite: return inner(term[1]) | inner(term[2]);
  case Kind::Scale: return -lowestBit(term->value);
  case Kind::Modulo: return exponentOf(term->value) ? inner(term[0]) : everyBit;
  case Kind::Add: {
    Integer all = term->value;
    bool carries = false;
    for (Term part : term->operands) {
      const Integer own = inner(part);
      carries |= (all & own) != 0;
      all |= own;
    }
    return carries ? -lowestBit(all) : all;
  }
  case Kind::Combine: {
    if (!isBitOperation(term)) return everyBit;
    const bool isAnd = term->index == static_cast<unsigned>(Combiner::BitAnd);
    Integer all = isAnd ? everyBit : 0;
    for (Term part : term->operands) all = isAnd ? all & inner(part) : all | inner(part);
    return all;
  }
  default: return everyBit;
  }
}

Integer bitsWithin(Term term, unsigned depth) {
  if (term.is(Kind::Constant)) return term->value;
  const bool isBounded = term->range.within({0, Range::endless - 1});
  const Integer byRange = isBounded ? (Integer{1} << widthOf(term->range)) - 1 : everyBit;
  return depth == 0 ? byRange : byRange & bitsByForm(term, depth);
}

} // namespace

std::optional<unsigned> exponentOf(Integer number) {
  if (number <= 0 || number != lowestBit(number)) return std::nullopt;
  return widthOf({0, number - 1});
}

Integer possibleBits(Term term) {
  constexpr unsigned deepest = 5;
  return bitsWithin(term, deepest);
}

bool haveDisjointBits(TermSpan parts) {
  Integer taken = 0;
  for (Term part : parts) {
    const Integer own = possibleBits(part);
    if ((taken & own) != 0) return false;
    taken |= own;
  }
  return true;
}

bool isBitwise(Term term) {
  bool found = false;
  visit(term, [&](Term part) {
    found |= isBitOperation(part) || isSumOfBits(part);
    return !found && part->sort == Sort::Int && !part.is(Kind::Apply) && !part->isBinder();
  });
  return found;
}

Term maskWhere(Term position, Term holds, unsigned width) {
  Terms &terms = *position->owner;
  const Term zero = terms.number(0);
  const Term isIn = terms.all({atMost(zero, position), less(position, terms.number(width)), holds});
  return modulo(sumOver(position, ite(isIn, shift(terms.number(1), position, width), zero)),
                Integer{1} << width);
}

bool isMadeFromMask(Term term) {
  constexpr unsigned deepest = 5;
  return leadsToSumOfBits(term, deepest);
}

Term hasBit(Term term, Term position) {
  Terms &terms = *term->owner;
  // The builder of a remainder asks this function about a mask, so a part's bit is made without the builder.
  return BitReader(terms,
                   [&](Term part, Term at) {
                     const Term moved = shift(part, at);
                     const Term last =
                         isMadeFromMask(moved)
                             ? terms.intern({.kind = Kind::Modulo, .value = 2, .operands = moved})
                             : modulo(moved, 2);
                     return equal(last, terms.number(1));
                   })
      .bitOf(term, position);
}

void BitLemmas::note(Term term) {
  if (term.is(Kind::Modulo) && term->value == 2) singleBits.push_back(term);
  if (isBitOperation(term)) operations.push_back(term);
  if (term.is(Kind::Equal) || term.is(Kind::AtMost)) comparisons.push_back(term);
}

void BitLemmas::addPosition(Term position) {
  if (positions.size() < mostPositions / 2 && !llvm::is_contained(positions, position))
    positions.push_back(position);
}

/// Says how an operation bears on the order of numbers, and notes the single bits that it names.
void BitLemmas::describe(Term operation, TermList &lemmas) {
  const Term zero = terms.number(0);
  if (operation.is(Kind::Shift)) {
    operands.insert(operation[0]);
    if (operation->value == 0 && operation[0]->range.low >= 0)
      lemmas.push_back(atMost(operation, operation[0]));
    addPosition(ite(atMost(zero, operation[1]), operation[1], zero));
    if (operation->value != 0 && operation[0].is(Integer{1}))
      lemmas.push_back(equal(less(zero, operation), less(operation[1], terms.number(operation->value))));
    return;
  }
  const auto combiner = static_cast<Combiner>(operation->index);
  if (combiner != Combiner::BitAnd && operation->range.low >= 0)
    lemmas.push_back(atMost(operation, terms.add(operation->operands)));
  for (Term part : operation->operands) {
    if (!part.is(Kind::Constant))
      operands.insert(part);
    else if (const std::optional<unsigned> position = exponentOf(part->value))
      addPosition(terms.number(*position));
    // A number that is shifted up leaves room for another, which then adds to it.
    if (const Integer room = lowestBit(possibleBits(part)); combiner != Combiner::BitAnd && room > 1 &&
                                                            operation->operands.size() == 2 &&
                                                            !part.is(Kind::Constant)) {
      const Term other = operation[operation[0] == part ? 1 : 0];
      lemmas.push_back(
          implies(atMost(zero, other) && less(other, terms.number(room)), equal(operation, part + other)));
    }
    if (const Integer unit = lowestBit(part->value);
        combiner == Combiner::BitAnd && operation->operands.size() == 2 && part.is(Kind::Constant) &&
        part->value > 0 && exponentOf(part->value + unit))
      lemmas.push_back(
          equal(operation, scale(modulo(divide(operation[0], unit), part->value / unit + 1), unit)));
    if (combiner == Combiner::BitAnd && part->range.low >= 0) lemmas.push_back(atMost(operation, part));
    if (combiner == Combiner::BitOr && operation->range.low >= 0) lemmas.push_back(atMost(part, operation));
  }
}

/// Picks the comparisons that are about masks. An ordering against a constant may test for an empty mask.
void BitLemmas::findEquations() {
  const auto isMask = [&](Term side) { return side.is(Kind::Constant) || operands.contains(side); };
  for (Term comparison : std::exchange(comparisons, {})) {
    const Term first = comparison[0];
    const Term second = comparison[1];
    // describeSingleBits() has said all that there is to say of one bit.
    const auto isSingleBit = [](Term side) {
      return side.is(Kind::Constant) || (side.is(Kind::Modulo) && side->value == 2);
    };
    if (isSingleBit(first) && isSingleBit(second)) continue;
    if (comparison.is(Kind::AtMost)) {
      const Term tested = first.is(Kind::Constant) ? second : first;
      if ((!first.is(Kind::Constant) && !second.is(Kind::Constant)) || !isBitOperation(tested)) continue;
      comparison = equal(tested, terms.number(0));
    } else if (!(isMask(first) && isMask(second)) && !isBitwise(first) && !isBitwise(second)) {
      continue;
    }
    if (comparison.is(Kind::Equal) &&
        llvm::none_of(equations, [&](const Equation &known) { return known.term == comparison; }))
      equations.push_back({comparison});
  }
}

/// Ties each `mask >> position & 1` to the bit that it reads.
void BitLemmas::describeSingleBits(TermList &lemmas) {
  for (Term bit : std::exchange(singleBits, {})) {
    const Term mask = bit[0].is(Kind::Divide) ? bit[0][0] : bit[0];
    if (isBitOperation(mask) || operands.contains(mask) || isBitwise(mask))
      lemmas.push_back(equal(equal(bit, terms.number(1)), reader.bitOf(bit[0], terms.number(0))));
  }
}

TermList BitLemmas::against(llvm::function_ref<std::vector<Integer>(TermSpan)> model) {
  TermList lemmas;
  for (Term operation : std::exchange(operations, {})) describe(operation, lemmas);
  if (operands.empty()) return lemmas;
  describeSingleBits(lemmas);
  findEquations();
  TermList asked;
  for (const Equation &equation : equations) asked.push_back(equation.term);
  const std::vector<Integer> holds = model(asked);

  // Witnesses multiply the lemmas, and a formula that only asks which masks are empty needs none.
  const bool wantsWitnesses = llvm::any_of(asked, needsPositions);
  for (auto [equation, isKept] : llvm::zip(equations, holds)) {
    if (isKept != 0 || !wantsWitnesses || std::exchange(equation.hasWitness, true)) continue;
    const Term witness = terms.apply(terms.symbol("position", Sort::Int, {0, Range::endless}));
    if (positions.size() < mostPositions) positions.push_back(witness);
    lemmas.push_back(equation.term || !agreeAt(equation.term, witness));
  }
  for (auto [equation, isKept] : llvm::zip(equations, holds))
    for (; isKept != 0 && equation.positionsStated < positions.size(); ++equation.positionsStated)
      lemmas.push_back(implies(equation.term, agreeAt(equation.term, positions[equation.positionsStated])));
  return lemmas;
}

Term BitLemmas::agreeAt(Term equation, Term position) {
  return equal(reader.bitOf(equation[0], position), reader.bitOf(equation[1], position));
}

Term BitLemmas::unknownBit(Term atom, Term position) {
  if (!bitSymbol) bitSymbol = &terms.symbol("bit", Sort::Bool);
  return terms.apply(*bitSymbol, {atom, position});
}

Term BitReader::bitOf(Term term, Term position) {
  if (const Term known = bits.lookup({term, position}); known.isSet()) return known;
  const Term bit = deriveBit(term, position);
  return bits[{term, position}] = bit;
}

Term BitReader::deriveBit(Term term, Term position) {
  const Term zero = terms.number(0);
  const auto shiftedUp = [&](Term count) {
    return atMost(count, position) && bitOf(term[0], position - count);
  };
  const std::optional<unsigned> exponent = exponentOf(term->value);
  switch (term->kind) {
  case Kind::Constant: return bitOfConstant(term->value, position);
  case Kind::Ite: return ite(term[0], bitOf(term[1], position), bitOf(term[2], position));
  case Kind::Add: return bitOfSum(term, position);
  case Kind::Sum:
    if (!isSumOfBits(term)) break;
    return less(position, terms.number(term[0][1]->value)) &&
           substitute(term[0][0], terms.bound(term->level, 1), position);
  case Kind::Scale: return exponent ? shiftedUp(terms.number(*exponent)) : bitOfAtom(term, position);
  case Kind::Divide: return exponent ? bitOf(term[0], position + *exponent) : bitOfAtom(term, position);
  case Kind::Modulo:
    return exponent ? less(position, terms.number(*exponent)) && bitOf(term[0], position)
                    : bitOfAtom(term, position);
  case Kind::Shift: {
    const Term count = ite(atMost(zero, term[1]), term[1], zero);
    return term->value == 0 ? bitOf(term[0], position + count)
                            : less(position, terms.number(term->value)) && shiftedUp(count);
  }
  default: break;
  }
  if (!isBitOperation(term)) return bitOfAtom(term, position);
  const auto combiner = static_cast<Combiner>(term->index);
  Term bit = bitOf(term[0], position);
  for (Term part : term->operands.drop_front()) {
    const Term next = bitOf(part, position);
    if (combiner == Combiner::BitXor)
      bit = !equal(bit, next);
    else
      bit = combiner == Combiner::BitAnd ? bit && next : bit || next;
  }
  return bit;
}

/// A sum may be a complement, fields side by side, or a conversion to a signed type.
Term BitReader::bitOfSum(Term sum, Term position) {
  if (llvm::all_of(sum->operands, [](Term part) { return part.is(Kind::Scale) && part->value < 0; }))
    return !bitOf(terms.number(-1) - sum, position);
  if (TermList parts = addendsOf(sum); haveDisjointBits(parts)) {
    for (Term &part : parts) part = bitOf(part, position);
    return terms.any(parts);
  }
  const std::optional<unsigned> sign = exponentOf(-sum->value);
  if (!sign || sum->operands.size() != 1 || !sum[0].is(Kind::Modulo) || sum[0]->value != -2 * sum->value)
    return bitOfAtom(sum, position);
  const Term last = terms.number(*sign);
  return bitOf(sum[0][0] + sum->value, ite(atMost(position, last), position, last));
}

Term BitReader::bitOfConstant(Integer constant, Term position) {
  if (constant < 0) return !bitOfConstant(~constant, position);
  TermList runs;
  for (unsigned first = 0; first < signPosition; ++first) {
    if (!hasBitAt(constant, first)) continue;
    unsigned last = first;
    while (hasBitAt(constant, last + 1)) ++last;
    runs.push_back(atMost(terms.number(first), position) && atMost(position, terms.number(last)));
    first = last;
  }
  return terms.any(runs);
}

Term BitReader::bitOfAtom(Term atom, Term position) {
  const Term bit = bitOfPart(atom, position);
  if (!atom->range.within({1 - Range::endless, Range::endless - 1})) return bit;
  return ite(less(position, terms.number(widthOf(atom->range))), bit, less(atom, terms.number(0)));
}

} // namespace crdt::smt
