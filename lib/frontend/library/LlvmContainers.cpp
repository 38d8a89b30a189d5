// The members of LLVM's containers and of StringRef that the standard library's classes lack.
#include "frontend/library/Ranges.h"
#include "frontend/library/ThirdPartyModels.h"

namespace crdt::frontend {
namespace llvm_containers {
namespace {

Code found(ObjectBuilder &b, const LibraryCall &call) {
  return b.hold(b.find(call[0].pointer, b.read(call[1])));
}

Code lookUp(ObjectBuilder &b, const LibraryCall &call) {
  const Code place = found(b, call);
  return b.choose(
      b.isEnd(place), [&] { return b.make(call.result, {}); },
      [&] { return b.copy({b.hold(b.field(b.element(place), 1)), call.result.withConst()}); });
}

Code at(ObjectBuilder &b, const LibraryCall &call) {
  const Code place = found(b, call);
  b.undefinedIf(b.isEnd(place), "'at' is given a key that is not there");
  return b.field(b.element(place), 1);
}

Code keyText(ObjectBuilder &b, const LibraryCall &call) {
  return b.context.textViews.mark(b.load(b.field(call[0].pointer, 0)), TextViews::Role::Makes);
}

Code append(ObjectBuilder &b, const LibraryCall &call) {
  LibraryCall insertion = call;
  call.ignoreFrom(1);
  insertion.isDiscarded = true;
  if (call.size() == 2 && call[1].pointer)
    insertion.arguments = {call[0], beginOf(b, call[1]), endOf(b, call[1])};
  insertion.arguments.insert(insertion.arguments.begin() + 1, endOf(b, call[0]));
  return callAs(b, insertion, "insert");
}

Code popValue(ObjectBuilder &b, const LibraryCall &call) {
  const Code last = b.hold(b.previous(b.end(call[0].pointer)));
  const Code value = b.hold(b.make(call.result, elementOf(b, call[0], last).moved()));
  b.erase(last);
  return value;
}

Code truncate(ObjectBuilder &b, const LibraryCall &call) {
  const Code size = b.hold(b.size(call[0].pointer)), count = sizeOf(b, call[1]);
  b.undefinedIf(b.less(size, count), "'" + call.name + "' on a vector that is too short");
  repeat(b, call.name == "truncate" ? b.arithmetic(ir::Op::Subtract, size, count) : count,
         [&] { b.erase(b.previous(b.end(call[0].pointer))); });
  return b.unit();
}

constexpr LibraryModel maps[] = {{"lookup", lookUp, UserCode::Exact}, {"at", at, UserCode::Exact}};

constexpr LibraryModel entries[] = {
    {"getFirst", [](ObjectBuilder &b, const LibraryCall &call) { return b.field(call[0].pointer, 0); },
     UserCode::Exact},
    {"getSecond getValue",
     [](ObjectBuilder &b, const LibraryCall &call) { return b.field(call[0].pointer, 1); }, UserCode::Exact},
    {"first getKey", keyText, UserCode::Exact},
};

constexpr LibraryModel vectors[] = {
    {"append", append, UserCode::Exact},
    {"pop_back_val", popValue, UserCode::Exact},
    {"truncate pop_back_n", truncate, UserCode::Exact},
};

constexpr LibraryModel strings[] = {
    {"str", [](ObjectBuilder &b, const LibraryCall &call) { return textOf(b, call[0]); }}};

} // namespace
} // namespace llvm_containers

std::vector<VendorTable> llvmTables() {
  using namespace llvm_containers;
  return {{Vendor::Llvm, {Family::Associative, maps}},
          {Vendor::Llvm, {Family::Tuple, entries}},
          {Vendor::Llvm, {Family::Sequence, vectors}},
          {Vendor::Llvm, {Family::String, strings}}};
}

} // namespace crdt::frontend
