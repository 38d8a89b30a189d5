// Logs, which have no effect, and string streams.
#include "frontend/library/LibraryModels.h"
#include "frontend/lower/Declarations.h"

#include <clang/AST/Decl.h>

namespace crdt::frontend {
namespace streams {
namespace {

/// A string stream's fields. A reference to one keeps them when C++ calls it an `ostream` or an `istream`.
class StringStream {
public:
  StringStream(ObjectBuilder &b, const Object &stream) : b(b), pointer(stream.pointer) {
    if (b.target(pointer)->kind != ir::Kind::Record) b.refuse("input from a stream, or its state");
  }

  Code text() { return b.field(pointer, 0); }
  Code consumed() { return b.field(pointer, 1); }
  Code failed() { return b.field(pointer, 2); }
  Code ended() { return b.field(pointer, 3); }
  /// Points to a flag: the stream was given an initial text, which output would overwrite.
  Code seeded() { return b.field(pointer, 4); }

  Code rest() { return cut(b.load(text()), b.load(consumed()), size(-1)); }
  Code cut(Code whole, Code start, Code count) {
    return b.builtin("substring", b.types.string(), {whole, start, count});
  }
  Code length(Code whole) { return b.builtin("length", b.types.size(), {whole}); }
  Code size(ir::Integer number) { return b.integer(b.types.size(), number); }
  void skip(Code count) { b.store(consumed(), b.arithmetic(ir::Op::Add, b.load(consumed()), count)); }

  /// Where the first of `letters` (or, by another search, the first other) is in `whole`, or else its length.
  Code spanOf(const char *search, Code whole, Code letters) {
    Code found = b.hold(b.builtin(search, b.types.size(), {whole, letters, size(0)}));
    return b.hold(b.select(b.equal(found, size(-1)), length(whole), found));
  }

  /// Runs `read` on what is left, unless the stream has failed or, after any blanks, has nothing left.
  void extract(bool skipsBlanks, llvm::function_ref<void(Code)> read, ir::Builder::Statements atEnd = {}) {
    b.when(b.load(ended()), [&] { b.store(failed(), b.boolean(true)); });
    b.when(b.negate(b.load(failed())), [&] {
      if (skipsBlanks) skip(spanOf("find_first_not_of", b.hold(rest()), blanks()));
      Code left = b.hold(rest());
      auto fail = [&] {
        if (atEnd) atEnd();
        b.store(failed(), b.boolean(true));
        b.store(ended(), b.boolean(true));
      };
      b.when(b.equal(left, b.text("")), fail, [&] { read(left); });
    });
  }

  /// Takes `count` characters of `left`, having looked at the one after them.
  void take(Code left, Code count) {
    skip(count);
    b.store(ended(), b.equal(count, length(left)));
  }

