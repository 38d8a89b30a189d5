// string and string_view. Most of what they do is a pure function of values.
#include "frontend/library/ByteRanges.h"
#include "frontend/library/Ranges.h"
#include "frontend/lower/Declarations.h"

#include <clang/AST/DeclCXX.h>

namespace crdt::frontend {
namespace strings {
namespace {

using clang::QualType;

constexpr ir::Integer longestRepeat = 1 << 20;

Code sizeValue(ObjectBuilder &b, ir::Integer number) { return b.integer(b.types.size(), number); }
Code npos(ObjectBuilder &b) { return sizeValue(b, -1); }
Code length(ObjectBuilder &b, Code text) { return b.builtin("length", b.types.size(), {text}); }
Code sizeOr(ObjectBuilder &b, Objects arguments, std::size_t index, Code otherwise) {
  return index < arguments.size() ? sizeOf(b, arguments[index]) : otherwise;
}

bool isOwnText(const Object &text) { return classify(text.type).name == "basic_string"; }
Code narrowed(ObjectBuilder &b, Code piece) {
  return b.context.textViews.mark(piece, TextViews::Role::Narrows);
}

/// A view of a string, or a copy of a view.
Code viewOf(ObjectBuilder &b, const Object &text) {
  if (b.target(text.pointer)->kind != ir::Kind::String) b.refuse("a view of a '" + b.nameOf(text.type) + "'");
  return isOwnText(text) ? b.context.textViews.mark(b.read(text), TextViews::Role::Makes) : b.read(text);
}

/// Throws if `start` lies beyond the text. A slice of a view is a view.
Code slice(ObjectBuilder &b, Code text, Code start, Code count) {
  if (start->op != ir::Op::Constant || start->integer != 0)
    throwIf(b, b.less(length(b, text), start), "out_of_range");
  return narrowed(b, b.builtin("substring", b.types.string(), {text, start, count}));
}

Code repeated(ObjectBuilder &b, Code count, Code letter) {
  if (count->op != ir::Op::Constant || count->integer > longestRepeat)
    b.refuseIf(b.less(sizeValue(b, longestRepeat), count), "a string of more than a million characters");
  return b.builtin("repeat", b.types.string(), {count, b.coerce(letter, b.types.character())});
}

Code prefix(ObjectBuilder &b, Code cString, const Object &count) {
  b.refuseIf(b.less(length(b, cString), sizeOf(b, count)), "characters beyond the end of a C string");
  return slice(b, cString, sizeValue(b, 0), sizeOf(b, count));
}

/// Whether `text` is a pointer into an array of characters, as opposed to one into a string.
bool pointsIntoBuffer(ObjectBuilder &b, const Object &text) {
  return text.pointer && text.type->isPointerType() && text.type->getPointeeType()->isCharType() &&
         llvm::is_contained({ir::Kind::Pointer, ir::Kind::Iterator}, b.target(text.pointer)->kind);
}

/// A copy of `count` characters of a buffer, or with no count of those before the first null.
Code copyOfBuffer(ObjectBuilder &b, const Object &buffer, Code count) {
  const Code text = b.spill(b.text(""));
  const Code index = b.spill(sizeValue(b, 0));
  b.loop([&](unsigned done) {
    if (count) b.exitIf(b.lessEqual(count, b.load(index)), done);
    const Code letter = b.hold(b.load(b.element(b.advanced(b.iteratorTo(b.read(buffer)), b.load(index)))));
    if (!count) b.exitIf(b.isZero(letter), done);
    b.store(text, concatenate(b, b.load(text), repeated(b, sizeValue(b, 1), letter)));
    b.store(index, b.plus(b.load(index), 1));
  });
  return b.load(text);
}

/// The text that the arguments of a constructor, `append`, `assign` or `insert` describe.
Code described(ObjectBuilder &b, Objects source) {
  if (source.empty()) return b.text("");
  const bool isCounted = source.size() == 2 && source[1].type->isIntegerType();
  if (pointsIntoBuffer(b, source[0]) && (source.size() == 1 || isCounted))
    return copyOfBuffer(b, source[0], isCounted ? b.hold(sizeOf(b, source[1])) : nullptr);
  if (source.size() == 1 && classify(source[0].type).name != "initializer_list")
    return isOwnText(source[0]) ? b.take(source[0], false) : textOf(b, source[0]);
  if (source[0].type->isIntegerType()) return repeated(b, sizeOf(b, source[0]), b.read(source[1]));
  if (source.size() > 1 && source[1].type->isIntegerType()) {
    Code text = textOf(b, source[0]);
    if (familyOf(source[0].type) == Family::String)
      return slice(b, text, sizeOf(b, source[1]), sizeOr(b, source, 2, npos(b)));
    if (source.size() == 3) return slice(b, text, sizeOf(b, source[1]), sizeOf(b, source[2]));
    return prefix(b, text, source[1]);
  }
  Code text = b.spill(b.text(""));
  auto add = [&](const Object &letter, unsigned) {
    b.store(text, concatenate(b, b.load(text), repeated(b, sizeValue(b, 1), b.read(letter))));
  };
  source.size() == 1 ? forEach(b, source[0], add) : forEachCopied(b, source[0], source[1], add);
  return b.load(text);
}

Code construct(ObjectBuilder &b, const LibraryCall &call) {
  if (classify(call.result).name == "basic_string")
    return described(b, withoutPolicies(b, call.result, call.from(0)));
  if (call.size() == 1) return viewOf(b, call[0]);
  return call[1].type->isIntegerType() ? prefix(b, viewOf(b, call[0]), call[1]) : nullptr;
}

Code become(ObjectBuilder &b, const LibraryCall &call, Code text) {
  b.store(call[0].pointer, text);
  return call.returnsReference ? call[0].pointer : b.unit();
}

Code assign(ObjectBuilder &b, const LibraryCall &call) {
  if (call.size() != 2 || !b.sameType(call[0].type, call[1].type))
    return become(b, call, described(b, call.from(1)));
  b.assign(call[0], call[1]);
  return call[0].pointer;
}

/// An rvalue operand lends its buffer to the result. Of two, libstdc++ takes the left one's if it has room.
Code join(ObjectBuilder &b, const LibraryCall &call) {
  auto lends = [&](const Object &side) {
    return isOwnText(side) && side.expiring && !side.type.isConstQualified();
  };
  if (!lends(call[0])) {
    const Code left = b.hold(textOf(b, call[0]));
    return concatenate(b, left, described(b, call[1]));
  }
  const Code right = b.hold(textOf(b, call[1]));
  const Code joined = b.hold(concatenate(b, b.take(call[0], false), right));
  if (b.isEmptiedByMove(call[1]) && isOwnText(call[1]))
    b.store(call[1].pointer, b.unspecified(b.read(call[1]), "a use of what a move has left behind"));
  return joined;
}

Code splice(ObjectBuilder &b, const LibraryCall &call, Code start, Code count, Code inserted) {
  throwIf(b, b.less(length(b, b.read(call[0])), start), "out_of_range");
  return become(b, call, b.builtin("replace", b.types.string(), {b.read(call[0]), start, count, inserted}));
}

Code insert(ObjectBuilder &b, const LibraryCall &call) {
  Code inserted = b.hold(described(b, call.from(2)));
  if (call[1].type->isIntegerType()) return splice(b, call, sizeOf(b, call[1]), sizeValue(b, 0), inserted);
  Code index = b.hold(b.coerce(b.indexOf(b.read(call[1])), b.types.size()));
  b.emit(splice(b, call, index, sizeValue(b, 0), inserted));
  return b.iteratorAt(call[0].pointer, index);
}

Code erase(ObjectBuilder &b, const LibraryCall &call) {
  if (call.size() > 1 && !call[1].type->isIntegerType()) return eraseIterators(b, call);
  return splice(b, call, sizeOr(b, call.from(0), 1, sizeValue(b, 0)), sizeOr(b, call.from(0), 2, npos(b)),
                b.text(""));
}

Code replace(ObjectBuilder &b, const LibraryCall &call) {
  if (!call[1].type->isIntegerType()) return nullptr;
  return splice(b, call, sizeOf(b, call[1]), sizeOf(b, call[2]), b.hold(described(b, call.from(3))));
}

Code trim(ObjectBuilder &b, const LibraryCall &call) {
  Code text = b.hold(b.read(call[0]));
  Code count = sizeOr(b, call.from(0), 1, sizeValue(b, 1));
  b.undefinedIf(b.less(length(b, text), count), "'" + call.name + "' on a string that is too short");
  if (call.name == "remove_prefix") return become(b, call, slice(b, text, count, npos(b)));
  return become(b, call,
                slice(b, text, sizeValue(b, 0), b.arithmetic(ir::Op::Subtract, length(b, text), count)));
}

Code resize(ObjectBuilder &b, const LibraryCall &call) {
  Code padding =
      repeated(b, sizeOf(b, call[1]), call.size() > 2 ? b.read(call[2]) : b.integer(b.types.character(), 0));
  return become(b, call,
                slice(b, concatenate(b, b.read(call[0]), padding), sizeValue(b, 0), sizeOf(b, call[1])));
}

Code character(ObjectBuilder &b, const LibraryCall &call) {
  Code size = b.hold(length(b, b.read(call[0])));
  bool isEdge = call.size() == 1;
  if (isEdge) b.undefinedIf(b.isZero(size), "'" + call.name + "' of an empty string");
  Code index = b.hold(call.name == "front" ? sizeValue(b, 0)
                      : isEdge             ? b.arithmetic(ir::Op::Subtract, size, sizeValue(b, 1))
                                           : sizeOf(b, call[1]));
  if (call.name == "at") throwIf(b, b.lessEqual(size, index), "out_of_range");
  // Only a string, and not a view, has a null character at its end.
  if (call.name == "operator[]")
    b.undefinedIf(isOwnText(call[0]) ? b.less(size, index) : b.lessEqual(size, index),
                  "an index beyond the end of a string");
  auto inPlace = [&] { return b.element(b.iteratorAt(call[0].pointer, index)); };
  if (call.name != "operator[]") return inPlace();
  return b.choose(b.less(index, size), inPlace, [&] { return b.spill(b.integer(b.types.character(), 0)); });
}

Code search(ObjectBuilder &b, const LibraryCall &call) {
  if (call.size() > 3) return nullptr;
  bool backwards = call.name == "rfind" || call.name.starts_with("find_last");
  return b.builtin(call.name, b.types.size(),
                   {b.read(call[0]), textOf(b, call[1]),
                    sizeOr(b, call.from(0), 2, backwards ? npos(b) : sizeValue(b, 0))});
}

/// The result of `compare` or `strcmp`. Only its sign is specified; `distance` works out its size.
Code ordering(ObjectBuilder &b, Code left, Code right, const char *distance) {
  const ir::Type *number = b.types.standardInt();
  const Code size = b.hold(somePositive(b, b.builtin(distance, number, {left, right})));
  const Code zero = b.integer(number, 0);
  return b.select(b.equal(left, right), zero,
                  b.select(b.less(left, right), b.arithmetic(ir::Op::Subtract, zero, size), size));
}

Code compareMember(ObjectBuilder &b, const LibraryCall &call) {
  Code left = b.hold(call.size() == 2 ? b.read(call[0])
                                      : slice(b, b.read(call[0]), sizeOf(b, call[1]), sizeOf(b, call[2])));
  Code right = b.hold(described(b, call.from(call.size() == 2 ? 1 : 3)));
  const bool isLibcxx = isInNamespace(*call.owner->getAsCXXRecordDecl(), "__1");
  return ordering(b, left, right, isLibcxx ? "letter_gap" : "letter_or_length_gap");
}

Code toString(ObjectBuilder &b, const LibraryCall &call) {
  Code number = b.read(call[0]);
  return b.builtin(number->type->kind == ir::Kind::Float ? "fixed_text" : "integer_text", b.types.string(),
                   {number});
}

Code toNumber(ObjectBuilder &b, const LibraryCall &call) {
  const ir::Type *type = b.lower(call.result);
  Code base = call.size() > 2 ? b.read(call[2]) : b.integer(b.types.standardInt(), 10);
  ParsedNumber parsed = parseNumber(b, b.hold(textOf(b, call[0])), type, base);
  if (call.name.starts_with("ato")) {
    b.undefinedIf(parsed.overflows, "a number out of range in '" + call.name + "'");
    return parsed.value;
  }
  throwIf(b, b.isZero(parsed.length), "invalid_argument");
  throwIf(b, parsed.overflows, "out_of_range");
  if (call.size() > 1)
    b.when(b.negate(b.isZero(b.read(call[1]))), [&] { b.store(b.read(call[1]), parsed.length); });
  return parsed.value;
}

Code prefixTest(ObjectBuilder &b, const LibraryCall &call) {
  return b.builtin(call.name, b.types.boolean(), {b.read(call[0]), textOf(b, call[1])});
}

Code cString(ObjectBuilder &b, const LibraryCall &call) {
  if (!isOwnText(call[0]) || b.lower(call.result)->kind != ir::Kind::String) return nullptr;
  return narrowed(b, b.builtin("c_str", b.types.string(), {viewOf(b, call[0])}));
}

/// A range of the user's may supply the characters.
constexpr UserCode anyRange = UserCode::Readers | UserCode::Copies;

constexpr LibraryModel members[] = {
    {"(construct)", construct, anyRange},
    {"(convert)", [](ObjectBuilder &b, const LibraryCall &call) { return viewOf(b, call[0]); }},
    {"operator= assign", assign, anyRange},
    {"operator+= append push_back",
     [](ObjectBuilder &b, const LibraryCall &call) {
       Code added = b.hold(described(b, call.from(1)));
       return become(b, call, concatenate(b, b.read(call[0]), added));
     },
     anyRange},
    {"operator+", join},
    {comparisonNames,
     [](ObjectBuilder &b, const LibraryCall &call) {
       return b.compareValues(relationOf(call), textOf(b, call[0]), textOf(b, call[1]));
     }},
    {"compare", compareMember},
    {"begin cbegin", containerBegin},
    {"end cend", containerEnd},
    {"rbegin crbegin", containerReverseBegin},
    {"rend crend", containerReverseEnd},
    {"size length", containerSize},
    {"empty", containerEmpty},
    {"clear", containerClear},
    {"c_str data", cString},
    {"operator[] at front back", character},
    {"substr",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return slice(b, b.read(call[0]), sizeOr(b, call.from(0), 1, sizeValue(b, 0)),
                    sizeOr(b, call.from(0), 2, npos(b)));
     }},
    {"find rfind find_first_of find_last_of find_first_not_of find_last_not_of", search},
    {"starts_with ends_with", prefixTest},
    {"contains",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return b.negate(
           b.equal(b.builtin("find", b.types.size(), {b.read(call[0]), textOf(b, call[1]), sizeValue(b, 0)}),
                   npos(b)));
     }},
    {"insert", insert, anyRange},
    {"erase", erase},
    {"replace", replace},
    {"pop_back remove_prefix remove_suffix", trim},
    {"resize", resize},
    {"reserve shrink_to_fit",
     [](ObjectBuilder &b, const LibraryCall &call) {
       b.relocate(call[0].pointer);
       return noEffect(b, call);
     }},
};

constexpr LibraryModel functions[] = {
    {"to_string", toString},
    {"stoi stol stoll stoul stoull stod atoi atol atoll", toNumber},
    {"strlen", [](ObjectBuilder &b, const LibraryCall &call) { return length(b, textOf(b, call[0])); }},
    {"strcmp",
     [](ObjectBuilder &b, const LibraryCall &call) {
       const Code left = b.hold(textOf(b, call[0]));
       return ordering(b, left, b.hold(textOf(b, call[1])), "c_string_gap");
     }},
    {"operator\"\"s operator\"\"sv",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return familyOf(call.result) == Family::String ? described(b, call.from(0)) : nullptr;
     }},
};

} // namespace
} // namespace strings

