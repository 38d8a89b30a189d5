// Iterators and ranges of any type: the library's, pointers into arrays, and the user's.
#pragma once

#include "frontend/library/LibraryModels.h"

namespace crdt::frontend {

bool isIterator(ObjectBuilder &b, const Object &object);
/// Whether `range` is a library container, a string, an array or a braced list.
bool isContainer(ObjectBuilder &b, const Object &range);
Object beginOf(ObjectBuilder &b, const Object &range);
Object endOf(ObjectBuilder &b, const Object &range);
/// The element of a container at which `iterator` stands.
Object elementOf(ObjectBuilder &b, const Object &container, Code iterator);
clang::QualType elementType(ObjectBuilder &b, clang::QualType container);

Object duplicate(ObjectBuilder &b, const Object &iterator);
Object dereference(ObjectBuilder &b, const Object &iterator);
void increment(ObjectBuilder &b, const Object &iterator);
void decrement(ObjectBuilder &b, const Object &iterator);
Code samePlace(ObjectBuilder &b, const Object &left, const Object &right);
void advance(ObjectBuilder &b, const Object &iterator, Code count);
Code distanceOf(ObjectBuilder &b, const Object &first, const Object &last);
/// The container of which `first` and `last` were just made as the begin and the end, or null.
Code wholeContainer(ObjectBuilder &b, const Object &first, const Object &last);
/// The iterator within any reverse and move iterators.
Object innermostIterator(ObjectBuilder &b, const Object &iterator);
/// Whether `iterator` is one of the container's. A constant false if it cannot be.
Code isIteratorOf(ObjectBuilder &b, const Object &iterator, Code container);
/// `*output++ = value`.
void put(ObjectBuilder &b, const Object &output, const Object &value);

void forEach(ObjectBuilder &b, const Object &range, ElementVisitor visit);
void forEach(ObjectBuilder &b, const Object &first, const Object &last, ElementVisitor visit);
void forEachInView(ObjectBuilder &b, const Object &view, ElementVisitor visit);
/// How many elements a view has, or with `stopsAtOne` whether it has any, as a size.
Code sizeOfView(ObjectBuilder &b, const Object &view, bool stopsAtOne);
Object viewIteratorBase(ObjectBuilder &b, const Object &iterator);
Object dereferenceInView(ObjectBuilder &b, const Object &iterator);
void stepInView(ObjectBuilder &b, const Object &iterator, bool backwards);
/// Steps `cursor` itself up to `last`.
void stepThrough(ObjectBuilder &b, const Object &cursor, const Object &last, ElementVisitor visit);

/// An algorithm's arguments, taken in order. A range is a pair of iterators or, in `std::ranges`, one object.
class AlgorithmArguments {
public:
  struct Range {
    std::optional<Object> whole, first, last;
    std::optional<Object> projection;
  };

  AlgorithmArguments(ObjectBuilder &b, const LibraryCall &call) : b(b), call(call) {}

  Range range();
  const Object &next() { return call[taken++]; }
  std::optional<Object> optional();
  std::size_t left() const { return call.size() - taken; }

  void each(const Range &range, ElementVisitor visit);
  Object begin(const Range &range);
  Object end(const Range &range);
  /// The container that the range covers from end to end, or null.
  Code container(const Range &range);
  /// The type of the elements of a range that covers a whole container.
  clang::QualType valueType(const Range &range);
  /// The set that the range covers from end to end in its natural order, or null.
  Code plainSet(const Range &range);
  Object project(const Range &range, const Object &element);
  Code holds(const Object &predicate, Objects operands) {
    return b.compute([&] { return b.test(b.invoke(predicate, operands)); });
  }
  /// Compares by the user's `function` if there is one, and else by the operator `otherwise`.
  Code related(const std::optional<Object> &function, Comparison otherwise, const Object &left,
               const Object &right);
  /// As isOrderedPlainly(), but the values may hold floating-point numbers, whose order a NaN would upset.
  bool isOrderedPlainlyButForNaNs(const Range &range, const std::optional<Object> &comparator);
  /// Whether the range is ordered by `<` or `>` on values that have a total order and no code of the user's.
  bool isOrderedPlainly(const Range &range, const std::optional<Object> &comparator);
  /// The result of an algorithm that writes through `output`.
  Code written(const Object &output);
  /// The result of an algorithm that rearranges a range: nothing, or in `std::ranges` the range's end.
  Code finished(const Range &range);

private:
  ObjectBuilder &b;
  const LibraryCall &call;
  std::size_t taken = 0;
};

/// Whether a call of `function` may change it, so that its copies would go their own ways.
bool changesWhenCalled(ObjectBuilder &b, clang::QualType function);
/// Moves the elements that stay to the front, as `std::remove_if` does, and gives their end. `goes` is given
/// an element, and the iterator to the last one that stayed or else to itself.
Object compactRange(ObjectBuilder &b, const Object &cursor, const Object &last,
                    llvm::function_ref<Code(const Object &element, const Object &kept)> goes);

using Precedence = llvm::function_ref<Code(const Object &, const Object &)>;
/// Refuses `what` unless `precedes` is a strict weak order on the range's elements. Under any other order,
/// the result of an algorithm depends on which pairs it happens to compare. Unless `allowsTies`, also refuses
/// if elements that differ are equivalent.
void expectStrictWeakOrder(ObjectBuilder &b, const AlgorithmArguments::Range &range, Precedence precedes,
                           bool allowsTies, const std::string &what);

// What all containers share.
Code containerBegin(ObjectBuilder &b, const LibraryCall &call);
Code containerEnd(ObjectBuilder &b, const LibraryCall &call);
Code containerReverseBegin(ObjectBuilder &b, const LibraryCall &call);
Code containerReverseEnd(ObjectBuilder &b, const LibraryCall &call);
Code containerSize(ObjectBuilder &b, const LibraryCall &call);
Code containerEmpty(ObjectBuilder &b, const LibraryCall &call);
Code containerClear(ObjectBuilder &b, const LibraryCall &call);
Code containerCompare(ObjectBuilder &b, const LibraryCall &call);
Code containerEraseIf(ObjectBuilder &b, const LibraryCall &call);
/// Erases the element at `iterator`, and gives the iterator after it.
Code eraseAt(ObjectBuilder &b, Code iterator, ir::Op op = ir::Op::Erase);
/// `erase(position)` and `erase(first, last)`.
Code eraseIterators(ObjectBuilder &b, const LibraryCall &call);
/// Erases each element that `doomed` picks. If `counts` is set, gives how many were erased.
Code eraseWhere(ObjectBuilder &b, const Object &container, bool counts,
                llvm::function_ref<Code(const Object &)> doomed, ir::Op op = ir::Op::Erase);
/// As `eraseWhere`, for the calls that the standard defines by `remove_if` where the container has no nodes.
Code removeWhere(ObjectBuilder &b, const LibraryCall &call, llvm::function_ref<Code(const Object &)> doomed);
/// Replaces a container by one that is moved from.
void moveAssign(ObjectBuilder &b, const Object &container, const Object &source);
/// Refuses unless the elements can be shifted about without running the user's code.
void expectMovableElements(ObjectBuilder &b, const Object &container);
void repeat(ObjectBuilder &b, Code count, ir::Builder::Statements body);
/// The arguments of a container's constructor, less its comparator, hash and allocator.
std::vector<Object> withoutPolicies(ObjectBuilder &b, clang::QualType container, Objects arguments);

} // namespace crdt::frontend
