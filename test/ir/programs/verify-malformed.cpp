// Builds small functions, all but the first of them malformed, and prints what the verifier says of each.
#include "ir/Builder.h"
#include "ir/Verifier.h"

#include <fmt/format.h>

using namespace crdt::ir;

namespace {

void show(const std::string &name, llvm::function_ref<void(Builder &)> write) {
  Module module;
  TypeTable types(module);
  Function function{.name = name, .result = types.boolean()};
  Builder b(types, function);
  function.body = b.block([&] { write(b); });
  const std::optional<Malformation> found = verify(function, module);
  fmt::print("{}\n", found ? found->description : "'" + name + "' is well formed");
}

} // namespace

int main() {
  show("sound", [](Builder &b) {
    Code list = b.declare(b.types.sequence(Flavour::List, b.types.size()));
    b.walk(list, [&](Code at, unsigned done) { b.exitIf(b.isZero(b.load(b.element(at))), done); });
    b.leave(b.isEmpty(list));
  });
  show("arity", [](Builder &b) { b.emit(b.node(Op::Not, b.types.boolean())); });
  show("store", [](Builder &b) {
    b.emit(b.node(Op::Store, b.types.unit(), {b.declare(b.types.size()), b.text("one")}));
  });
  show("field", [](Builder &b) {
    b.emit(b.node(Op::Field, b.types.pointer(b.types.size()), {b.declare(b.types.size())}));
  });
  show("nested", [](Builder &b) {
    Code sum = b.node(Op::Add, b.types.size(), {b.zero(b.types.size()), b.zero(b.types.standardInt())});
    b.leave(b.isZero(sum));
  });
  show("label", [](Builder &b) { b.exit(b.label()); });
  show("result", [](Builder &b) { b.emit(b.node(Op::Return, b.types.unit(), {b.text("yes")})); });
  show("null", [](Builder &b) { b.emit(b.node(Op::Not, b.types.boolean(), {nullptr})); });
}
