#include "search/interpreted/FieldDifference.h"

namespace crdt::search {

std::optional<FieldDifference> differingField(const ir::Value &first, const ir::Value &second,
                                              const ir::Type &type) {
  if (first.isUnit() || second.isUnit()) return std::nullopt;
  FieldDifference whole{"", &type, first, second};
  const bool areZeros = first.isReal() && first.real() == 0 && second.real() == 0;
  if (type.isScalar()) return first == second || areZeros ? std::nullopt : std::optional(whole);
  // Two members of a union, the only alternatives that are declared somewhere, may hold the same bytes.
  if (first.which() != second.which() && type.fields[first.which()].location.line != 0) return std::nullopt;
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

std::vector<Loss> lossesBetween(const ir::Value &was, const ir::Value &comesOut, const ir::Type &type,
                                bool withLocalFields) {
  if (was.isUnit() || comesOut.isUnit()) return {};
  if (type.kind == ir::Kind::Variant && was.which() == comesOut.which())
    return lossesBetween(was.held(), comesOut.held(), *type.fields[was.which()].type, withLocalFields);
  if (type.kind != ir::Kind::Record || type.flavour != ir::Flavour::Plain) {
    if (!differingField(was, comesOut, type)) return {};
    return {{"", ir::printValue(was, type), ir::printValue(comesOut, type)}};
  }
  std::vector<Loss> losses;
  for (std::size_t i = 0; i < type.fields.size(); ++i) {
    const ir::Field &field = type.fields[i];
    if (field.local && !withLocalFields) continue;
    for (Loss &loss : lossesBetween(was.parts()[i], comesOut.parts()[i], *field.type, withLocalFields)) {
      if (!field.isBase) loss.field.insert(0, loss.field.empty() ? field.name : field.name + ".");
      losses.push_back(std::move(loss));
    }
  }
  return losses;
}

} // namespace crdt::search
