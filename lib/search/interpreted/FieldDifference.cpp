#include "search/interpreted/FieldDifference.h"

namespace crdt::search {

std::optional<FieldDifference> differingField(const ir::Value &first, const ir::Value &second,
                                              const ir::Type &type) {
  if (first.isUnit() || second.isUnit()) return std::nullopt;
  FieldDifference whole{"", &type, first, second};
  const bool areZeros = first.isReal() && first.real() == 0 && second.real() == 0;
  if (type.isScalar()) return first == second || areZeros ? std::nullopt : std::optional(whole);
  if (first.which() != second.which() || first.parts().size() != second.parts().size()) return whole;
  for (std::size_t i = 0; i < first.parts().size(); ++i) {
    const ir::Value &mine = first.parts()[i];
    const ir::Value &theirs = second.parts()[i];
    if (type.kind != ir::Kind::Record) {
      if (differingField(mine, theirs,
                         type.kind == ir::Kind::Variant ? *type.fields[first.which()].type : *type.element))
        return whole;
      continue;
    }
    const ir::Field &field = type.fields[i];
    std::optional<FieldDifference> found =
        field.local ? std::nullopt : differingField(mine, theirs, *field.type);
    if (!found) continue;
    if (type.flavour == ir::Flavour::Tuple) return whole;
    if (!field.isBase) found->path.insert(0, found->path.empty() ? field.name : field.name + ".");
    return found;
  }
  return std::nullopt;
}

} // namespace crdt::search
