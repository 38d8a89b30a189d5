// Integers as sets of bit positions, in two's complement that goes on for ever.
#pragma once

#include "smt/Term.h"

#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/DenseSet.h>
#include <llvm/ADT/STLFunctionalExtras.h>

#include <functional>
#include <optional>

namespace crdt::smt {

/// `k`, if `number` is 2 to the power of `k`.
std::optional<unsigned> exponentOf(Integer number);
/// A mask that has each bit that `term` may have.
Integer possibleBits(Term term);
/// Whether no two of `parts` can have the same bit, so that their union is their sum.
bool haveDisjointBits(TermSpan parts);
/// Whether `term` is made by a bitwise operation, perhaps under choices, shifts and conversions.
bool isBitwise(Term term);

/// The number of `width` bits that has a bit wherever `holds` is true of the variable `position`.
Term maskWhere(Term position, Term holds, unsigned width);
/// Whether `term` is such a mask, or is made from one by a few choices and bitwise operations.
bool isMadeFromMask(Term term);
/// Whether `term` has the bit at `position`, which is not negative, in terms of the bits of its parts.
Term hasBit(Term term, Term position);

/// Works out the bit of a term at a position from the bits of its parts.
class BitReader {
public:
  /// `bitOfPart` gives the bit of a term that is not made by bitwise operations.
  BitReader(Terms &terms, std::function<Term(Term part, Term position)> bitOfPart)
      : terms(terms), bitOfPart(std::move(bitOfPart)) {}

  /// Whether `term` has the bit at `position`, which is not negative.
  Term bitOf(Term term, Term position);

private:
  Term deriveBit(Term term, Term position);
  Term bitOfSum(Term sum, Term position);
  Term bitOfConstant(Integer constant, Term position);
  Term bitOfAtom(Term atom, Term position);

  Terms &terms;
  std::function<Term(Term, Term)> bitOfPart;
  llvm::DenseMap<std::pair<Term, Term>, Term> bits;
};

/// Lemmas about the bitwise operations of one formula, of which the solver itself knows nothing.
///
/// Two integers that differ do so at some position, and two that are equal agree at each. At one position, a
/// bitwise operation is plain logic. So each equation that the model breaks gets a witness position, and each
/// that the model keeps is stated at all positions so far. Every such lemma is true of the real bits.
class BitLemmas {
public:
  explicit BitLemmas(Terms &terms) : terms(terms) {}

  /// Notes a term of the formula.
  void note(Term term);
  /// The lemmas that may rule out a model, which gives the values of terms. None if nothing is left to say.
  TermList against(llvm::function_ref<std::vector<Integer>(TermSpan)> model);

private:
  struct Equation {
    Term term;
    bool hasWitness = false;
    std::size_t positionsStated = 0;
  };

  void describe(Term operation, TermList &lemmas);
  void addPosition(Term position);
  void findEquations();
  void describeSingleBits(TermList &lemmas);
  Term agreeAt(Term equation, Term position);
  Term unknownBit(Term atom, Term position);

  Terms &terms;
  TermList operations, comparisons, singleBits; ///< Those that have been noted, and not yet looked at.
  llvm::DenseSet<Term> operands;                ///< Of the bitwise operations.
  std::vector<Equation> equations;
  TermList positions;
  const Symbol *bitSymbol = nullptr;
  BitReader reader{terms, [this](Term atom, Term position) { return unknownBit(atom, position); }};
};

} // namespace crdt::smt
