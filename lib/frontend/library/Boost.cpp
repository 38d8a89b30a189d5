// What Boost's optional, variant, uuid and static_vector do otherwise than the standard library's classes.
#include "frontend/library/Ranges.h"
#include "frontend/library/ThirdPartyModels.h"

namespace crdt::frontend {
namespace boost_models {
namespace {

/// `optional(condition, value)` and `make_optional(condition, value)`.
Code makeConditional(ObjectBuilder &b, const LibraryCall &call) {
  if (call.size() != 2 || !call[0].type->isBooleanType()) return nullptr;
  const ir::Type *type = b.lower(call.result);
  return b.choose(
      b.read(call[0]), [&] { return b.variant(type, 1, b.make(classify(call.result).types[0], call[1])); },
      [&] { return b.zero(type); });
}

Code value(ObjectBuilder &b, const LibraryCall &call) {
  throwNamedIf(b, b.holds(call[0].pointer, 0), {"boost::bad_optional_access", "std::logic_error"});
  return b.alternative(call[0].pointer, 1);
}

Code pointerIfHeld(ObjectBuilder &b, const LibraryCall &call) {
  const Code held = b.alternative(call[0].pointer, 1);
  return b.select(b.holds(call[0].pointer, 1), held, b.zero(held->type));
}

/// Unlike `value_or`, this gives a reference.
Code referenceOr(ObjectBuilder &b, const LibraryCall &call) {
  return b.select(b.holds(call[0].pointer, 1), b.alternative(call[0].pointer, 1), call[1].pointer);
}

Code get(ObjectBuilder &b, const LibraryCall &call) {
  if (call[0].type->isPointerType())
    return familyOf(call[0].type->getPointeeType()) == Family::Variant ? callAs(b, call, "get_if") : nullptr;
  if (familyOf(call[0].type) != Family::Variant) return nullptr;
  const unsigned index = namedAlternative(b, call[0].type, call.templated);
  throwNamedIf(b, b.negate(b.holds(call[0].pointer, index)), {"boost::bad_get"});
  return b.alternative(call[0].pointer, index);
}

Code pushWithinCapacity(ObjectBuilder &b, const LibraryCall &call) {
  const std::optional<std::int64_t> capacity = classify(call[0].type).capacity();
  if (!capacity) return nullptr;
  throwIf(b, b.lessEqual(b.integer(b.types.size(), *capacity), b.size(call[0].pointer)), "bad_alloc");
  return callAs(b, call, call.name);
}

Code capacity(ObjectBuilder &b, const LibraryCall &call) {
  const std::optional<std::int64_t> fixed = classify(call.owner).capacity();
  return fixed ? b.integer(b.types.size(), *fixed) : nullptr;
}

/// `ordered_unique_range` promises that a range is sorted, which all of a container of the same type is.
Code takeOrderedRange(ObjectBuilder &b, const LibraryCall &call) {
  const std::size_t tag = call.isMember ? 1 : 0;
  if (call.size() != tag + 3 || familyOf(call[tag].type) != Family::Unknown) return nullptr;
  const Code source = wholeContainer(b, call[tag + 1], call[tag + 2]);
  if (!source || b.target(source) != b.lower(call.isMember ? call[0].type : call.result)) return nullptr;
  LibraryCall plain = call;
  plain.arguments.erase(plain.arguments.begin() + static_cast<std::ptrdiff_t>(tag));
  return callStandard(b, plain);
}

/// A string literal goes into the one alternative that is a string, unless another could take it.
Code makeVariantOfLiteral(ObjectBuilder &b, const LibraryCall &call) {
  if (!call[0].type->isArrayType() || b.target(call[0].pointer)->kind != ir::Kind::String) return nullptr;
  const LibraryType library = classify(call.result);
  const auto mayTakeIt = [](clang::QualType held) {
    return !held->isArithmeticType() || held->isBooleanType();
  };
  const auto *text = llvm::find_if(library.types, mayTakeIt);
  if (llvm::count_if(library.types, mayTakeIt) != 1 || classify(*text).name != "basic_string") return nullptr;
  return b.variant(b.lower(call.result), static_cast<unsigned>(text - library.types.begin()),
                   textOf(b, call[0]));
}

constexpr UserCode anything = UserCode::Exact | UserCode::Policies;

constexpr LibraryModel optionals[] = {
    {"(construct)", makeConditional, anything},
    {"value", value, anything},
    {"get", [](ObjectBuilder &b, const LibraryCall &call) { return b.alternative(call[0].pointer, 1); },
     anything},
    {"get_ptr", pointerIfHeld, anything},
    {"get_value_or", referenceOr, anything},
    {"is_initialized operator!",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return b.holds(call[0].pointer, call.name == "operator!" ? 0 : 1);
     },
     anything},
};

constexpr LibraryModel sorted[] = {
    {"(construct) insert", takeOrderedRange, UserCode::Exact - UserCode::Effects}};

constexpr LibraryModel variants[] = {
    {"(construct)", makeVariantOfLiteral},
    {"which", [](ObjectBuilder &b, const LibraryCall &call) { return b.which(call[0].pointer); }, anything}};

constexpr LibraryModel sequences[] = {
    {"is_nil", [](ObjectBuilder &b, const LibraryCall &call) { return b.isZero(b.read(call[0])); }},
    {"push_back emplace_back", pushWithinCapacity, UserCode::Exact},
    {"capacity max_size", capacity, UserCode::Exact},
};

constexpr LibraryModel functions[] = {
    {"make_optional", makeConditional, anything},
    {"get", get, anything},
    {"apply_visitor", [](ObjectBuilder &b, const LibraryCall &call) { return callAs(b, call, "visit"); },
     anything},
};

} // namespace
} // namespace boost_models

std::vector<VendorTable> boostTables() {
  using namespace boost_models;
  return {{Vendor::Boost, {Family::Optional, optionals}},
          {Vendor::Boost, {Family::Associative, sorted}},
          {Vendor::Boost, {Family::Variant, variants}},
          {Vendor::Boost, {Family::Sequence, sequences}},
          {Vendor::Boost, {Family::None, functions}}};
}

} // namespace crdt::frontend
