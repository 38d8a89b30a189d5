// A library for LD_PRELOAD that makes LLVM or Z3 fail, in the way that $FAULT names, when it meets:
//   the identifier `doomedInParser`, in the parser;
//   the constant 13.25, as the class is read;
//   a constant near 424242, in the solver.
#include <dlfcn.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

namespace llvm {
[[noreturn]] void report_fatal_error(const char *reason, bool crashDiagnostics);
} // namespace llvm

static int recurse(volatile char *outer) {
  volatile char frame[4096] = {*outer};
  return recurse(frame) + frame[0];
}

static void fail() {
  const auto is = [](const char *name) { return strcmp(getenv("FAULT"), name) == 0; };
  if (is("segfault")) *static_cast<volatile int *>(nullptr) = 0;
  if (is("abort")) abort();
  if (char start = 0; is("overflow")) recurse(&start);
  if (is("throw")) throw 1;
  if (is("fatal")) llvm::report_fatal_error("out of luck", false);
  if (is("memory")) static_cast<volatile char *>(operator new(SIZE_MAX / 4))[0] = 0;
  if (is("kill")) raise(SIGKILL);
  if (is("exit")) {
    puts("noise");
    fflush(stdout);
    exit(0);
  }
  if (is("hang")) {
    printf("%d\n", getpid());
    fflush(stdout);
    for (;;) pause();
  }
}

#define REAL(function, symbol) static const auto real = reinterpret_cast<decltype(&function)>(dlsym(RTLD_NEXT, symbol))

#define HASH "_ZN4llvm13StringMapImpl4hashENS_9StringRefE"
uint32_t hashName(const char *text, size_t size) asm(HASH);
uint32_t hashName(const char *text, size_t size) {
  REAL(hashName, HASH);
  if (size == strlen("doomedInParser") && memcmp(text, "doomedInParser", size) == 0) fail();
  return real(text, size);
}

#define TO_DOUBLE "_ZNK4llvm7APFloat15convertToDoubleEv"
double toDouble(const void *number) asm(TO_DOUBLE);
double toDouble(const void *number) {
  REAL(toDouble, TO_DOUBLE);
  if (real(number) == 13.25) fail();
  return real(number);
}

extern "C" void *Z3_mk_int64(void *context, int64_t value, void *sort) {
  REAL(Z3_mk_int64, "Z3_mk_int64");
  if ((value > 424240 && value < 424245) || (value < -424240 && value > -424245)) fail();
  return real(context, value, sort);
}
