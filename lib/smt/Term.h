// Terms of first-order logic over integers and uninterpreted functions.
//
// Terms are interned and simplified as they are built, and bound variables get canonical names, so most
// obligations are settled by comparing two pointers and never reach the solver.
#pragma once

#include <llvm/ADT/ArrayRef.h>
#include <llvm/ADT/DenseMapInfo.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace crdt::smt {

__extension__ using Integer = __int128;

enum class Sort : std::uint8_t { Bool, Int };

enum class Kind : std::uint8_t {
  Constant, ///< `value`.
  Variable, ///< Always an Int.
  Apply,    ///< `symbol`, applied to the operands, which are Ints.
  Not,
  And,
  Ite,
  Equal,
  AtMost,
  Add,     ///< The operands, plus `value`.
  Scale,   ///< The operand, times `value`.
  Combine, ///< An associative and commutative Combiner, `index`, of which the solver knows only lemmas.
  Divide,  ///< The operand, divided by the positive `value`, rounding down.
  Modulo,
  Shift, ///< The first operand, shifted by the second: down if `value` is 0, and otherwise up within that
         ///< width.
  // Binders, of `value` variables.
  Exists,
  First,  ///< Part `index` of the tuple that meets a condition and is preferred to all others that do.
  Nth,    ///< As First, for the tuple to which as many others are preferred as a third operand says.
  Sum,    ///< The sum, over all tuples, of a body that is zero almost everywhere.
  Digest, ///< Some function of the functions that the operands describe. With an `index`, nameFor().
};

enum class Combiner : std::uint8_t { Multiply, BitAnd, BitOr, BitXor };

/// Inclusive bounds. `endless` stands for none.
struct Range {
  static constexpr Integer endless = Integer{1} << 120;
  Integer low = -endless;
  Integer high = endless;

  bool within(const Range &other) const { return low >= other.low && high <= other.high; }
};

class Terms;
struct Node;

class Term {
public:
  Term() = default;
  explicit Term(const Node *node) : node(node) {}

  const Node *operator->() const { return node; }
  const Node *get() const { return node; }
  /// There is no conversion to bool, because `!` and `&&` build terms.
  bool isSet() const { return node != nullptr; }
  bool operator==(const Term &) const = default;

  inline Term operator[](std::size_t operand) const;
  inline bool is(Kind kind) const;
  inline bool is(Integer constant) const;
  inline bool isTrue() const;
  inline bool isFalse() const;

private:
  const Node *node = nullptr;
};

using TermList = std::vector<Term>;
using TermSpan = llvm::ArrayRef<Term>;

/// An uninterpreted function or constant.
struct Symbol {
  std::string name;
  Sort sort = Sort::Int;
  Range range;
  /// A quantifier over one function of a family is instantiated wherever any of them is applied. 0 is none.
  unsigned family = 0;
  unsigned id = 0; ///< Later symbols have larger ids.
  TermList parameters;
  Term axiom; ///< If set, holds for all values of `parameters`.
};

struct Node {
  Terms *owner = nullptr;
  Kind kind = Kind::Constant;
  Sort sort = Sort::Int;
  unsigned index = 0;
  Integer value = 0;
  const Symbol *symbol = nullptr;
  TermSpan operands;
  unsigned level = 0; ///< A binder and its canonical variables share one. 0 for all else.

  unsigned id = 0; ///< Larger than the ids of the operands.
  unsigned hash = 0;
  unsigned highestLevel = 0; ///< The highest level of any binder within the term.
  unsigned newestSymbol = 0;
  TermSpan freeVariables; ///< Sorted by id.
  Range range;

  bool isBinder() const {
    return kind == Kind::Exists || kind == Kind::First || kind == Kind::Nth || kind == Kind::Sum ||
           kind == Kind::Digest;
  }
};

Term Term::operator[](std::size_t operand) const { return node->operands[operand]; }
bool Term::is(Kind kind) const { return node->kind == kind; }
bool Term::is(Integer constant) const { return is(Kind::Constant) && node->value == constant; }
bool Term::isTrue() const { return is(Integer{1}); }
bool Term::isFalse() const { return is(Integer{0}); }

/// Thrown when a limit on work is passed.
struct LimitReached {
  std::string limit;
};

/// Thrown when Z3 reports an error or is short of memory. Every later query of that Solver throws it again.
struct SolverFailed {
  std::string cause;
};

