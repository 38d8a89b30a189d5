#include "symbolic/value/ElementKeys.h"

#include <llvm/ADT/STLExtras.h>

namespace crdt::symbolic {

std::vector<ElementPart> partsOfElement(const ir::Type &element) {
  if (element.kind == ir::Kind::Unit) return {};
  if (element.kind != ir::Kind::Record) return {{{}, &element}};
  std::vector<ElementPart> parts;
  for (auto [index, field] : llvm::enumerate(element.fields))
    for (ElementPart &part : partsOfElement(*field.type)) {
      part.path.insert(part.path.begin(), index);
      parts.push_back(std::move(part));
    }
  return parts;
}

// A Map has no other use for its `length`.
void setKeyParts(ir::Type &standIn, PartMask parts) {
  standIn.key = standIn.element;
  standIn.length = parts;
}

std::vector<ElementPart> keyPartsOf(const ir::Type &map) {
  if (map.kind != ir::Kind::Map || map.length == 0) return {};
  std::vector<ElementPart> chosen;
  for (auto [index, part] : llvm::enumerate(partsOfElement(*map.element)))
    if (index < mostMaskedParts && ((map.length >> index) & 1U) != 0) chosen.push_back(part);
  return chosen;
}

} // namespace crdt::symbolic
