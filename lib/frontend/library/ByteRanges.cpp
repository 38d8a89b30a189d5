// Copies of a part of a byte string. These count the bytes, since proofs can add up a count, but not a walk
// that ends at another iterator.
#include "frontend/library/ByteRanges.h"

namespace crdt::frontend {
namespace {

bool pointsIntoBytes(ObjectBuilder &b, const Object &iterator) {
  if (!iterator.pointer || iterator.view || b.target(iterator.pointer)->kind != ir::Kind::Iterator)
    return false;
  const ir::Type &container = *b.target(iterator.pointer)->element;
  return container.kind == ir::Kind::String ||
         (container.kind == ir::Kind::Sequence && container.flavour != ir::Flavour::List &&
          container.element->kind == ir::Kind::Int && container.element->bits == 8);
}

} // namespace

void forEachCopied(ObjectBuilder &b, const Object &first, const Object &last, ElementVisitor visit) {
  if (!pointsIntoBytes(b, first) || !pointsIntoBytes(b, last) || wholeContainer(b, first, last))
    return forEach(b, first, last, visit);
  const Code count = b.hold(b.distance(b.read(first), b.read(last)));
  b.undefinedIf(b.less(count, b.zero(count->type)), "a range that ends before it begins");
  const Code done = b.spill(b.zero(count->type));
  b.loop([&](unsigned end) {
    b.exitIf(b.lessEqual(count, b.load(done)), end);
    Object byte = dereference(b, first);
    const Code index = b.arithmetic(ir::Op::Add, b.indexOf(b.read(first)), b.load(done));
    byte.pointer = b.hold(b.element(b.iteratorAt(b.container(b.read(first)), index)));
    visit(byte, end);
    b.store(done, b.plus(b.load(done), 1));
  });
}

} // namespace crdt::frontend
