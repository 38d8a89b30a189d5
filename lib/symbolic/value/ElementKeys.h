// The parts of an element by which a sequence that is read as a set tells its elements apart.
#pragma once

#include "ir/Type.h"

#include <vector>

namespace crdt::symbolic {

/// A part of an element that is no struct.
struct ElementPart {
  std::vector<unsigned> path; ///< The fields that lead to it from the element.
  const ir::Type *type = nullptr;
};

/// In the order of their declarations.
std::vector<ElementPart> partsOfElement(const ir::Type &element);

/// Some of partsOfElement(), with a bit for each.
using PartMask = unsigned;
inline constexpr unsigned mostMaskedParts = 32;

/// Makes some parts of a stand-in's element its key. The element's other parts may change in place.
void setKeyParts(ir::Type &standIn, PartMask parts);
/// The parts that setKeyParts() has chosen. None for any other Map, whose elements start with their keys.
std::vector<ElementPart> keyPartsOf(const ir::Type &map);

} // namespace crdt::symbolic