/// Owns terms and symbols. One thread at a time.
class Terms {
public:
  /// `checkpoint` is called every few moments of work, and throws LimitReached to stop it.
  Terms(std::uint64_t limit, std::function<void()> checkpoint);
  ~Terms();

  /// Counts work towards the next checkpoint. Building a term counts; a long loop that builds none must too.
  void tick(std::size_t work = 1) {
    constexpr std::size_t workBetweenCheckpoints = 2048;
    if ((ticks += work) < workBetweenCheckpoints) return;
    ticks = 0;
    checkpoint();
  }

  Term truth(bool value) { return value ? yes : no; }
  Term number(Integer value);
  Term zero(Sort sort) { return sort == Sort::Bool ? no : number(0); }
  Term variable();
  TermList variables(std::size_t count);
  Symbol &symbol(std::string name, Sort sort, Range range = {}, unsigned family = 0);
  Term apply(const Symbol &symbol, TermSpan arguments = {});
  unsigned newFamily() { return ++families; }
  unsigned nextSymbolId() const;

  Term all(TermSpan conditions);
  Term any(TermSpan conditions);
  Term add(TermSpan parts);
  Term equal(TermSpan first, TermSpan second);
  /// Lexicographic.
  Term less(TermSpan first, TermSpan second);

  /// For the builders: interns `node` as it is.
  Term intern(Node node);
  /// The variables of a binder at `level`.
  TermList bound(unsigned level, std::size_t count);

private:
  struct Storage;
  std::unique_ptr<Storage> storage;
  std::function<void()> checkpoint;
  std::size_t ticks = 0;
  unsigned families = 0;
  Term yes, no;
};

Term operator!(Term condition);
Term operator&&(Term first, Term second);
Term operator||(Term first, Term second);
Term implies(Term premise, Term conclusion);
Term ite(Term condition, Term then, Term otherwise);
Term equal(Term first, Term second);
TermList conjunctsOf(Term condition);

Term atMost(Term first, Term second);
Term less(Term first, Term second);
Term operator+(Term first, Term second);
Term operator+(Term term, Integer offset);
Term operator-(Term first, Term second);
Term scale(Term term, Integer factor);
Term combine(Combiner combiner, TermSpan parts);
Term divide(Term term, Integer divisor);
Term modulo(Term term, Integer divisor);
/// The lowest `width` bits of `term` shifted up, or with no width `term` shifted down. A negative count is 0.
Term shift(Term term, Term count, unsigned width = 0);
/// Rounds down. `divisor` is positive.
inline Integer floorDivide(Integer value, Integer divisor) {
  return value / divisor - (value % divisor < 0 ? 1 : 0);
}

Term exists(TermSpan variables, Term body);
Term forAll(TermSpan variables, Term body);
/// The tuple of `variables` that meets `condition` and to which no tuple of `rivals` that does is
/// `preferred`. That must be a strict total order. Unspecified if there is none.
TermList firstSuch(TermSpan variables, Term condition, TermSpan rivals, Term preferred);
/// As firstSuch, for the tuple to which `skipped` others are preferred. Only finitely many may meet
/// `condition`.
TermList nthSuch(TermSpan variables, Term condition, TermSpan rivals, Term preferred, Term skipped);
Term sumOver(TermSpan variables, Term body);
/// How many tuples meet `condition`, which only finitely many may.
Term countOf(TermSpan variables, Term condition);
Term digest(TermSpan variables, TermSpan bodies);
/// A value of `name` with which `condition` holds for all `variables`. There must be one.
Term nameFor(Term name, TermSpan variables, Term condition);

/// An operand of a binder, with `values` for its variables.
Term open(Term binder, unsigned operand, TermSpan values);
/// A binder like `binder`, over other variables and operands.
Term rebind(Term binder, TermSpan variables, TermSpan operands);

} // namespace crdt::smt

template <> struct llvm::DenseMapInfo<crdt::smt::Term> {
  using Term = crdt::smt::Term;
  using Pointer = DenseMapInfo<const crdt::smt::Node *>;
  static Term getEmptyKey() { return Term(Pointer::getEmptyKey()); }
  static Term getTombstoneKey() { return Term(Pointer::getTombstoneKey()); }
  static unsigned getHashValue(Term term) { return Pointer::getHashValue(term.get()); }
  static bool isEqual(Term first, Term second) { return first == second; }
};
