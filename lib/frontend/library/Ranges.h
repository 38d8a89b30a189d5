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
/// `*output++ = value`.
void put(ObjectBuilder &b, const Object &output, const Object &value);

void forEach(ObjectBuilder &b, const Object &range, ElementVisitor visit);
void forEach(ObjectBuilder &b, const Object &first, const Object &last, ElementVisitor visit);
void forEachInView(ObjectBuilder &b, const Object &view, ElementVisitor visit);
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
  /// The result of an algorithm that writes through `output`.
  Code written(const Object &output);
  /// The result of an algorithm that rearranges a range: nothing, or in `std::ranges` the range's end.
  Code finished(const Range &range);

private:
  ObjectBuilder &b;
  const LibraryCall &call;
  std::size_t taken = 0;
};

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
/// Refuses unless the elements can be shifted about without running the user's code.
void expectMovableElements(ObjectBuilder &b, const Object &container);
void repeat(ObjectBuilder &b, Code count, ir::Builder::Statements body);
/// The arguments of a container's constructor, less its comparator, hash and allocator.
std::vector<Object> withoutPolicies(ObjectBuilder &b, clang::QualType container, Objects arguments);

} // namespace crdt::frontend
