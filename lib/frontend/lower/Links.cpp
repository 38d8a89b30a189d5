#include "frontend/lower/Links.h"

#include "ir/Builder.h"

#include <llvm/ADT/STLExtras.h>

#include <vector>

namespace crdt::frontend {
namespace {

bool reachesKind(const ir::Type *type, llvm::ArrayRef<ir::Kind> kinds, std::vector<const ir::Type *> &seen) {
  if (llvm::is_contained(kinds, type->kind)) return true;
  if (llvm::is_contained(seen, type)) return false;
  seen.push_back(type);
  return (type->element && reachesKind(type->element, kinds, seen)) ||
         llvm::any_of(type->fields,
                      [&](const ir::Field &field) { return reachesKind(field.type, kinds, seen); });
}

/// The type and all that it holds by value.
void collectHeld(const ir::Type *type, std::vector<const ir::Type *> &held) {
  if (llvm::is_contained(held, type)) return;
  held.push_back(type);
  for (const ir::Field &field : type->fields) collectHeld(field.type, held);
  if (type->kind == ir::Kind::Map || type->kind == ir::Kind::Sequence) collectHeld(type->element, held);
}

bool leadsInto(const ir::Type *link, const ir::Type *container) {
  if (container->kind != ir::Kind::Map && container->kind != ir::Kind::Sequence) return false;
  if (link->kind == ir::Kind::Iterator) return ir::sameLayout(link->element, container);
  std::vector<const ir::Type *> held;
  if (link->kind == ir::Kind::Pointer) collectHeld(container->element, held);
  return llvm::is_contained(held, link->element);
}

} // namespace

bool holdsKind(const ir::Type *type, llvm::ArrayRef<ir::Kind> kinds) {
  std::vector<const ir::Type *> seen;
  return reachesKind(type, kinds, seen);
}

bool holdsLink(const ir::Type *type) {
  return holdsKind(type, {ir::Kind::Pointer, ir::Kind::Iterator, ir::Kind::Foreign});
}

bool linksToOwnPart(const ir::Type *type) {
  std::vector<const ir::Type *> held;
  collectHeld(type, held);
  return llvm::any_of(held, [&](const ir::Type *link) {
    if (link->kind != ir::Kind::Pointer && link->kind != ir::Kind::Iterator) return false;
    return llvm::any_of(held, [&](const ir::Type *part) { return ir::sameLayout(part, link->element); });
  });
}

bool linksToOwnElements(const ir::Type *type) {
  std::vector<const ir::Type *> held;
  collectHeld(type, held);
  return llvm::any_of(held, [&](const ir::Type *link) {
    return llvm::any_of(held, [&](const ir::Type *container) { return leadsInto(link, container); });
  });
}

bool linksInto(const ir::Type *holder, const ir::Type *container) {
  std::vector<const ir::Type *> held;
  collectHeld(holder, held);
  return llvm::any_of(held, [&](const ir::Type *link) { return leadsInto(link, container); });
}

} // namespace crdt::frontend
