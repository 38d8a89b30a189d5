// How a class without queries is compared, and what a value has lost.
#pragma once

#include "ir/Value.h"
#include "search/History.h"

#include <optional>

namespace crdt::search {

struct FieldDifference {
  std::string path;
  const ir::Type *type = nullptr;
  ir::Value first, second;
};

/// The first field in which two objects differ. Local fields do not count, at any depth.
std::optional<FieldDifference> differingField(const ir::Value &first, const ir::Value &second,
                                              const ir::Type &type);

/// Each field in which two values differ.
std::vector<Loss> lossesBetween(const ir::Value &was, const ir::Value &comesOut, const ir::Type &type,
                                bool withLocalFields);

} // namespace crdt::search
