// sort and stable_sort.
#include "frontend/library/Effects.h"
#include "frontend/library/Restatements.h"
#include "frontend/lower/Links.h"

#include <clang/AST/DeclCXX.h>

namespace crdt::frontend {
namespace sorting {
namespace {

using clang::BO_LT;
using Range = AlgorithmArguments::Range;

constexpr const char *doubt = "a sort whose comparator may leave the order open";
/// libstdc++'s `sort` is an insertion sort up to this length.
constexpr int longestInsertionSort = 16;

Code ordersBefore(ObjectBuilder &b, AlgorithmArguments &arguments, const Range &range,
                  const std::optional<Object> &comparator, const Object &left, const Object &right) {
  return b.compute([&] {
    Object key = arguments.project(range, left.lvalue());
    return arguments.related(comparator, BO_LT, key, arguments.project(range, right.lvalue()));
  });
}

void expectNoNaN(ObjectBuilder &b, AlgorithmArguments &arguments, const Range &range) {
  arguments.each(range, [&](const Object &element, unsigned) {
    b.refuseIf(b.negate(b.equal(b.read(element), b.read(element))), "a sort of what may be a NaN");
  });
}

/// An insertion sort, which is stable. Refuses where another way to sort could give another order.
void sortByInsertion(ObjectBuilder &b, AlgorithmArguments &arguments, const Range &range,
                     const std::optional<Object> &comparator, bool isStable) {
  auto precedes = [&](const Object &left, const Object &right) {
    return ordersBefore(b, arguments, range, comparator, left, right);
  };
  Object cursor = arguments.begin(range), last = arguments.end(range);
  Object first = duplicate(b, cursor);
  bool isPlain = arguments.isOrderedPlainly(range, comparator);
  if (!isPlain) {
    Code isOpen = isStable ? b.boolean(true) : b.either(isOtherLibrary(b), [&] {
      return b.less(b.integer(b.types.difference(), longestInsertionSort), distanceOf(b, first, last));
    });
    b.when(isOpen, [&] {
      if (arguments.isOrderedPlainlyButForNaNs(range, comparator)) return expectNoNaN(b, arguments, range);
      expectStrictWeakOrder(b, range, precedes, isStable, doubt);
    });
  }
  stepThrough(b, cursor, last, [&](const Object &element, unsigned) {
    Object place = duplicate(b, cursor);
    // As libstdc++ does, this first asks whether the element precedes all that are sorted.
    Code isLeast = isPlain ? b.boolean(false) : b.hold(b.both(b.negate(samePlace(b, place, first)), [&] {
      return precedes(element, dereference(b, first));
    }));
    b.loop([&](unsigned done) {
      b.exitIf(samePlace(b, place, first), done);
      Object later = dereference(b, place).lvalue();
      decrement(b, place);
      Object earlier = dereference(b, place).lvalue();
      b.exitIf(b.negate(b.either(isLeast, [&] { return precedes(later, earlier); })), done);
      b.exchange(earlier, later);
    });
  });
}

/// Sorts a whole container. If the order is total and reads only the elements, the result depends on the
/// elements alone.
void sortWhole(ObjectBuilder &b, AlgorithmArguments &arguments, const Range &range,
               const std::optional<Object> &comparator) {
  ir::Node *sorted = b.node(ir::Op::Sort, b.types.unit(), {arguments.container(range)});
  // Each call site names its own order, since two different closures may have the same name.
  if (comparator || !arguments.isOrderedPlainlyButForNaNs(range, comparator))
    sorted->text = "order " + std::to_string(b.types.module.nodes.size());
  if (arguments.isOrderedPlainlyButForNaNs(range, comparator)) {
    if (!arguments.isOrderedPlainly(range, comparator)) expectNoNaN(b, arguments, range);
    return b.emit(sorted);
  }

  auto precedes = [&](const Object &left, const Object &right) {
    Code test = arguments.related(comparator, BO_LT, left.constant(), right.constant());
    if (!b.context.functions.isPure(test)) b.refuse("a sort whose comparator does more than compare");
    return test;
  };
  auto each = [&](llvm::function_ref<void(const Object &)> visit) {
    arguments.each(range, [&](const Object &element, unsigned) { visit(element); });
  };
  each([&](const Object &x) {
    each([&](const Object &y) {
      Code isBefore = b.hold(precedes(x, y));
      b.refuseIf(
          b.select(precedes(y, x), isBefore,
                   b.both(b.negate(isBefore), [&] { return b.negate(b.equal(b.read(x), b.read(y))); })),
          doubt);
      each([&](const Object &z) {
        b.refuseIf(b.both(isBefore,
                          [&] { return b.both(precedes(y, z), [&] { return b.negate(precedes(x, z)); }); }),
                   doubt);
      });
    });
  });
  b.emit(sorted);
}

Code sort(ObjectBuilder &b, const LibraryCall &call) {
  AlgorithmArguments arguments(b, call);
  Range range = arguments.range();
  std::optional<Object> comparator = arguments.optional();
  range.projection = arguments.optional();
  auto exact = [&] { sortByInsertion(b, arguments, range, comparator, call.name == "stable_sort"); };
  Code whole = arguments.container(range);
  const clang::CXXRecordDecl *functor = comparator ? comparator->type->getAsCXXRecordDecl() : nullptr;
  auto isValue = [&](clang::QualType type) {
    return !holdsLink(b.lower(type)) && b.context.traits.copiesPlainly(type) &&
           b.context.traits.assignsPlainly(type);
  };
  auto asFunction = [&] {
    if (range.projection || (comparator && !(functor && functor->isEmpty()))) return exact();
    b.restate(whole, exact, [&] { sortWhole(b, arguments, range, comparator); });
  };
  auto precedes = [&](const Object &left, const Object &right) {
    return ordersBefore(b, arguments, range, comparator, left, right);
  };
  if (whole && isValue(arguments.valueType(range)))
    restateSort(b, whole, arguments.valueType(range), precedes, asFunction);
  else
    exact();
  return arguments.finished(range);
}

constexpr LibraryModel functions[] = {{"sort stable_sort", sort, UserCode::Readers}};

} // namespace
} // namespace sorting

std::vector<ModelTable> sortingTables() { return {{Family::None, sorting::functions}}; }

} // namespace crdt::frontend
