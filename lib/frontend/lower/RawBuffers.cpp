#include "frontend/lower/RawBuffers.h"

#include "frontend/lower/ObjectBuilder.h"

namespace crdt::frontend {

using namespace clang;

Code allocateArray(ObjectBuilder &b, QualType element, Code count, ir::Builder::Expression make) {
  if (b.context.traits.needsDestructor(element) || b.context.cppTypes.mayReferToItself(element))
    b.refuse("an allocated array of '" + b.nameOf(element) + "'");
  return b.compute([&] {
    const ir::Type *type = b.lower(element);
    count = b.hold(b.coerce(count, b.types.size()));
    const Code array = b.spill(b.zero(b.types.sequence(ir::Flavour::Vector, type)));
    const Code made = b.spill(b.integer(count->type, 0));
    b.loop([&](unsigned done) {
      b.exitIf(b.lessEqual(count, b.load(made)), done);
      b.append(array, make());
      b.store(made, b.plus(b.load(made), 1));
    });
    return b.coerce(b.begin(b.allocate(b.load(array))), b.types.pointer(type));
  });
}

} // namespace crdt::frontend
