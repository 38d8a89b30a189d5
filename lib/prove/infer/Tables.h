// The state as a set of tables, from which guesses at facts are put together.
#pragma once

#include "prove/infer/Facts.h"
#include "prove/infer/Sorts.h"

namespace crdt::prove {

/// A scalar that a fact may speak of.
struct Cell {
  Term term;
  unsigned sort = 0;
  std::string text;
  int leaf = -1; ///< -1 for a key or an id.
};

/// An arbitrary element of a container, with its keys and those of the containers around it. The state's
/// own scalars make a row too, with no keys.
struct Row {
  int container = -1; ///< Its Present leaf.
  TermList variables;
  Term present;
  std::string text; ///< Says that the row is there; empty for the state's own.
  std::vector<Cell> keys, values;
  /// A container that the row holds, as one value.
  struct Whole {
    const Layout *layout = nullptr;
    TermList leaves;
    std::string text;
  };
  std::vector<Whole> wholes;

  std::vector<Cell> cells() const;
};

class Tables {
public:
  Tables(Model &model, const Sorts &sorts);

  /// The row of `container` at `keys` in a subject's state, which texts call `name`.
  Row row(const Subjects::Subject &subject, const std::string &name, int container,
          llvm::ArrayRef<Cell> keys) const;
  /// Likewise at new variables, whose names end in `suffix`.
  Row anyRow(const Subjects::Subject &subject, const std::string &name, int container,
             const std::string &suffix = "") const;
  /// The rows of all containers whose keys can be put together from `cells`.
  std::vector<Row> rowsAt(const Subjects::Subject &subject, const std::string &name,
                          llvm::ArrayRef<Cell> cells) const;
  std::vector<Cell> idOf(const Subjects::Subject &subject, const std::string &name) const;

  /// -1, then the Present leaf of each container that some method changes.
  std::vector<int> containers{-1};

private:
  TermList keysOf(int container) const;
  int containerOf(unsigned leaf) const;

  Model &model;
  const Sorts &sorts;
};

} // namespace crdt::prove
