#include "symbolic/value/LeafNames.h"

#include <fmt/format.h>
#include <llvm/ADT/STLExtras.h>
#include <llvm/Support/ErrorHandling.h>

namespace crdt::symbolic {
namespace {

std::string spellKeys(const Layout &container, KeySpeller key) {
  std::vector<std::string> parts;
  for (Term parameter : container.keys) parts.push_back(key(parameter));
  while (container.isSequence() && parts.size() > 1 && parts.back() == "0") parts.pop_back();
  return fmt::format("{}", fmt::join(parts, ", "));
}

} // namespace

LeafNames::Holder LeafNames::descend(Holder outer, KeySpeller key) const {
  Holder at = std::move(outer);
  bool isMapEntry = false;
  while (!at.layout->parts.empty() && at.leaf >= at.layout->parts.front().offset) {
    const Layout &layout = *at.layout;
    std::size_t index = layout.parts.size() - 1;
    while (layout.parts[index].offset > at.leaf) --index;

    if (layout.isContainer()) {
      at.name += "[" + spellKeys(layout, key) + "]";
    } else if (const ir::Field &field = layout.type->fields[index]; layout.type->kind == ir::Kind::Variant) {
      at.name +=
          layout.type->flavour == ir::Flavour::Optional ? ".value()" : ".get<" + field.type->name + ">()";
    } else if (layout.type == &state && index == 0) {
      if (at.name.empty()) at.name = "this";
    } else if (!field.isBase && !(isMapEntry && index == 1)) {
      at.name += (at.name.empty() ? "" : ".") + (field.name.empty() ? std::to_string(index) : field.name);
    }
    isMapEntry = layout.type->kind == ir::Kind::Map && !layout.type->isSet() && !layout.isMembership();
    at.leaf -= layout.parts[index].offset;
    at.layout = layout.parts[index].layout;
  }
  return at;
}

std::string LeafNames::ofHolder(std::string variable, const Layout &layout, unsigned leaf,
                                KeySpeller key) const {
  return descend({std::move(variable), &layout, leaf}, key).name;
}

std::string LeafNames::ofLeaf(std::string variable, const Layout &layout, unsigned leaf,
                              KeySpeller key) const {
  const Holder holder = descend({std::move(variable), &layout, leaf}, key);
  switch (holder.layout->leaves[holder.leaf].role) {
  case Leaf::Role::Scalar:
  case Leaf::Role::Key:
  case Leaf::Role::Fixed: return holder.name;
  case Leaf::Role::Present:
    return fmt::format("{}.{}({})", holder.name, holder.layout->isSequence() ? "has_index" : "contains",
                       spellKeys(*holder.layout, key));
  case Leaf::Role::Length: return holder.name + ".size()";
  case Leaf::Role::Sparse: return holder.name + ".extra_indices()";
  case Leaf::Role::Unsettled: return holder.name + ".is_unsettled()";
  case Leaf::Role::Sorted: return holder.name + ".is_sorted()";
  case Leaf::Role::Which: return holder.name + ".index()";
  case Leaf::Role::Shape: return holder.name + ".target()";
  case Leaf::Role::Address: return fmt::format("{}.target_key({})", holder.name, holder.leaf);
  }
  llvm_unreachable("not a Leaf::Role");
}

} // namespace crdt::symbolic
