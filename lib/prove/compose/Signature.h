// Tells when two methods, or two parts, are the same but for their names.
#pragma once

#include "prove/base/Replicas.h"

#include <tuple>

namespace crdt::prove {

/// Gives equal numbers to equal descriptions, in the order in which it first sees them.
class Signatures {
public:
  explicit Signatures(symbolic::Vocabulary &vocabulary) : vocabulary(vocabulary) {}

  /// Describes some terms, with the symbols of declared Unknowns, and choices, replaced by their positions.
  class Description {
  public:
    explicit Description(Signatures &signatures) : signatures(signatures) {}

    void declare(const symbolic::Unknown &unknown);
    void add(std::uintptr_t word) { words.push_back(word); }
    void add(const void *identity) { add(reinterpret_cast<std::uintptr_t>(identity)); }
    void add(TermSpan terms);
    void add(const Layout &layout);
    /// Declares the summary's arguments, and adds all that a proof reads of it.
    void add(const Summary &summary);
    unsigned number();

  private:
    Signatures &signatures;
    std::vector<std::uintptr_t> words;
    llvm::DenseMap<const smt::Symbol *, const smt::Symbol *> standard;
  };

private:
  const smt::Symbol &symbolAt(unsigned position, const smt::Symbol &like, bool isChoice);

  symbolic::Vocabulary &vocabulary;
  std::map<std::tuple<unsigned, bool, smt::Sort, smt::Integer, smt::Integer>, const smt::Symbol *> symbols;
  std::map<std::vector<std::uintptr_t>, unsigned> numbers;
};

} // namespace crdt::prove