Code textOf(ObjectBuilder &b, const Object &text) {
  Code value = b.read(text);
  if (value->type->kind == ir::Kind::String) return b.context.textViews.mark(value, TextViews::Role::Reads);
  if (!text.type->isCharType()) b.refuse("a string made from a '" + b.nameOf(text.type) + "'");
  return strings::repeated(b, strings::sizeValue(b, 1), value);
}

Code concatenate(ObjectBuilder &b, Code left, Code right) {
  return b.builtin("concatenate", b.types.string(), {left, right});
}

ParsedNumber parseNumber(ObjectBuilder &b, Code text, const ir::Type *type, Code base) {
  bool isReal = type->kind == ir::Kind::Float;
  if (isReal ? type->bits != 64 : type->kind != ir::Kind::Int)
    b.refuse("reading a '" + type->name + "' from a string");
  std::string function = isReal ? "parse_real" : type->isSigned ? "parse_signed" : "parse_unsigned";
  Code wide = b.hold(b.builtin(function,
                               isReal           ? type
                               : type->isSigned ? b.types.difference()
                                                : b.types.size(),
                               {text, base}));
  Code overflows = b.builtin(function + "_overflows", b.types.boolean(), {text, base});
  if (type->bits < 64)
    overflows = b.either(overflows,
                         [&] { return b.negate(b.equal(wide, b.coerce(b.coerce(wide, type), wide->type))); });
  Code length = b.hold(b.builtin(function + "_length", b.types.size(), {text, base}));
  return {b.coerce(wide, type), length, b.hold(overflows)};
}

std::vector<ModelTable> stringTables() {
  return {{Family::String, strings::members}, {Family::None, strings::functions}};
}

} // namespace crdt::frontend
