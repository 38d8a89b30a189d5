// A library for LD_PRELOAD. Call number $NTH of the Z3 function that $FUNCTION names does nothing and reports
// a lack of memory. If $FUNCTION is "slow", a check instead keeps the processor busy until it is interrupted.
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#include <atomic>

extern "C" void Z3_set_error(void *context, int code);

static bool isChosen(const char *function) { return strcmp(getenv("FUNCTION"), function) == 0; }

static bool fails(const char *function, void *context) {
  constexpr int outOfMemory = 7;
  static int calls = 0;
  if (!isChosen(function) || ++calls != atoi(getenv("NTH"))) return false;
  Z3_set_error(context, outOfMemory);
  return true;
}

#define REAL(function) reinterpret_cast<decltype(&function)>(dlsym(RTLD_NEXT, #function))

static std::atomic<bool> interrupted;

extern "C" {

void Z3_solver_push(void *context, void *solver) {
  if (!fails(__func__, context)) REAL(Z3_solver_push)(context, solver);
}
void Z3_solver_pop(void *context, void *solver, unsigned count) {
  if (!fails(__func__, context)) REAL(Z3_solver_pop)(context, solver, count);
}
void Z3_solver_assert(void *context, void *solver, void *formula) {
  if (!fails(__func__, context)) REAL(Z3_solver_assert)(context, solver, formula);
}
void *Z3_mk_le(void *context, void *left, void *right) {
  return fails(__func__, context) ? nullptr : REAL(Z3_mk_le)(context, left, right);
}
void *Z3_mk_context(void *config) { return isChosen(__func__) ? nullptr : REAL(Z3_mk_context)(config); }

void Z3_interrupt(void *) { interrupted = true; }
int Z3_solver_check(void *context, void *solver) {
  constexpr int unsatisfiable = -1;
  if (fails(__func__, context)) return unsatisfiable;
  if (!isChosen("slow")) return REAL(Z3_solver_check)(context, solver);
  while (!interrupted) {
  }
  return unsatisfiable;
}
}
