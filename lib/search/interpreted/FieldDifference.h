// How a class without queries is compared.
#pragma once

#include "ir/Value.h"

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

} // namespace crdt::search
