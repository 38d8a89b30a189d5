#include "ir/Reach.h"

#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/SetVector.h>

#include <utility>

namespace crdt::ir {
namespace {

constexpr std::uint64_t ownSlots = 1, elsewhere = 2;
std::uint64_t targetOfParameter(std::size_t index) {
  return index < 62 ? std::uint64_t{4} << index : elsewhere;
}

bool isLink(const Type *type) { return type->kind == Kind::Pointer || type->kind == Kind::Iterator; }

bool mayPoint(const Type *type) {
  if (type->isScalar()) return false;
  llvm::SmallSetVector<const Type *, 8> parts;
  parts.insert(type);
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const Type *part = parts[i];
    if (isLink(part) || part->kind == Kind::Foreign) return true;
    if (part->element) parts.insert(part->element);
    for (const Field &field : part->fields) parts.insert(field.type);
  }
  return false;
}

/// The slot within which `pointer` plainly points, or null.
Code slotOf(Code pointer) {
  while (pointer->op == Op::Field || pointer->op == Op::Alternative) pointer = pointer->operands[0];
  return pointer->op == Op::Local ? pointer : nullptr;
}

} // namespace

Reach::Reach(const Node &call) : call(call) {
  enter(*call.function);
  for (std::size_t i = 0; i < functions.size(); ++i) collect(functions.begin()[i].first->body);
}

bool Reach::anyNode(llvm::function_ref<bool(Code)> matches) const { return llvm::any_of(nodes, matches); }

bool Reach::hasEffects() {
  settle();
  const Places writes = functions[call.function].writes & ~ownSlots;
  const bool givesValue = call.type->kind != Kind::Unit && !isLink(call.type);
  return (writes & elsewhere) != 0 || (givesValue && writes != 0);
}

bool Reach::isNoticeable(bool mindsUnsupported) {
  return hasEffects() || anyNode([&](Code node) {
           return node->op == Op::Throw || node->op == Op::Subscript ||
                  (mindsUnsupported && node->op == Op::Unsupported) ||
                  (node->op == Op::Fail && !node->undefined);
         });
}

std::optional<std::vector<unsigned>> Reach::changedArguments() {
  settle();
  const Places writes = functions[call.function].writes;
  if ((writes & elsewhere) != 0 || anyNode([](Code node) { return node->op == Op::Subscript; }))
    return std::nullopt;
  std::vector<unsigned> changed;
  for (unsigned i = 0; i < call.function->parameters; ++i)
    if ((writes & targetOfParameter(i)) != 0) changed.push_back(i);
  return changed;
}

void Reach::enter(const Function &function) {
  auto [entry, isNew] = functions.try_emplace(&function);
  if (!isNew) return;
  entry->second.slots.resize(function.slots.size());
  for (unsigned i = 0; i < function.parameters; ++i)
    entry->second.slots[i] = isLink(function.slots[i].type) ? targetOfParameter(i) : elsewhere;
}

void Reach::collect(Code node) {
  nodes.push_back(node);
  if (node->op == Op::Call) enter(*node->function);
  for (const Code operand : node->executed()) collect(operand);
}

void Reach::settle() {
  for (bool changed = true; std::exchange(changed, false);)
    for (auto &[function, behaviour] : llvm::reverse(functions)) {
      const Behaviour before = behaviour;
      follow(function->body, behaviour);
      changed = changed || behaviour != before;
    }
}

/// Adds what `node` does to the behaviour of its function, and gives where its value may lead.
Reach::Places Reach::follow(Code node, Behaviour &self) {
  llvm::SmallVector<Places, 4> operands;
  Places any = 0;
  for (const Code operand : node->executed()) any |= operands.emplace_back(follow(operand, self));
  switch (node->op) {
  case Op::Local: return ownSlots;
  case Op::Allocate: self.leaks |= any; return ownSlots;
  case Op::Replica:
  case Op::Shared: return elsewhere;
  case Op::Arbitrary: self.writes |= elsewhere; break;
  case Op::Load: any = contents(node->operands[0], operands[0], self); break;
  case Op::Store:
    self.writes |= operands[0];
    if (const Code slot = slotOf(node->operands[0]))
      self.slots[slot->index] |= operands[1];
    else
      self.leaks |= operands[1];
    break;
  case Op::Insert:
  case Op::InsertAt: self.leaks |= operands[1]; [[fallthrough]];
  case Op::Erase:
  case Op::Extract:
  case Op::Release:
  case Op::Relocate: self.writes |= operands[0]; [[fallthrough]];
  case Op::Subscript: // See LookupsOnly.
  case Op::Find:
  case Op::LowerBound:
  case Op::UpperBound: any = operands[0]; break;
  case Op::Block: any = operands.empty() ? 0 : operands.back(); break;
  case Op::Return: self.returns |= any; break;
  case Op::Call: any = followCall(functions[node->function], operands, self); break;
  default: break;
  }
  return any != 0 && mayPoint(node->type) ? any : 0;
}

/// Where the pointers that are read through `pointer` may lead.
Reach::Places Reach::contents(Code pointer, Places places, const Behaviour &self) {
  if (const Code slot = slotOf(pointer)) return self.slots[slot->index] | self.leaks;
  Places all = (places & ~ownSlots) != 0 ? elsewhere : 0;
  if ((places & ownSlots) == 0) return all;
  for (const Places held : self.slots) all |= held;
  return all | self.leaks;
}

Reach::Places Reach::followCall(const Behaviour &callee, llvm::ArrayRef<Places> arguments, Behaviour &self) {
  auto asSeenHere = [&](Places places) {
    Places seen = places & elsewhere;
    for (auto [index, argument] : llvm::enumerate(arguments))
      if ((places & targetOfParameter(index)) != 0) seen |= argument;
    return seen;
  };
  self.writes |= asSeenHere(callee.writes);
  self.leaks |= asSeenHere(callee.leaks);
  return asSeenHere(callee.returns) | (callee.returns & ownSlots);
}

} // namespace crdt::ir
