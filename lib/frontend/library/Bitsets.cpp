// bitset, as an array of bools with bit 0 first; and the functions of the bits of a number.
#include "frontend/library/Ranges.h"
#include "frontend/lower/ByteImage.h"

#include <bit>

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

Code shiftBits(ObjectBuilder &b, const LibraryCall &call) {
  if (!call.isMember) return nullptr;
  const Code before = b.spill(b.read(call[0])), count = b.hold(sizeOf(b, call[1]));
  const Code result = call.returnsReference ? call[0].pointer : b.declare(b.target(before));
  const bool isUp = call.name.starts_with("operator<<");
  b.clear(result);
  eachBit(b, result, [&](Code bit, Code index) {
    index = b.hold(index);
    const Code isInside = isUp ? b.lessEqual(count, index)
                               : b.less(count, b.arithmetic(ir::Op::Subtract, b.size(before), index));
    b.when(isInside, [&] {
      b.store(bit,
              b.load(bitAt(b, before, b.arithmetic(isUp ? ir::Op::Subtract : ir::Op::Add, index, count))));
    });
  });
  return call.returnsReference ? result : b.load(result);
}

/// The bits of the first argument, as an unsigned number of its width.
Code bitsOf(ObjectBuilder &b, const LibraryCall &call) {
  const Code number = b.read(call[0]);
  const unsigned width = number->type->bits;
  if (number->type->kind != ir::Kind::Int) b.refuse("the bits of a '" + number->type->name + "'");
  return b.hold(b.coerce(number, b.types.integer("uint" + std::to_string(width) + "_t", width, false)));
}

/// A builtin whose result is at most `most`. Its type tells a proof so.
Code counted(ObjectBuilder &b, const char *builtin, Code bits, unsigned most) {
  const auto width = static_cast<unsigned>(std::bit_width(most));
  const ir::Type *small = b.types.integer("unsigned int : " + std::to_string(width), width, false);
  return b.coerce(b.builtin(builtin, small, {bits}), b.types.standardInt());
}

Code highestBit(ObjectBuilder &b, Code bits) { return counted(b, "highest_bit", bits, bits->type->bits - 1); }
Code ordinary(ObjectBuilder &b, ir::Integer number) { return b.integer(b.types.standardInt(), number); }

Code countRun(ObjectBuilder &b, const LibraryCall &call) {
  const llvm::StringRef name = call.name;
  Code bits = bitsOf(b, call);
  const unsigned width = bits->type->bits;
  if (name.ends_with("_one")) bits = b.hold(b.arithmetic(ir::Op::Subtract, b.integer(bits->type, -1), bits));
  const Code run = name.starts_with("countl") || name.contains("clz")
                       ? b.arithmetic(ir::Op::Subtract, ordinary(b, width - 1), highestBit(b, bits))
                       : counted(b, "lowest_bit", bits, width - 1);
  if (name.contains("ffs")) return b.select(b.isZero(bits), ordinary(b, 0), b.plus(run, 1));
  if (name.starts_with("count")) return b.select(b.isZero(bits), ordinary(b, width), run);
  b.undefinedIf(b.isZero(bits), "'" + call.name + "' of zero");
  return run;
}

Code countOnes(ObjectBuilder &b, const LibraryCall &call) {
  const Code bits = bitsOf(b, call);
  const Code ones = counted(b, "popcount", bits, bits->type->bits);
  if (call.name == "has_single_bit") return b.equal(ones, ordinary(b, 1));
  return llvm::StringRef(call.name).contains("parity") ? b.arithmetic(ir::Op::Remainder, ones, ordinary(b, 2))
                                                       : ones;
}

Code powerOfTwo(ObjectBuilder &b, const LibraryCall &call) {
  const Code bits = bitsOf(b, call), one = b.integer(bits->type, 1);
  if (call.name == "bit_width")
    return b.select(b.isZero(bits), ordinary(b, 0), b.plus(highestBit(b, bits), 1));
  if (call.name == "bit_floor")
    return b.select(b.isZero(bits), bits, b.arithmetic(ir::Op::ShiftLeft, one, highestBit(b, bits)));
  const Code below = b.arithmetic(ir::Op::Subtract, bits, one);
  return b.select(b.lessEqual(bits, one), one,
                  b.arithmetic(ir::Op::ShiftLeft, one, b.plus(highestBit(b, below), 1)));
}

Code rotate(ObjectBuilder &b, const LibraryCall &call) {
  const Code bits = bitsOf(b, call);
  const auto withinWidth = [&](Code count) {
    return b.hold(b.arithmetic(ir::Op::BitAnd, count, word(b, bits->type->bits - 1)));
  };
  Code up = withinWidth(sizeOf(b, call[1]));
  Code down = withinWidth(b.arithmetic(ir::Op::Subtract, word(b, bits->type->bits), up));
  if (call.name == "rotr") std::swap(up, down);
  return b.arithmetic(ir::Op::BitOr, b.arithmetic(ir::Op::ShiftLeft, bits, up),
                      b.arithmetic(ir::Op::ShiftRight, bits, down));
}

/// An object has an image only on a little-endian machine, where `htonl` and its like swap too.
Code swapBytes(ObjectBuilder &b, const LibraryCall &call) {
  ByteImage image = imageOf(b, call[0]);
  std::ranges::reverse(image);
  const Object swapped{b.declare(b.lower(call.result)), call.result};
  storeImage(b, swapped, image);
  return b.read(swapped);
}

constexpr LibraryModel functions[] = {
    {"countl_zero countl_one countr_zero countr_one __builtin_clz __builtin_clzl __builtin_clzll "
     "__builtin_ctz "
     "__builtin_ctzl __builtin_ctzll __builtin_ffs __builtin_ffsll",
     countRun},
    {"popcount has_single_bit __builtin_popcount __builtin_popcountl __builtin_popcountll __builtin_parity "
     "__builtin_parityll",
     countOnes},
    {"bit_width bit_floor bit_ceil", powerOfTwo},
    {"rotl rotr", rotate},
    {"byteswap __builtin_bswap16 __builtin_bswap32 __builtin_bswap64 htonl htons ntohl ntohs", swapBytes},
    {"bit_cast",
     [](ObjectBuilder &b, const LibraryCall &call) { return reinterpreted(b, call[0], call.result); },
     UserCode::Exact},
};

constexpr LibraryModel members[] = {
    {"operator<< operator>> operator<<= operator>>=", shiftBits},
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

std::vector<ModelTable> bitsetTables() {
  return {{Family::Bitset, bitsets::members}, {Family::None, bitsets::functions}};
}

} // namespace crdt::frontend
