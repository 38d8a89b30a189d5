// Tags, allocators, exceptions and the ways to abort.
#include "frontend/library/LibraryModels.h"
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

constexpr LibraryModel inert[] = {
    {"(construct)", noEffect, UserCode::Exact},
    {"operator=",
     [](ObjectBuilder &, const LibraryCall &call) {
       call.ignoreFrom(1);
       return call[0].pointer;
     },
     UserCode::Exact},
    {comparisonNames, comparePlainly},
    {"allocate",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return allocateArray(b, call.result->getPointeeType(), sizeOf(b, call[1]));
     },
     UserCode::Exact},
    {"deallocate",
     [](ObjectBuilder &b, const LibraryCall &call) {
       freeArray(b, b.read(call[1]));
       return noEffect(b, call);
     },
     UserCode::Exact},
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
