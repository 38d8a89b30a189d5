// bitset, as an array of bools with bit 0 first.
#include "frontend/library/Ranges.h"

namespace crdt::frontend {
namespace bitsets {
namespace {

constexpr unsigned wordBits = 64;

Code bitAt(ObjectBuilder &b, Code bits, Code index) { return b.element(b.iteratorAt(bits, index)); }
Code word(ObjectBuilder &b, ir::Integer number) { return b.integer(b.types.size(), number); }

void eachBit(ObjectBuilder &b, Code bits, llvm::function_ref<void(Code bit, Code index)> visit) {
  b.walk(bits, [&](Code iterator, unsigned) {
    Code bit = b.hold(b.element(iterator));
    visit(bit, b.coerce(b.indexOf(iterator), b.types.size()));
  });
}

Code construct(ObjectBuilder &b, const LibraryCall &call) {
  if (call.size() != 1 || !call[0].type->isIntegerType()) return nullptr;
  Code bits = b.spill(b.zero(b.lower(call.result)));
  Code rest = b.spill(sizeOf(b, call[0]));
  eachBit(b, bits, [&](Code bit, Code) {
    b.store(bit, b.arithmetic(ir::Op::BitAnd, b.load(rest), word(b, 1)));
    b.store(rest, b.arithmetic(ir::Op::ShiftRight, b.load(rest), word(b, 1)));
  });
  return b.load(bits);
}

Code checkedBit(ObjectBuilder &b, const LibraryCall &call) {
  if (call.name != "operator[]")
    throwIf(b, b.lessEqual(b.size(call[0].pointer), sizeOf(b, call[1])), "out_of_range");
  return bitAt(b, call[0].pointer, sizeOf(b, call[1]));
}

Code change(ObjectBuilder &b, const LibraryCall &call) {
  auto apply = [&](Code bit, Code) {
    b.store(bit, call.name == "flip" ? b.negate(b.load(bit))
                 : call.size() > 2   ? b.read(call[2])
                                     : b.boolean(call.name == "set"));
  };
  call.size() == 1 ? eachBit(b, call[0].pointer, apply) : apply(b.hold(checkedBit(b, call)), nullptr);
  return call[0].pointer;
}

Code combine(ObjectBuilder &b, const LibraryCall &call) {
  Code result = call.returnsReference ? call[0].pointer : b.spill(b.read(call[0]));
  eachBit(b, result, [&](Code bit, Code index) {
    Code mine = b.load(bit);
    Code theirs = call.name == "operator~" ? b.boolean(true) : b.load(bitAt(b, call[1].pointer, index));
    b.store(bit, call.name.starts_with("operator&")   ? b.select(mine, theirs, b.boolean(false))
                 : call.name.starts_with("operator|") ? b.select(mine, b.boolean(true), theirs)
                                                      : b.negate(b.equal(mine, theirs)));
  });
  return call.returnsReference ? result : b.load(result);
}

Code summarise(ObjectBuilder &b, const LibraryCall &call) {
  if (call.name == "none") return b.isZero(b.read(call[0]));
  if (call.name == "any") return b.negate(b.isZero(b.read(call[0])));
  bool isNumber = call.name.starts_with("to_");
  if (isNumber && b.target(call[0].pointer)->length > wordBits) return nullptr;
  Code total = b.spill(word(b, 0));
  eachBit(b, call[0].pointer, [&](Code bit, Code index) {
    Code weight = isNumber ? b.arithmetic(ir::Op::ShiftLeft, word(b, 1), index) : word(b, 1);
    b.when(b.load(bit), [&] { b.store(total, b.arithmetic(ir::Op::Add, b.load(total), weight)); });
  });
  return call.name == "all" ? b.equal(b.load(total), b.size(call[0].pointer)) : b.load(total);
}

constexpr LibraryModel members[] = {
    {"(construct)", construct},
    {"size", containerSize},
    {"operator[] test",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return familyOf(call.result) == Family::Bit ? checkedBit(b, call) : b.load(checkedBit(b, call));
     }},
    {"set reset flip", change},
    {"operator& operator| operator^ operator&= operator|= operator^= operator~", combine},
    {"count all any none to_ulong to_ullong", summarise},
    {"operator== operator!=", comparePlainly},
};

} // namespace
} // namespace bitsets

std::vector<ModelTable> bitsetTables() { return {{Family::Bitset, bitsets::members}}; }

} // namespace crdt::frontend
