// The state as a set of tables, from which guesses at facts are put together.
#pragma once

#include "prove/base/Watermarks.h"
#include "prove/infer/Facts.h"
#include "prove/infer/UsageClasses.h"

namespace crdt::prove {

/// A key or a scalar value of a Row, of which a fact may speak.
struct Column {
  Term term;
  unsigned usage = 0; ///< The column's class in UsageClasses.
  std::string text;
  int leaf = -1; ///< -1 for a key or an id.
};

/// An arbitrary element of a container, with its keys and those of the containers around it. The state's
/// own scalars make a row too, with no keys.
struct Row {
  int container = -1; ///< The container's Present leaf; -1 for the state's own row.
  TermList variables;
  Term present;
  std::string text; ///< Says that the row is there; empty for the state's own.
  std::vector<Column> keys, values;
  /// A container that the row holds, as one value.
  struct Whole {
    const Layout *layout = nullptr;
    TermList leaves;
    std::string text;
  };
  std::vector<Whole> wholes;

  std::vector<Column> columns() const;
};

class StateTables {
public:
  /// The rows of the set of one of `watermarks` are all the tuples that the watermark covers.
  StateTables(Replicas &replicas, const UsageClasses &usages, std::vector<Watermark> watermarks = {});

  /// The row of `container` at `keys` in a subject's state, which texts call `name`.
  Row row(const Subjects::Subject &subject, const std::string &name, int container,
          llvm::ArrayRef<Column> keys) const;
  /// The row of `container` at new variables, whose names end in `suffix`.
  Row anyRow(const Subjects::Subject &subject, const std::string &name, int container,
             const std::string &suffix = "") const;
  /// The rows of all containers whose keys can be put together from `columns`.
  std::vector<Row> rowsAt(const Subjects::Subject &subject, const std::string &name,
                          llvm::ArrayRef<Column> columns) const;
  std::vector<Column> idOf(const Subjects::Subject &subject, const std::string &name) const;

  /// -1, then the Present leaf of each container that some method changes.
  std::vector<int> containers{-1};
  const std::vector<Watermark> watermarks;

private:
  TermList keysOf(int container) const;
  int containerOf(unsigned leaf) const;

  Replicas &replicas;
  const UsageClasses &usages;
};

} // namespace crdt::prove
