// Iterators and ranges of any type: the library's, pointers into arrays, and the user's.
#pragma once

#include "frontend/library/Models.h"

namespace crdt::frontend {

/// Is given each element, and the label that ends the walk.
using Visitor = llvm::function_ref<void(const Object &element, unsigned done)>;

bool isIterator(Body &b, const Object &object);
/// Whether it is a library container, a string, an array or a braced list.
bool isContainer(Body &b, const Object &range);
Object beginOf(Body &b, const Object &range);
Object endOf(Body &b, const Object &range);
/// The element of a container at which `iterator` stands.
Object elementOf(Body &b, const Object &container, Code iterator);
clang::QualType elementType(Body &b, clang::QualType container);

Object duplicate(Body &b, const Object &iterator);
Object dereference(Body &b, const Object &iterator);
void increment(Body &b, const Object &iterator);
void decrement(Body &b, const Object &iterator);
Code samePlace(Body &b, const Object &left, const Object &right);
/// The iterator `count` places on; `count` may be negative.
Code advanced(Body &b, Code iterator, Code count);
void advance(Body &b, const Object &iterator, Code count);
Code distanceOf(Body &b, const Object &first, const Object &last);
/// The container, if these were just made as its begin and its end.
Code wholeContainer(Body &b, const Object &first, const Object &last);
/// `*output++ = value`.
void put(Body &b, const Object &output, const Object &value);

void forEach(Body &b, const Object &range, Visitor visit);
void forEach(Body &b, const Object &first, const Object &last, Visitor visit);
void forEachInView(Body &b, const Object &view, Visitor visit);
Object viewIteratorBase(Body &b, const Object &iterator);
Object dereferenceInView(Body &b, const Object &iterator);
void stepInView(Body &b, const Object &iterator, bool backwards);
/// Steps `cursor` itself up to `last`.
void stepThrough(Body &b, const Object &cursor, const Object &last, Visitor visit);

/// An algorithm's arguments, taken in order. A range is a pair of iterators or, in `std::ranges`, one object.
class Arguments {
public:
  struct Range {
    std::optional<Object> whole, first, last;
    std::optional<Object> projection;
  };

  Arguments(Body &b, const Call &call) : b(b), call(call) {}

  Range range();
  const Object &next() { return call[taken++]; }
  std::optional<Object> optional();
  std::size_t left() const { return call.size() - taken; }

  void each(const Range &range, Visitor visit);
  Object begin(const Range &range);
  Object end(const Range &range);
  /// The container, if the range is all of one.
  Code container(const Range &range);
  /// That of the elements of such a range.
  clang::QualType valueType(const Range &range);
  /// The container, if the range is all of a set in its natural order.
  Code plainSet(const Range &range);
  Object project(const Range &range, const Object &element);
  Code holds(const Object &predicate, Objects operands) {
    return b.compute([&] { return b.test(b.invoke(predicate, operands)); });
  }
  /// Compares by the user's function, or else by `otherwise`.
  Code related(const std::optional<Object> &function, Relation otherwise, const Object &left,
               const Object &right);
  /// The result of an algorithm that writes through `output`.
  Code written(const Object &output);
  /// That of one over a whole range: nothing, or in `std::ranges` the end.
  Code finished(const Range &range);

private:
  Body &b;
  const Call &call;
  std::size_t taken = 0;
};

// What all containers share.
Code containerBegin(Body &b, const Call &call);
Code containerEnd(Body &b, const Call &call);
Code containerReverseBegin(Body &b, const Call &call);
Code containerReverseEnd(Body &b, const Call &call);
Code containerSize(Body &b, const Call &call);
Code containerEmpty(Body &b, const Call &call);
Code containerClear(Body &b, const Call &call);
Code containerCompare(Body &b, const Call &call);
Code containerEraseIf(Body &b, const Call &call);
/// Erases the element at `iterator`, and gives the iterator after it.
Code eraseAt(Body &b, Code iterator, ir::Op op = ir::Op::Erase);
/// `erase(position)` and `erase(first, last)`.
Code eraseIterators(Body &b, const Call &call);
/// Erases each element that `doomed` picks, and gives their number if it is wanted.
Code eraseWhere(Body &b, const Object &container, bool counts,
                llvm::function_ref<Code(const Object &)> doomed, ir::Op op = ir::Op::Erase);
/// Refuses unless the elements can be shifted about without running the user's code.
void expectMovableElements(Body &b, const Object &container);
void repeat(Body &b, Code count, ir::Builder::Statements body);
/// A constructor's arguments but for its comparator, hash and allocator.
std::vector<Object> withoutPolicies(Body &b, clang::QualType container, Objects arguments);

} // namespace crdt::frontend
