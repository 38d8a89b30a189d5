// sort and stable_sort.
#include "frontend/library/Ranges.h"
#include "frontend/lower/Links.h"

#include <clang/AST/DeclCXX.h>

namespace crdt::frontend {
namespace sorting {
namespace {

using clang::BO_LT;
using Range = AlgorithmArguments::Range;

/// An insertion sort, which is stable. The real `sort` may order equivalent elements differently.
void sortByInsertion(ObjectBuilder &b, AlgorithmArguments &arguments, const Range &range,
                     const std::optional<Object> &comparator) {
  Object cursor = arguments.begin(range);
  Object first = duplicate(b, cursor);
  stepThrough(b, cursor, arguments.end(range), [&](const Object &element, unsigned) {
    if (!b.context.traits.copiesPlainly(element.type) || !b.context.traits.assignsPlainly(element.type))
      b.refuse("a sort that moves its elements by the copy operations of '" + b.nameOf(element.type) + "'");
    Object place = duplicate(b, cursor);
    b.loop([&](unsigned done) {
      b.exitIf(samePlace(b, place, first), done);
      Object later = dereference(b, place).lvalue();
      decrement(b, place);
      Object earlier = dereference(b, place).lvalue();
      Object key = arguments.project(range, later);
      b.exitIf(b.negate(arguments.related(comparator, BO_LT, key, arguments.project(range, earlier))), done);
      b.exchange(earlier, later);
    });
  });
}

/// Sorts a whole container. If the order is total and reads only the elements, the result depends on the
/// elements alone.
void sortWhole(ObjectBuilder &b, AlgorithmArguments &arguments, const Range &range,
               const std::optional<Object> &comparator) {
  Code whole = arguments.container(range);
  clang::QualType type = arguments.valueType(range);
  const ir::Type *layout = b.lower(type);

  ir::Node *sorted = b.node(ir::Op::Sort, b.types.unit(), {whole});
  if (!comparator && b.context.traits.ordersPlainly(type) && !holdsKind(layout, ir::Kind::Float))
    return b.emit(sorted);

  auto precedes = [&](const Object &left, const Object &right) {
    Code test = arguments.related(comparator, BO_LT, left.constant(), right.constant());
    if (!b.context.functions.isPure(test)) b.refuse("a sort whose comparator does more than compare");
    return test;
  };
  auto each = [&](llvm::function_ref<void(const Object &)> visit) {
    arguments.each(range, [&](const Object &element, unsigned) { visit(element); });
  };
  const char *doubt = "a sort whose comparator may leave the order open";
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
  // Each call site names its own order, since two different closures may have the same name.
  sorted->text = "order " + std::to_string(b.types.module.nodes.size());
  b.emit(sorted);
}

Code sort(ObjectBuilder &b, const LibraryCall &call) {
  AlgorithmArguments arguments(b, call);
  Range range = arguments.range();
  std::optional<Object> comparator = arguments.optional();
  range.projection = arguments.optional();
  auto exact = [&] { sortByInsertion(b, arguments, range, comparator); };
  Code whole = range.projection ? nullptr : arguments.container(range);
  const clang::CXXRecordDecl *functor = comparator ? comparator->type->getAsCXXRecordDecl() : nullptr;
  auto isValue = [&](clang::QualType type) {
    return !holdsLink(b.lower(type)) && b.context.traits.copiesPlainly(type) &&
           b.context.traits.assignsPlainly(type);
  };
  if (whole && (!comparator || (functor && functor->isEmpty())) && isValue(arguments.valueType(range)))
    b.restate(whole, exact, [&] { sortWhole(b, arguments, range, comparator); });
  else
    exact();
  return arguments.finished(range);
}

constexpr LibraryModel functions[] = {{"sort stable_sort", sort}};

} // namespace
} // namespace sorting

std::vector<ModelTable> sortingTables() { return {{Family::None, sorting::functions}}; }

} // namespace crdt::frontend
