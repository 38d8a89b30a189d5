#include "ir/Builder.h"

#include <algorithm>
#include <set>
#include <tuple>

namespace crdt::ir {
namespace {

using TypePairs = std::set<std::pair<const Type *, const Type *>>;

bool layoutsMatch(const Type *left, const Type *right, TypePairs &assumed) {
  if (left == right) return true;
  if (left->kind != right->kind) return false;
  if (!assumed.emplace(left, right).second) return true;
  auto fieldsMatch = [&] {
    return std::ranges::equal(left->fields, right->fields, [&](const Field &one, const Field &other) {
      return layoutsMatch(one.type, other.type, assumed);
    });
  };
  switch (left->kind) {
  case Kind::Unit:
  case Kind::Bool:
  case Kind::String: return true;
  case Kind::Int:
  case Kind::Float: return left->bits == right->bits && left->isSigned == right->isSigned;
  case Kind::Opaque:
  case Kind::Foreign: return false;
  case Kind::Record:
  case Kind::Variant:
    return left->flavour != Flavour::Plain && left->flavour == right->flavour && fieldsMatch();
  case Kind::Iterator:
    if (left->element->sharesIteratorType || right->element->sharesIteratorType)
      return left->element->element && right->element->element &&
             layoutsMatch(left->element->element, right->element->element, assumed);
    [[fallthrough]];
  case Kind::Map:
  case Kind::Sequence:
  case Kind::Pointer:
    return left->ordered == right->ordered && layoutsMatch(left->element, right->element, assumed);
  }
  return false;
}

} // namespace

bool sameLayout(const Type *left, const Type *right) {
  TypePairs assumed;
  return layoutsMatch(left, right, assumed);
}

bool TypeTable::Key::operator<(const Key &other) const {
  return std::tie(kind, parts, name) < std::tie(other.kind, other.parts, other.name);
}

Type &TypeTable::add(Kind kind, std::string name) {
  Type &type = module.types.emplace_back();
  type.kind = kind;
  type.name = std::move(name);
  return type;
}

const Type *TypeTable::intern(const Key &key, llvm::function_ref<void(Type &)> complete) {
  if (auto found = interned.find(key); found != interned.end()) return found->second;
  Type &type = add(key.kind, key.name);
  if (complete) complete(type);
  return interned[key] = &type;
}

const Type *TypeTable::unit() { return intern({Kind::Unit, "void"}); }
const Type *TypeTable::boolean() { return intern({Kind::Bool, "bool"}); }

const Type *TypeTable::integer(const std::string &name, unsigned bits, bool isSigned) {
  return intern({Kind::Int, name}, [&](Type &type) {
    type.bits = bits;
    type.isSigned = isSigned;
    if (name == "char") type.flavour = Flavour::Char;
  });
}

const Type *TypeTable::real(const std::string &name, unsigned bits) {
  return intern({Kind::Float, name}, [&](Type &type) { type.bits = bits; });
}

const Type *TypeTable::string() {
  return intern({Kind::String, "std::string"}, [&](Type &type) { type.element = character(); });
}

const Type *TypeTable::pointer(const Type *target) {
  return intern({Kind::Pointer, "", {target}}, [&](Type &type) {
    type.name = target->name + " *";
    type.element = target;
  });
}

const Type *TypeTable::owner(const Type *target, Owning owning) {
  return intern({Kind::Pointer, std::to_string(static_cast<int>(owning)), {target}}, [&](Type &type) {
    type.name = target->name + " *";
    type.flavour = owning == Owning::Raw || owning == Owning::RawArray ? Flavour::Plain : Flavour::Owner;
    type.owning = owning;
    type.element = target;
  });
}

const Type *TypeTable::iterator(const Type *container) {
  if (container->kind == Kind::Foreign)
    return intern({Kind::Foreign, container->name + "::iterator", {container}});
  return intern({Kind::Iterator, "", {container}}, [&](Type &type) {
    type.name = container->name + "::iterator";
    type.element = container;
  });
}

const Type *TypeTable::optional(const Type *held) {
  return intern({Kind::Variant, "", {held}}, [&](Type &type) {
    type.name = "std::optional<" + held->name + ">";
    type.flavour = Flavour::Optional;
    type.fields = {{"nullopt", unit()}, {"value", held}};
  });
}

const Type *TypeTable::tuple(Flavour flavour, const std::vector<const Type *> &parts) {
  bool isPair = flavour == Flavour::Pair;
  return intern({Kind::Record, isPair ? "std::pair<" : "std::tuple<", parts}, [&](Type &type) {
    type.flavour = flavour;
    for (const Type *part : parts) {
      bool isFirst = type.fields.empty();
      type.name += (isFirst ? "" : ", ") + part->name;
      std::string pairName = isFirst ? "first" : "second";
      type.fields.push_back({isPair ? pairName : std::to_string(type.fields.size()), part});
    }
    type.name += ">";
  });
}

const Type *TypeTable::sequence(Flavour flavour, const Type *element, unsigned length) {
  std::string name = "std::vector<" + element->name + ">";
  if (flavour == Flavour::Deque) name = "std::deque<" + element->name + ">";
  if (flavour == Flavour::List) name = "std::list<" + element->name + ">";
  if (flavour == Flavour::Array) name = "std::array<" + element->name + ", " + std::to_string(length) + ">";
  return intern({Kind::Sequence, name, {element}}, [&](Type &type) {
    type.flavour = flavour;
    type.element = element;
    type.length = length;
  });
}

} // namespace crdt::ir
