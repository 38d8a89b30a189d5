// pair, tuple, and the rest of <utility>.
#include "frontend/library/LibraryModels.h"
#include "frontend/lower/OperandOrder.h"

#include <llvm/ADT/Sequence.h>

#include <algorithm>

namespace crdt::frontend {
namespace tuples {
namespace {

using clang::QualType;

/// The arguments from which each member is made.
std::optional<std::vector<std::vector<Object>>> distribute(ObjectBuilder &b, const LibraryCall &call,
                                                           std::size_t count) {
  std::vector<std::vector<Object>> sources(count);
  if (call.size() == 0) return sources;
  if (classify(call[0].type).name == "piecewise_construct_t")
    return {{membersOf(b, call[1]), membersOf(b, call[2])}};
  bool unpacks =
      call.name == "(construct)" && call.size() == 1 && familyOf(call[0].type) == Family::Tuple &&
      (count != 1 || !b.sameType(call[0].type, classify(call.result).types[0].getNonReferenceType()));
  std::vector<Object> given = unpacks ? membersOf(b, call[0]) : call.from(0).vec();
  if (given.size() != count) return std::nullopt;
  for (std::size_t i = 0; i < count; ++i) sources[i] = {given[i]};
  return sources;
}

Code build(ObjectBuilder &b, const LibraryCall &call, const std::vector<std::vector<Object>> &sources) {
  LibraryType library = classify(call.result);
  const bool isPair = library.name == "pair";
  const bool isInPlace = b.context.cppTypes.livesInPlace(call.result) && call.into;
  // A tuple's members may be built in any order, and libstdc++ starts with the last.
  std::vector<Code> parts;
  for (const unsigned step : llvm::seq<unsigned>(sources.size())) {
    const auto i = static_cast<unsigned>(isPair ? step : sources.size() - 1 - step);
    parts.push_back(b.compute([&] {
      if (!isInPlace) return b.make(library.types[i], sources[i]);
      b.construct(b.field(call.into, i), library.types[i], sources[i]);
      return b.unit();
    }));
  }
  groupOperands(b, parts, isPair ? Sequencing::Fixed : Sequencing::Open);
  if (isInPlace) {
    for (const Code part : parts) b.emit(part);
    return b.unit();
  }
  if (isPair) return b.pairOf(parts[0], parts[1]);
  std::ranges::reverse(parts);
  return b.tupleOf(parts);
}

Code construct(ObjectBuilder &b, const LibraryCall &call) {
  auto sources = distribute(b, call, classify(call.result).types.size());
  return sources ? build(b, call, *sources) : nullptr;
}

Code concatenateTuples(ObjectBuilder &b, const LibraryCall &call) {
  std::vector<std::vector<Object>> sources;
  for (const Object &tuple : call.from(0)) {
    if (familyOf(tuple.type) != Family::Tuple) return nullptr;
    for (const Object &member : membersOf(b, tuple)) sources.push_back({member});
  }
  return build(b, call, sources);
}

Code assign(ObjectBuilder &b, const LibraryCall &call) {
  if (familyOf(call[1].type) != Family::Tuple) return nullptr;
  std::vector<Object> sources = membersOf(b, call[1]);
  for (auto [target, source] : llvm::zip(membersOf(b, call[0].lvalue()), sources))
    if (familyOf(target.type) != Family::Inert) b.assign(target, source);
  return call[0].pointer;
}

Code get(ObjectBuilder &b, const LibraryCall &call) {
  if (familyOf(call[0].type) != Family::Tuple) return nullptr;
  LibraryType library = classify(call[0].type);
  auto index = static_cast<unsigned>(call.templated.numbers.empty()
                                         ? llvm::find_if(library.types,
                                                         [&](QualType each) {
                                                           return each.getCanonicalType() ==
                                                                  call.templated.types[0].getCanonicalType();
                                                         }) -
                                               library.types.begin()
                                         : call.templated.numbers[0]);
  Code member = b.field(call[0].pointer, index);
  return library.types[index]->isReferenceType() ? b.load(member) : member;
}

Code orderFrom(ObjectBuilder &b, Objects left, Objects right) {
  if (left.empty()) return b.integer(b.context.cppTypes.ordering(), 0);
  if (left.size() == 1) return b.threeWay(left[0], right[0]);
  return b.compute([&] {
    Code first = b.hold(b.threeWay(left[0], right[0]));
    return b.choose(
        b.isZero(first), [&] { return orderFrom(b, left.drop_front(), right.drop_front()); },
        [&] { return first; });
  });
}

/// Before C++20, all four orders of pairs and tuples are made from the members' `<`.
Code lessFrom(ObjectBuilder &b, Objects left, Objects right, bool isPair) {
  if (left.empty()) return b.boolean(false);
  const Code before = b.compare(clang::BO_LT, left[0], right[0]);
  if (isPair && left.size() == 1) return before;
  return b.either(before, [&] {
    return b.both(b.negate(b.compare(clang::BO_LT, right[0], left[0])),
                  [&] { return lessFrom(b, left.drop_front(), right.drop_front(), isPair); });
  });
}

/// The members as the library compares them: an array stands for the address of its first element.
std::vector<Object> comparedMembers(ObjectBuilder &b, const Object &tuple, Comparison relation) {
  std::vector<Object> members = membersOf(b, tuple);
  for (Object &member : members) {
    if (!member.type->isArrayType()) continue;
    if (!isEquality(relation)) b.refuse("the order of the addresses of two arrays in a tuple");
    member = b.keep(member.pointer, b.pointerTo(member.type));
  }
  return members;
}

Code equalFrom(ObjectBuilder &b, Objects left, Objects right) {
  if (left.empty()) return b.boolean(true);
  return b.both(b.compare(clang::BO_EQ, left[0], right[0]),
                [&] { return equalFrom(b, left.drop_front(), right.drop_front()); });
}

Code compare(ObjectBuilder &b, const LibraryCall &call) {
  if (familyOf(call[0].type) != Family::Tuple || familyOf(call[1].type) != Family::Tuple) return nullptr;
  if (Code plain = comparePlainly(b, call)) return plain;
  Comparison relation = relationOf(call);
  std::vector<Object> left = comparedMembers(b, call[0], relation),
                      right = comparedMembers(b, call[1], relation);
  bool isPlain = llvm::equal(left, right, [&](const Object &one, const Object &other) {
    return b.sameType(one.type, other.type) &&
           (isEquality(relation) || b.context.isCxx20() || !b.context.traits.holdsFloat(one.type)) &&
           (isEquality(relation) ? b.context.traits.equatesPlainly(one.type)
                                 : b.context.traits.ordersPlainly(one.type));
  });
  auto values = [&](Objects members) {
    std::vector<Code> parts;
    for (const Object &member : members) parts.push_back(b.read(member));
    return b.tupleOf(parts);
  };
  if (isPlain) {
    Code first = values(left);
    return b.compareValues(relation, first, values(right));
  }
  for (Object &member : llvm::concat<Object>(left, right)) member = member.constant();
  using namespace clang;
  if (isEquality(relation))
    return relation == BO_EQ ? equalFrom(b, left, right) : b.negate(equalFrom(b, left, right));
  if (b.context.isCxx20()) return b.compareWithZero(relation, orderFrom(b, left, right));
  if (relation == BO_GT || relation == BO_LE) std::swap(left, right);
  const Code isLess = lessFrom(b, left, right, classify(call[0].type).name == "pair");
  return relation == BO_LT || relation == BO_GT ? isLess : b.negate(isLess);
}

Code swap(ObjectBuilder &b, const LibraryCall &call) {
  if (call.inRanges)
    b.swap(call[0], call[1]);
  else if (familyOf(call[0].type) == Family::Bit)
    b.exchange({b.hold(b.read(call[0])), b.boolType()}, {b.hold(b.read(call[1])), b.boolType()});
  else
    b.exchange(call[0], call[1]);
  return b.unit();
}

Code exchange(ObjectBuilder &b, const LibraryCall &call) {
  if (b.context.cppTypes.mayReferToItself(call[0].type)) return nullptr;
  Object old = b.create(call[0].type, call[0].moved());
  b.assign(call[0], call[1]);
  return b.read(old);
}

Code compareOrdering(ObjectBuilder &b, const LibraryCall &call) {
  Comparison relation = relationOf(call);
  const bool isLeft = familyOf(call[0].type) == Family::Ordering;
  const bool isRight = familyOf(call[1].type) == Family::Ordering;
  if (isLeft && isRight) return b.compareValues(relation, b.read(call[0]), b.read(call[1]));
  if (isLeft) return b.compareWithZero(relation, b.read(call[0]));
  Code ordering = b.read(call[1]);
  Code reversed = b.select(b.equal(ordering, b.integer(ordering->type, 2)), ordering,
                           b.arithmetic(ir::Op::Subtract, b.integer(ordering->type, 0), ordering));
  return b.compareWithZero(relation, reversed);
}

template <Comparison Wanted> Code isOrdering(ObjectBuilder &b, const LibraryCall &call) {
  return b.compareWithZero(Wanted, b.read(call[0]));
}

/// The operators of `std::rel_ops`.
Code deriveComparison(ObjectBuilder &b, const LibraryCall &call) {
  using namespace clang;
  if (familyOf(call[0].type) != Family::None || !b.sameType(call[0].type, call[1].type)) return nullptr;
  Comparison relation = relationOf(call);
  if (relation == BO_NE) return b.negate(b.compare(BO_EQ, call[0], call[1]));
  if (relation == BO_GE) return b.negate(b.compare(BO_LT, call[0], call[1]));
  Code isGreater = b.compare(BO_LT, call[1], call[0]);
  return relation == BO_GT ? isGreater : b.negate(isGreater);
}

constexpr LibraryModel members[] = {{"(construct)", construct, UserCode::Exact},
                                    {"operator=", assign, UserCode::Exact},
                                    {comparisonNames, compare, UserCode::Exact | UserCode::Policies}};

constexpr LibraryModel orderings[] = {
    {comparisonNames, compareOrdering},
    {"(convert)", [](ObjectBuilder &b, const LibraryCall &call) { return b.read(call[0]); }},
};

constexpr LibraryModel functions[] = {
    {"make_pair make_tuple tie forward_as_tuple", construct, UserCode::Exact | UserCode::Policies},
    {"tuple_cat", concatenateTuples, UserCode::Exact},
    {"get", get, UserCode::Exact | UserCode::Policies},
    {"move forward as_const",
     [](ObjectBuilder &, const LibraryCall &call) { return call.size() == 1 ? call[0].pointer : nullptr; },
     UserCode::Exact | UserCode::Policies},
    {"addressof __builtin_addressof", firstArgument, UserCode::Exact | UserCode::Policies},
    {"swap", swap, UserCode::Exact},
    {"operator!= operator> operator<= operator>=", deriveComparison, UserCode::Exact},
    {"exchange", exchange, UserCode::Exact - UserCode::Destructors},
    {"is_eq", isOrdering<clang::BO_EQ>},
    {"is_neq", isOrdering<clang::BO_NE>},
    {"is_lt", isOrdering<clang::BO_LT>},
    {"is_lteq", isOrdering<clang::BO_LE>},
    {"is_gt", isOrdering<clang::BO_GT>},
    {"is_gteq", isOrdering<clang::BO_GE>},
};

} // namespace
} // namespace tuples

std::vector<Object> membersOf(ObjectBuilder &b, const Object &tuple) {
  std::vector<Object> members;
  for (clang::QualType type : classify(tuple.type).types) {
    Code member = b.field(tuple.pointer, static_cast<unsigned>(members.size()));
    if (type->isReferenceType())
      members.push_back({b.hold(b.load(member)), type.getNonReferenceType(),
                         tuple.expiring && type->isRValueReferenceType()});
    else
      members.push_back(tuple.part(member, type));
  }
  return members;
}

std::vector<ModelTable> tupleTables() {
  return {{Family::Tuple, tuples::members},
          {Family::Ordering, tuples::orderings},
          {Family::None, tuples::functions}};
}

} // namespace crdt::frontend
