// Tags, allocators, exceptions and the ways to abort.
#include "frontend/library/LibraryModels.h"
#include "frontend/lower/Links.h"
#include "frontend/lower/RawBuffers.h"

namespace crdt::frontend {
namespace platform {
namespace {

Code abort(ObjectBuilder &b, const LibraryCall &call) {
  bool isAssertion = llvm::StringRef(call.name).contains("assert");
  Objects arguments = call.from(0);
  Code spelled = isAssertion ? arguments[call.name == "__assert_rtn" ? 3 : 0].origin : nullptr;
  if (llvm::StringRef(call.name).contains("unreachable"))
    b.fail("code marked unreachable is reached", true);
  else
    b.fail(isAssertion ? "assert(" + (spelled ? spelled->text : "") + ") fails"
                       : "'" + call.name + "' is called",
           false);
  return b.unit();
}

/// Builds or ends an object in storage of its own type. What is left of one may stay until another takes its
/// place.
Code inPlace(ObjectBuilder &b, const LibraryCall &call, std::size_t first) {
  const clang::QualType type = call[first].type->getPointeeType();
  if (type.isNull() || b.context.traits.needsDestructor(type)) return nullptr;
  const Code place = b.hold(b.coerce(b.read(call[first]), b.types.pointer(b.lower(type))));
  if (llvm::StringRef(call.name).starts_with("destroy")) {
    b.store(place, holdsLink(b.target(place)) ? b.zero(b.target(place))
                                              : b.unspecified(b.zero(b.target(place)),
                                                              "a use of an object that has been destroyed"));
    return b.unit();
  }
  b.construct(place, type, call.from(first + 1));
  return call.result->isVoidType() ? b.unit() : place;
}

/// The members of `std::allocator`, and those of its traits, whose first argument is the allocator too.
Code useAllocator(ObjectBuilder &b, const LibraryCall &call) {
  if (classify(call[0].type).name != "allocator") return nullptr;
  if (call.name == "allocate") return allocateArray(b, call.result->getPointeeType(), sizeOf(b, call[1]));
  if (call.name != "deallocate") return inPlace(b, call, 1);
  freeArray(b, b.read(call[1]));
  return noEffect(b, call);
}

constexpr LibraryModel inert[] = {
    {"(construct)", noEffect, UserCode::Exact},
    {"operator=",
     [](ObjectBuilder &, const LibraryCall &call) {
       call.ignoreFrom(1);
       return call[0].pointer;
     },
     UserCode::Exact},
    {comparisonNames, comparePlainly},
    {"allocate deallocate construct destroy", useAllocator, UserCode::Exact},
    {"(convert) operator()",
     [](ObjectBuilder &b, const LibraryCall &call) {
       LibraryType library = classify(call[0].type);
       return library.name == "integral_constant" ? b.integer(b.lower(call.result), library.numbers[0])
                                                  : nullptr;
     }},
};

/// The text of an exception can be logged, and anything else done with it is refused as a Unit.
constexpr LibraryModel exceptions[] = {{"(construct) what", noEffect, UserCode::Exact}};

constexpr LibraryModel functions[] = {
    {"construct_at destroy_at", [](ObjectBuilder &b, const LibraryCall &call) { return inPlace(b, call, 0); },
     UserCode::Exact},
    {"__assert_fail __assert_rtn __assert abort terminate exit _Exit quick_exit __builtin_trap "
     "__builtin_abort "
     "__builtin_unreachable unreachable",
     abort},
};

} // namespace
} // namespace platform

std::vector<ModelTable> platformTables() {
  using namespace platform;
  return {{Family::Inert, inert}, {Family::Exception, exceptions}, {Family::None, functions}};
}

} // namespace crdt::frontend
