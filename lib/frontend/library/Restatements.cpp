#include "frontend/library/Restatements.h"

#include "frontend/library/Effects.h"

namespace crdt::frontend {
namespace restatements {
namespace {

void emit(ObjectBuilder &b, ir::Restatement kind, Code container, Code exact, Code forProofs) {
  ir::Node *restated = b.node(ir::Op::Restated, b.types.unit(), {container, exact, forProofs});
  restated->index = static_cast<unsigned>(kind);
  b.emit(restated);
}

/// A test that runs the user's code more often than the library does, or less. Nobody must be able to tell.
Code unnoticed(ObjectBuilder &b, ir::Builder::Expression test) {
  const Code answer = b.compute(test);
  expectNoEffects(b, answer, "an algorithm on a sequence");
  return answer;
}

/// As `unnoticed`, where the library runs the test while it moves the container's elements.
Code whileMoving(ObjectBuilder &b, Code container, ir::Builder::Expression test) {
  const Code answer = unnoticed(b, test);
  return b.node(ir::Op::Avoiding, answer->type, {container, answer});
}

/// Refuses `what` unless each element is `alone`, and is `paired` with each later one.
void expectOfAllPairs(ObjectBuilder &b, Code container, clang::QualType element, ElementTest alone,
                      Precedence paired, const char *what) {
  const auto at = [&](Code iterator) { return Object{b.hold(b.element(iterator)), element.withConst()}; };
  b.walk(container, [&](Code iterator, unsigned) {
    const Object earlier = at(iterator);
    b.refuseIf(b.negate(whileMoving(b, container, [&] { return alone(earlier); })), what);
    const Code cursor = b.spill(b.next(iterator));
    b.loop([&](unsigned done) {
      b.exitIf(b.isEnd(b.load(cursor)), done);
      const Object later = at(b.load(cursor));
      b.refuseIf(b.negate(whileMoving(b, container, [&] { return paired(earlier, later); })), what);
      b.store(cursor, b.next(b.load(cursor)));
    });
  });
}

void eraseToEnd(ObjectBuilder &b, Code cursor) {
  b.loop([&](unsigned done) {
    b.exitIf(b.isEnd(b.load(cursor)), done);
    b.store(cursor, eraseAt(b, b.load(cursor)));
  });
}

/// Whether a proof may read the container as a set.
bool mayBeSet(ObjectBuilder &b, Code container) {
  const ir::Type *type = container ? b.target(container) : nullptr;
  return type && type->kind == ir::Kind::Sequence && type->flavour != ir::Flavour::Array;
}

/// Emits a restatement whose code gives a pointer. If that code has no lowering, only proofs are refused.
void emitGiving(ObjectBuilder &b, ir::Restatement kind, Code container, Code pointer,
                ir::Builder::Statements exact, ir::Builder::Statements forProofs) {
  if (!mayBeSet(b, container)) return exact();
  const Code executed = b.block(exact);
  emit(b, kind, container, executed, b.compute([&] {
    b.attempt(forProofs);
    return pointer;
  }));
}

} // namespace
} // namespace restatements

void restate(ObjectBuilder &b, ir::Restatement kind, Code container, ir::Builder::Statements exact,
             ir::Builder::Statements forProofs) {
  if (!restatements::mayBeSet(b, container)) return exact();
  const Code executed = b.block(exact);
  restatements::emit(b, kind, container, executed, b.block(forProofs));
}

void restateSearch(ObjectBuilder &b, const Object &cursor, const Object &last, ElementTest isBefore,
                   ir::Builder::Statements exact) {
  const Object inner = innermostIterator(b, cursor);
  if (b.target(inner.pointer)->kind != ir::Kind::Iterator || inner.type->isPointerType()) return exact();
  const auto test = [&](const Object &element) {
    return restatements::unnoticed(b, [&] { return isBefore(element); });
  };
  restate(b, ir::Restatement::Search, b.container(b.read(inner)), exact, [&] {
    stepThrough(b, cursor, last,
                [&](const Object &element, unsigned done) { b.exitIf(b.negate(test(element)), done); });
    stepThrough(b, duplicate(b, cursor), last, [&](const Object &element, unsigned) {
      b.refuseIf(test(element), "a binary search in a sequence that is not known to be sorted");
    });
  });
}

void restateSort(ObjectBuilder &b, Code container, clang::QualType element, Precedence precedes,
                 ir::Builder::Statements exact) {
  restate(b, ir::Restatement::Sort, container, exact, [&] {
    restatements::expectOfAllPairs(
        b, container, element, [&](const Object &one) { return b.negate(precedes(one, one)); },
        [&](const Object &earlier, const Object &later) {
          return b.both(precedes(earlier, later), [&] { return b.negate(precedes(later, earlier)); });
        },
        "a sort into another order than the one in which the sequence is kept");
  });
}

void restateMerge(ObjectBuilder &b, llvm::ArrayRef<Code> inputs, Code output, clang::QualType element,
                  Precedence precedes, ir::Builder::Statements appendBoth, ir::Builder::Statements exact) {
  if (!llvm::all_of(inputs, [&](Code input) { return restatements::mayBeSet(b, input); })) return exact();
  const char *const doubt = "a 'merge' of sequences that are not known to be sorted";
  const auto refuse = [&] { b.refuseIf(b.boolean(true), doubt); };
  restate(b, ir::Restatement::AsSet, output, exact, [&] {
    b.refuseIf(b.negate(b.isEnd(b.begin(output))), "a 'merge' into a sequence that has elements already");
    for (const Code input : inputs)
      restate(b, ir::Restatement::Search, input, refuse, [&] {
        restatements::expectOfAllPairs(
            b, input, element, [&](const Object &) { return b.boolean(true); },
            [&](const Object &earlier, const Object &later) { return b.negate(precedes(later, earlier)); },
            doubt);
      });
    appendBoth();
    restateSort(b, output, element, precedes, refuse);
  });
}

void restateUnique(ObjectBuilder &b, Code container, clang::QualType element, Precedence areAlike, Code kept,
                   ir::Builder::Statements exact) {
  restatements::emitGiving(b, ir::Restatement::Deduplicate, container, kept, exact, [&] {
    restatements::expectOfAllPairs(
        b, container, element, [&](const Object &one) { return areAlike(one, one); },
        [&](const Object &earlier, const Object &later) { return b.negate(areAlike(earlier, later)); },
        "a call of 'unique' that may drop other elements than repeats");
  });
}

void restateRemoval(ObjectBuilder &b, Code container, clang::QualType element, ElementTest goes, Code kept,
                    ir::Builder::Statements exact) {
  restatements::emitGiving(b, ir::Restatement::Compact, container, kept, exact, [&] {
    const Code cursor = b.spill(b.begin(container));
    b.loop([&](unsigned done) {
      b.exitIf(b.isEnd(b.load(cursor)), done);
      const Object held{b.hold(b.element(b.load(cursor))), element};
      b.when(
          restatements::whileMoving(b, container, [&] { return goes(held); }),
          [&] { b.store(cursor, eraseAt(b, b.load(cursor))); },
          [&] { b.store(cursor, b.next(b.load(cursor))); });
    });
  });
}

void restateErasure(ObjectBuilder &b, Code container, Code cursor, Code last, ir::Builder::Statements exact) {
  const auto toEnd = [&] {
    restatements::emitGiving(b, ir::Restatement::DropLeftovers, container, cursor, [] {}, [] {});
    restatements::eraseToEnd(b, cursor);
  };
  // The first erasure invalidates `last`, but no two elements of a set are equal.
  const auto toElement = [&] {
    const Code stop = b.hold(b.load(b.element(b.load(last))));
    b.refuseIf(b.negate(b.equal(stop, stop)), "an erasure up to an element that holds a NaN");
    b.loop([&](unsigned done) {
      b.when(b.isEnd(b.load(cursor)), [&] {
        b.fail("a range that ends before it begins", true);
        b.exit(done);
      });
      b.exitIf(b.equal(b.load(b.element(b.load(cursor))), stop), done);
      b.store(cursor, eraseAt(b, b.load(cursor)));
    });
  };
  restate(b, ir::Restatement::AsSet, container, exact,
          [&] { b.when(b.isEnd(b.load(last)), toEnd, toElement); });
}

void restateResize(ObjectBuilder &b, Code container, Code size, ir::Builder::Statements exact) {
  restate(b, ir::Restatement::AsSet, container, exact, [&] {
    b.refuseIf(b.less(b.size(container), size), "a 'resize' that adds to a sequence that is read as a set");
    restatements::eraseToEnd(b, b.spill(b.iteratorAt(container, size)));
  });
}

} // namespace crdt::frontend
