// <random> and `rand`. A `random_device` gives arbitrary values. An engine is its seed and the number of
// values that it has given, and what it gives next is a function of those two.
#include "frontend/library/Ranges.h"

#include <cstdint>

namespace crdt::frontend {
namespace chance {
namespace {

using clang::QualType;

/// Drawing a value costs the interpreter one step of the engine for each value drawn before.
constexpr ir::Integer mostDiscarded = 100'000;

Code seedOf(ObjectBuilder &b, const Object &engine) { return b.field(engine.pointer, 0); }
Code positionOf(ObjectBuilder &b, const Object &engine) { return b.field(engine.pointer, 1); }
bool isDevice(QualType type) { return classify(type).name == "random_device"; }

const ir::Type *unsignedOf(ObjectBuilder &b, unsigned bits) {
  if (bits == 64) return b.types.size();
  return b.types.integer(bits == 32 ? "unsigned int" : "unsigned int : " + std::to_string(bits), bits, false);
}

struct KnownEngine {
  const char *name;
  unsigned bits;
};

KnownEngine identify(ObjectBuilder &b, QualType engine) {
  using Numbers = llvm::ArrayRef<std::int64_t>;
  const LibraryType library = classify(engine);
  const Numbers numbers = library.numbers;
  if (library.name == "mersenne_twister_engine") {
    if (numbers.take_front(4) == Numbers({32, 624, 397, 31})) return {"mt19937", 32};
    if (numbers.take_front(4) == Numbers({64, 312, 156, 31})) return {"mt19937_64", 64};
  }
  if (numbers == Numbers({48271, 0, 2147483647})) return {"minstd_rand", 31};
  if (numbers == Numbers({16807, 0, 2147483647})) return {"minstd_rand0", 31};
  b.refuse("a random number from a '" + library.name.str() + "'");
}

/// The seed as the builtin `draw` takes it: nothing, a number, or a colon and then those of a `seed_seq`.
Code seedText(ObjectBuilder &b, Objects source, bool isSequence) {
  auto digits = [&](const Object &number) {
    return b.builtin("integer_text", b.types.string(), {b.coerce(b.read(number), b.types.size())});
  };
  if (!isSequence) {
    if (source.empty()) return b.text("");
    if (classify(source[0].type).name == "seed_seq") return b.load(seedOf(b, source[0]));
    if (!source[0].type->isIntegerType()) b.refuse("a seed of type '" + b.nameOf(source[0].type) + "'");
    return digits(source[0]);
  }
  const Code text = b.spill(b.text(":"));
  auto add = [&](const Object &number, unsigned) {
    b.store(text, concatenate(b, b.load(text), concatenate(b, digits(number), b.text(" "))));
  };
  source.size() == 1 ? forEach(b, source[0], add) : forEach(b, source[0], source[1], add);
  return b.load(text);
}

Code seed(ObjectBuilder &b, const LibraryCall &call) {
  const Objects source = call.from(call.isMember ? 1 : 0);
  const QualType type = call.isMember ? call[0].type : call.result;
  if (isDevice(type)) return b.unit();
  const Code text = seedText(b, source, classify(type).name == "seed_seq");
  const Code seeded = b.tupleOf({text, b.integer(b.types.size(), 0)});
  if (!call.isMember) return seeded;
  b.store(call[0].pointer, seeded);
  return b.unit();
}

Code discard(ObjectBuilder &b, const LibraryCall &call) {
  const Code count = b.hold(sizeOf(b, call[1]));
  b.refuseIf(b.less(b.integer(count->type, mostDiscarded), count), "a 'discard' of so many random numbers");
  b.store(positionOf(b, call[0]), b.arithmetic(ir::Op::Add, b.load(positionOf(b, call[0])), count));
  return b.unit();
}

/// Steps the engine as `distribution` does, with `bounds` for its two parameters, and gives the value drawn.
Code drawFrom(ObjectBuilder &b, const Object &engine, const std::string &distribution, const ir::Type *type,
              llvm::ArrayRef<Code> bounds) {
  auto draw = [&](const char *builtin, const ir::Type *result) {
    std::vector<Code> operands = {b.text(identify(b, engine.type).name), b.load(seedOf(b, engine)),
                                  b.load(positionOf(b, engine)), b.text(distribution)};
    llvm::append_range(operands, bounds);
    return b.builtin(builtin, result, operands);
  };
  const Code drawn = b.hold(draw("draw", type));
  b.store(positionOf(b, engine), draw("position_after_draw", b.types.size()));
  return drawn;
}

Code drawBits(ObjectBuilder &b, const LibraryCall &call) {
  if (isDevice(call[0].type)) return b.arbitrary(unsignedOf(b, 32), "random_device()");
  return drawFrom(b, call[0], "", unsignedOf(b, identify(b, call[0].type).bits), {});
}

Code makeDistribution(ObjectBuilder &b, const LibraryCall &call) {
  const ir::Type *type = b.lower(call.result);
  if (type->kind != ir::Kind::Record) return nullptr;
  type = type->fields[0].type;
  Code low = call.size() > 0 ? b.coerce(b.read(call[0]), type) : b.integer(type, 0);
  if (classify(call.result).name == "bernoulli_distribution") low = call.size() > 0 ? low : b.real(type, 0.5);
  return b.tupleOf({low, call.size() > 1
                             ? b.coerce(b.read(call[1]), type)
                             : b.integer(type, type->kind == ir::Kind::Int ? type->highest() : 1)});
}

/// One value from the engine, wrapped into the bounds if it lies outside them, so that a proof sees them.
Code drawWithin(ObjectBuilder &b, const LibraryCall &call) {
  if (familyOf(call[1].type) != Family::Engine) return nullptr;
  const ir::Type *type = b.lower(call.result);
  const Code low = b.hold(b.load(b.field(call[0].pointer, 0)));
  const Code high = b.hold(b.load(b.field(call[0].pointer, 1)));
  const bool isReal = type->kind == ir::Kind::Float;
  const char *kind = type->kind == ir::Kind::Bool ? "bool" : !isReal ? "integer" : type->name.c_str();
  if (type->kind != ir::Kind::Bool)
    b.undefinedIf(b.less(high, low), "a distribution whose upper bound is below its lower bound");
  const Code drawn = isDevice(call[1].type)
                         ? b.hold(b.arbitrary(type, classify(call[0].type).name.str() + "()"))
                         : drawFrom(b, call[1], kind, type, {low, high});
  if (type->kind == ir::Kind::Bool)
    return b.select(b.lessEqual(low, b.real(low->type, 0)), b.boolean(false),
                    b.select(b.less(low, b.real(low->type, 1)), drawn, b.boolean(true)));
  const Code fits = b.both(b.lessEqual(low, drawn),
                           [&] { return isReal ? b.less(drawn, high) : b.lessEqual(drawn, high); });
  if (isReal) return b.select(fits, drawn, low);
  auto wide = [&](Code number) { return b.coerce(number, b.types.size()); };
  auto minus = [&](Code left, Code right) { return b.arithmetic(ir::Op::Subtract, left, right); };
  return b.choose(
      fits, [&] { return drawn; },
      [&] {
        const Code width = b.hold(minus(wide(high), wide(low)));
        const Code offset = b.arithmetic(ir::Op::Remainder, wide(drawn), b.plus(width, 1));
        return b.coerce(minus(wide(high), minus(width, offset)), drawn->type);
      });
}

/// Whether `value` plainly takes in a clock or a random source, itself or through the slots that it reads.
bool comesFromReading(const ir::Module &module, Code value, std::vector<Code> &seenSlots) {
  auto recurse = [&](Code inner) { return comesFromReading(module, inner, seenSlots); };
  if (value->op != ir::Op::Local)
    return value->op == ir::Op::Arbitrary || llvm::any_of(value->operands, recurse);
  if (llvm::is_contained(seenSlots, value)) return false;
  seenSlots.push_back(value);
  return llvm::any_of(module.nodes, [&](const ir::Node &node) {
    return node.op == ir::Op::Store && node.operands[0] == value && recurse(node.operands[1]);
  });
}

/// `rand` is taken to be random, which it is not after a fixed seed.
Code seedCLibrary(ObjectBuilder &b, const LibraryCall &call) {
  if (std::vector<Code> seenSlots; !comesFromReading(b.types.module, call[0].pointer, seenSlots))
    b.refuse("a call of '" + call.name + "' with a seed that may be fixed");
  return b.unit();
}

constexpr LibraryModel engines[] = {
    {"(construct) seed", seed, UserCode::Exact}, {"discard", discard}, {"operator()", drawBits}};
constexpr LibraryModel distributions[] = {
    {"(construct)", makeDistribution}, {"operator()", drawWithin}, {"reset", noEffect}};

constexpr LibraryModel functions[] = {
    {"rand random lrand48",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return b.arbitrary(unsignedOf(b, 31), call.name + "()");
     }},
    {"srand srandom", seedCLibrary},
};

} // namespace
} // namespace chance

std::vector<ModelTable> randomTables() {
  return {{Family::Engine, chance::engines},
          {Family::Distribution, chance::distributions},
          {Family::None, chance::functions}};
}

} // namespace crdt::frontend