  Code blanks() { return b.text(" \t\n\v\f\r"); }

private:
  ObjectBuilder &b;
  Code pointer;
};

Code printed(ObjectBuilder &b, const Object &item) {
  if (item.function && item.function->getNameAsString() == "endl") return b.text("\n");
  if (item.function && item.function->getNameAsString() == "flush") return b.text("");
  const ir::Type *type = b.target(item.pointer);
  if (type->kind == ir::Kind::String || item.type->isCharType()) return textOf(b, item);
  if (!item.type->isArithmeticType()) b.refuse("writing a '" + b.nameOf(item.type) + "' to a string stream");
  return b.builtin(type->kind == ir::Kind::Float ? "general_text" : "integer_text", b.types.string(),
                   {b.read(item)});
}

Code write(ObjectBuilder &b, const LibraryCall &call) {
  const Object &stream = call[0], &item = call[1];
  if (stream.expiring && !call.isMember) {
    // For a temporary stream the library forwards to whichever `<<` fits, which may be the user's.
    b.binary(clang::BO_Shl, stream.lvalue(), item);
  } else if (item.type->isFunctionPointerType() && !(item.function && isLibrary(*item.function))) {
    b.invoke(item, stream.lvalue()); // A manipulator of the user's.
  } else if (!isLog(b, stream)) {
    writeText(b, stream, printed(b, item));
  } else if (item.type->isPointerType() || classify(item.type).name == "basic_string_view") {
    b.emit(b.read(item)); // Even a log reads the text of a view, which may be gone.
  }
  return stream.pointer;
}

Code read(ObjectBuilder &b, const LibraryCall &call) {
  StringStream stream(b, call[0]);
  const Object &item = call[1];
  const ir::Type *type = b.target(item.pointer);
  if (classify(item.type).name != "basic_string" &&
      !(item.type->isBuiltinType() && item.type->isIntegerType()))
    return nullptr;
  stream.extract(true, [&](Code left) {
    if (item.type->isCharType()) {
      b.store(item.pointer, b.builtin("character_at", b.types.character(), {left, stream.size(0)}));
      return stream.skip(stream.size(1));
    }
    if (type->kind == ir::Kind::String) {
      Code count = stream.spanOf("find_first_of", left, stream.blanks());
      b.store(item.pointer, stream.cut(left, stream.size(0), count));
      return stream.take(left, count);
    }
    ParsedNumber parsed = parseNumber(b, left, type, b.integer(b.types.standardInt(), 10));
    b.refuseIf(parsed.overflows, "a number out of range in a string stream");
    Code hasSign = b.equal(stream.spanOf("find_first_of", left, b.text("+-")), stream.size(0));
    b.store(item.pointer, parsed.value);
    b.store(stream.failed(), b.isZero(parsed.length));
    stream.take(left,
                b.hold(b.select(b.isZero(parsed.length), b.coerce(hasSign, b.types.size()), parsed.length)));
  });
  return call[0].pointer;
}

Code getLine(ObjectBuilder &b, const LibraryCall &call) {
  if (familyOf(call[1].type) != Family::String) return nullptr;
  StringStream stream(b, call[0]);
  auto line = [&](Code left) {
    Code count = stream.spanOf("find_first_of", left, call.size() > 2 ? textOf(b, call[2]) : b.text("\n"));
    b.store(call[1].pointer, stream.cut(left, stream.size(0), count));
    stream.take(left, count);
    b.when(b.negate(b.load(stream.ended())), [&] { stream.skip(stream.size(1)); });
  };
  stream.extract(false, line, [&] { b.clear(call[1].pointer); });
  return call[0].pointer;
}

Code contents(ObjectBuilder &b, const LibraryCall &call) {
  StringStream stream(b, call[0]);
  // Since C++20, an rvalue stream gives its text away.
  const bool gives = call.size() == 1;
  if (gives && (!call[0].expiring || call[0].type.isConstQualified())) return b.load(stream.text());
  if (!gives && familyOf(call[1].type) != Family::String) return nullptr;
  const Code old = gives ? b.hold(b.load(stream.text())) : b.unit();
  b.store(stream.text(), gives ? b.text("") : b.take(call[1], true));
  b.clear(stream.consumed());
  b.store(stream.seeded(), b.negate(b.isEmpty(stream.text())));
  return old;
}

Code construct(ObjectBuilder &b, const LibraryCall &call) {
  if (call.size() != 1 || b.target(call[0].pointer)->kind != ir::Kind::String) return nullptr;
  Code text = b.hold(b.take(call[0], false));
  return b.tupleOf({text, b.integer(b.types.size(), 0), b.boolean(false), b.boolean(false),
                    b.negate(b.equal(text, b.text("")))});
}

Code state(ObjectBuilder &b, const LibraryCall &call) {
  StringStream stream(b, call[0]);
  if (call.name == "eof") return b.load(stream.ended());
  if (call.name == "good")
    return b.negate(b.select(b.load(stream.failed()), b.boolean(true), b.load(stream.ended())));
  return call.name == "(convert)" ? b.negate(b.load(stream.failed())) : b.load(stream.failed());
}

Code clearState(ObjectBuilder &b, const LibraryCall &call) {
  if (call.size() != 1) return nullptr;
  StringStream stream(b, call[0]);
  b.clear(stream.failed());
  b.clear(stream.ended());
  return b.unit();
}

Code onLog(ObjectBuilder &b, const LibraryCall &call) {
  if (!isLog(b, call[0])) return nullptr;
  call.ignoreFrom(1);
  return call.returnsReference ? call[0].pointer : call.isDiscarded ? b.unit() : nullptr;
}

Code print(ObjectBuilder &b, const LibraryCall &call) {
  // A `%n` writes through its pointer, and `std::print` may take a string stream or run a formatter.
  auto isOnlyShown = [&](const Object &item) {
    if (!call.inC && (item.type->isRecordType() || item.type->isEnumeralType()))
      return familyOf(item.type) == Family::String ||
             (familyOf(item.type) == Family::Stream && isLog(b, item));
    const clang::QualType target = item.type->getPointeeType();
    return target.isNull() || target.isConstQualified() || !target->isIntegerType() || target->isCharType();
  };
  if (!llvm::all_of(call.from(0), isOnlyShown)) return nullptr;
  return call.isDiscarded || call.result->isVoidType() ? b.unit() : nullptr;
}

constexpr LibraryModel members[] = {
    {"operator<<", write, UserCode::Exact},
    {"operator>>", read},
    {"str", contents},
    {"(convert) operator! fail eof good", state},
    {"clear", clearState},
    {"flush put write open close precision width fill setf", onLog},
};

constexpr LibraryModel logs[] = {
    {"(construct)",
     [](ObjectBuilder &b, const LibraryCall &call) {
       llvm::StringRef name = classify(call.result).name;
       return name == "basic_ofstream" || (call.size() != 0 && isLog(b, call[0])) ? noEffect(b, call)
                                                                                  : nullptr;
     },
     UserCode::Exact},
};
constexpr LibraryModel stringStreams[] = {{"(construct)", construct}};

constexpr LibraryModel functions[] = {
    {"getline", getLine},
    {"endl flush", onLog},
    {"printf fprintf puts fputs putchar fputc perror fflush syslog print println __printf_chk __fprintf_chk",
     print, UserCode::Exact},
    {"setw setfill setprecision", noEffect},
};

} // namespace
} // namespace streams

bool isLog(ObjectBuilder &b, const Object &stream) {
  return b.target(stream.pointer)->kind == ir::Kind::Unit;
}

void writeText(ObjectBuilder &b, const Object &output, Code text) {
  streams::StringStream stream(b, output);
  b.refuseIf(b.either(b.load(stream.seeded()), [&] { return b.load(stream.ended()); }),
             "output to a string stream that was given a text or read to its end");
  b.when(b.negate(b.load(stream.failed())),
         [&] { b.store(stream.text(), concatenate(b, b.load(stream.text()), text)); });
}

std::vector<ModelTable> streamTables() {
  using namespace streams;
  return {{Family::Stream, members},
          {Family::Stream, logs},
          {Family::StringStream, members},
          {Family::StringStream, stringStreams},
          {Family::None, functions}};
}

} // namespace crdt::frontend
