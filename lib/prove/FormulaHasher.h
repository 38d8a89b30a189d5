#pragma once

#include "prove/base/Replicas.h"

#include <llvm/ADT/StringRef.h>

namespace crdt::prove {

/// Hashes formulas by their shapes and the names of their symbols. A hash depends on no address, line or
/// order of making, so it outlasts an edit to other code. Makes no terms.
class FormulaHasher {
public:
  static std::uint64_t of(llvm::ArrayRef<std::uint64_t> words);
  static std::uint64_t of(llvm::StringRef text);
  std::uint64_t of(Term term);
  /// Of the constructor, calls, deliveries and queries, which must have been summarised.
  std::uint64_t of(symbolic::Summaries &summaries);
  std::uint64_t of(const Summary &summary);

private:
  llvm::DenseMap<const void *, std::uint64_t> known; ///< By node or Summaries.
};

} // namespace crdt::prove
