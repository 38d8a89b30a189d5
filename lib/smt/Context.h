#pragma once

#include <z3.h>

#include <new>
#include <string>
#include <type_traits>

namespace crdt::smt {

/// A Z3 context, through which every call of Z3 goes, so that none of its errors is missed.
class Context {
public:
  Context();
  Context(const Context &) = delete;
  Context &operator=(const Context &) = delete;
  ~Context();

  /// Calls a function of Z3 that takes the context first. Throws SolverFailed on an error.
  template <class Result, class... Parameters, class... Arguments>
  Result operator()(Result (*function)(Z3_context, Parameters...), Arguments... arguments) {
    try {
      if constexpr (std::is_void_v<Result>) {
        function(context, arguments...);
        expectNoError();
      } else {
        const Result result = function(context, arguments...);
        expectNoError();
        return result;
      }
    } catch (const std::bad_alloc &) {
      failForMemory();
    }
  }

  /// Throws SolverFailed unless the process may still allocate what a query usually takes. Z3 may end the
  /// process if one of its own allocations fails.
  static void expectMemory();
  [[noreturn]] void failForMemory() { fail("out of memory"); }
  /// Ends the check in progress. Any thread may call this.
  void interrupt() { Z3_interrupt(context); }
  /// Drops the last reference to a solver or model, unless an error has left Z3 unfit for that.
  template <class Object> void release(void (*drop)(Z3_context, Object), Object object) {
    if (!failed) drop(context, object);
  }

private:
  [[noreturn]] void fail(std::string cause);
  void expectNoError();

  Z3_context context = nullptr;
  bool failed = false;
};

} // namespace crdt::smt
