#include "frontend/library/ThirdPartyModels.h"

#include <llvm/ADT/StringExtras.h>

namespace crdt::frontend {
namespace third_party_models {
namespace {

/// The names whose meaning has been compared with the standard's, in each class of the family that has them.
constexpr std::pair<Family, const char *> sharedNames[] = {
    {Family::Associative,
     "(construct) operator= begin cbegin end cend rbegin crbegin rend crend size empty clear find contains "
     "count lower_bound upper_bound equal_range at operator[] insert emplace emplace_hint try_emplace "
     "insert_or_assign erase merge extract reserve rehash max_load_factor"},
    {Family::Node, "empty (convert) value key mapped"},
    {Family::Sequence,
     "(construct) operator= assign begin cbegin data end cend rbegin crbegin rend crend size empty clear at "
     "operator[] front back push_back emplace_back pop_back insert emplace erase resize reserve "
     "shrink_to_fit"},
    {Family::Iterator, "(construct) (convert) operator= operator++ operator-- operator* operator-> operator+ "
                       "operator- operator+= operator-= operator[]"},
    {Family::Wrapper, "(construct) base operator= operator++ operator-- operator* operator-> operator+ "
                      "operator- operator+= operator-= operator[]"},
    {Family::Optional,
     "(construct) operator= has_value (convert) operator* operator-> value_or reset emplace"},
    {Family::Variant, "(construct) operator= index valueless_by_exception emplace"},
    {Family::Tuple, "(construct) operator="},
    {Family::String, "(construct) (convert) begin end size length empty operator[] front back find rfind "
                     "find_first_of find_last_of find_first_not_of find_last_not_of starts_with ends_with "
                     "contains remove_prefix remove_suffix"},
    {Family::View, "(construct) begin end size empty operator[] front back"},
    {Family::Inert, "(construct) operator="},
    {Family::Stream, "operator<<"},
    {Family::StringStream, "operator<<"},
    {Family::None, "swap erase_if erase get_if holds_alternative visit make_optional any_of all_of none_of "
                   "find find_if find_if_not count count_if sort stable_sort min_element max_element "
                   "lower_bound upper_bound binary_search contains accumulate"},
};

/// Vendors make their orders from `<` alone or from each operator of the elements, as they please. The
/// choice does not show among values that are totally ordered.
bool comparesAlike(ObjectBuilder &b, const LibraryCall &call, Family family) {
  if (relationOf(call) == clang::BO_EQ || family == Family::Iterator || family == Family::Wrapper)
    return true;
  TypeTraits &traits = b.context.traits;
  const bool isMadeOfElements =
      family == Family::Associative || family == Family::Multi || family == Family::Sequence;
  if (isMadeOfElements && relationOf(call) == clang::BO_NE) return true;
  if (family == Family::Optional && relationOf(call) == clang::BO_LT) return true;
  const auto isNothing = [](const Object &side) { return familyOf(side.type) == Family::Inert; };
  return llvm::any_of(call.arguments, isNothing) || llvm::all_of(call.arguments, [&](const Object &side) {
           if (b.target(side.pointer)->kind == ir::Kind::String) return true;
           return relationOf(call) == clang::BO_NE
                      ? traits.equatesPlainly(side.type)
                      : traits.ordersPlainly(side.type) && !traits.holdsFloat(side.type);
         });
}

/// Whether the call is of an overload that has a standard name and another meaning.
bool onlyLooksStandard(ObjectBuilder &b, const LibraryCall &call, Family family) {
  const llvm::StringRef name = call.name;
  // A const `operator[]` inserts nothing.
  if (family == Family::Associative) return name == "operator[]" && call.arguments[0].type.isConstQualified();
  // LLVM searches backwards from before the position, and not from it.
  if (family == Family::String)
    return vendorOf(call) == Vendor::Llvm && call.size() > 2 &&
           (name == "rfind" || name.starts_with("find_last"));
  if (family != Family::Sequence || call.size() == 0 || (name != "(construct)" && name != "operator="))
    return false;
  // A small vector can be moved from one of another size.
  const Object &source = call.arguments.back();
  return source.expiring && !source.temporary && source.pointer && classify(source.type).name == "vector" &&
         !b.sameType(source.type, call.isMember ? call.arguments[0].type : call.result);
}

/// The iterator, with the type that the container itself gives to those of its own.
Object ownIterator(ObjectBuilder &b, const Object &iterator, const ir::Type *container) {
  const ir::Type *own = b.types.iterator(container);
  if (!iterator.pointer || b.target(iterator.pointer) == own ||
      !ir::sameLayout(b.target(iterator.pointer), own))
    return iterator;
  Object retyped = iterator;
  retyped.pointer = b.declare(own);
  b.store(retyped.pointer, b.read(iterator));
  return retyped;
}

/// A multiset or multimap is modelled as a list, whose iterators are stable. The real one moves its elements.
Code thenRearranged(ObjectBuilder &b, const LibraryCall &call, Code result) {
  if (!llvm::is_contained({"insert", "emplace", "erase", "erase_if", "extract", "merge"},
                          llvm::StringRef(call.name)))
    return result;
  if (call.name == "merge") b.refuse("a 'merge' of a '" + b.nameOf(call[0].type) + "'");
  return b.compute([&] {
    const bool givesPlace = !call.isDiscarded && result->type->kind == ir::Kind::Iterator;
    const Code kept = b.hold(givesPlace ? b.indexOf(result) : result);
    b.relocate(call[0].pointer);
    return givesPlace ? b.iteratorAt(call[0].pointer, kept) : kept;
  });
}

} // namespace
} // namespace third_party_models

Vendor vendorOf(const LibraryCall &call) {
  if (call.isMember) return classify(call.arguments[0].type).vendor;
  if (!call.owner.isNull()) return classify(call.owner).vendor;
  // A comparison that C++20 rewrites names no function.
  const bool compares = call.vendor == Vendor::Standard && call.size() == 2 && operatorNamed(call.name) &&
                        familyOf(call.arguments[0].type) == familyOf(call.arguments[1].type);
  return compares ? classify(call.arguments[0].type).vendor : call.vendor;
}

bool sharesStandardModel(ObjectBuilder &b, const LibraryCall &call, Family family) {
  using namespace third_party_models;
  if (vendorOf(call) == Vendor::Standard) return true;
  if (onlyLooksStandard(b, call, family)) return false;
  if (vendorOf(call) == Vendor::Config) return true;
  if (llvm::is_contained(llvm::split(comparisonNames, ' '), call.name))
    return family != Family::None && comparesAlike(b, call, family);
  if (family == Family::Multi) family = Family::Associative;
  if (family == Family::Functor) return classify(call.arguments[0].type).name == "equal_to";
  return llvm::any_of(sharedNames, [&](const auto &row) {
    return row.first == family && llvm::is_contained(llvm::split(row.second, ' '), call.name);
  });
}

LibraryCall standardised(ObjectBuilder &b, const LibraryCall &call) {
  LibraryCall standard = call;
  if (call.isMember &&
      llvm::is_contained({Family::Associative, Family::Multi}, familyOf(call.arguments[0].type)) &&
      (call.name == "erase" || call.name == "extract" || call.name == "emplace_hint" ||
       (call.name != "emplace" && call.size() > 2 && !call.result->isVoidType()))) {
    const ir::Type *container = b.target(call.arguments[0].pointer);
    for (Object &argument : llvm::drop_begin(standard.arguments))
      argument = third_party_models::ownIterator(b, argument, container);
  }
  if (call.isMember || !call.owner.isNull()) return standard;
  // These algorithms take a whole range, as those of `std::ranges` do.
  llvm::StringRef name = call.name;
  standard.inRanges = name.consume_front("c_") || call.vendor == Vendor::Llvm;
  standard.name = name == "is_contained" || name == "linear_search" ? "contains" : name.str();
  return standard;
}

Code withVendorsRules(ObjectBuilder &b, const LibraryCall &call, Code result) {
  // Where the standard class gives a reference, another may give a copy.
  if (!call.returnsReference && !call.isDiscarded && result->type->kind == ir::Kind::Pointer &&
      ir::sameLayout(result->type->element, b.lower(call.result)))
    result = b.compute([&] { return b.copy({b.hold(result), call.result.withConst()}); });
  const LibraryType library = classify(call.isMember ? call[0].type : call.owner);
  if (call.size() > 0 && familyOf(call[0].type) == Family::Multi)
    return third_party_models::thenRearranged(b, call, result);
  if (library.family != Family::Sequence) return result;
  const std::optional<std::int64_t> capacity = library.capacity();
  const bool mayOverflow =
      capacity && llvm::is_contained({"(construct)", "operator=", "assign", "insert", "emplace", "resize"},
                                     llvm::StringRef(call.name));
  // The config promises no more than that any change invalidates references.
  const bool losesReferences = library.vendor == Vendor::Config &&
                               (call.name.starts_with("pop_") || (call.name == "erase" && call.isDiscarded));
  if (capacity && call.name == "reserve") b.refuse("a call of 'reserve' on a static_vector");
  if (!mayOverflow && !losesReferences) return result;
  return b.compute([&] {
    const Code kept = b.hold(result);
    const Code vector = call.isMember ? call[0].pointer : b.spill(kept);
    if (losesReferences) b.relocate(vector);
    if (mayOverflow)
      b.refuseIf(b.less(b.integer(b.types.size(), *capacity), b.size(vector)),
                 "a static_vector that is given more elements than it can hold");
    return kept;
  });
}

bool isUnmodelledStandardMember(llvm::StringRef name) {
  constexpr llvm::StringLiteral names =
      "swap max_size capacity get_allocator value_comp bucket bucket_count bucket_size max_bucket_count "
      "load_factor insert_range append_range prepend_range assign_range copy and_then or_else transform";
  return llvm::is_contained(llvm::split(names, ' '), name) || name.starts_with("(");
}

Code callAs(ObjectBuilder &b, const LibraryCall &call, llvm::StringRef name) {
  LibraryCall renamed = call;
  renamed.name = name.str();
  call.ignoreFrom(0);
  return callStandard(b, renamed);
}

void throwNamedIf(ObjectBuilder &b, Code condition, std::vector<std::string> names) {
  names.emplace_back("std::exception");
  b.when(condition, [&] { b.raise(names); });
}

} // namespace crdt::frontend
