#include "Sandbox.h"

#include "Oracle.h"

#include <array>
#include <chrono>
#include <cmath>
#include <csetjmp>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <iostream>
#include <malloc.h>
#include <map>
#include <sys/resource.h>
#include <sys/time.h>
#include <unistd.h>

namespace oracle {
namespace {

sigjmp_buf escape;
volatile bool isGuarded = false, promising = false, promised = false, progressed = false;
int wallClock = 0;

void onSignal(int number) {
  const bool excused = number == SIGVTALRM && (progressed || !isGuarded);
  progressed = false;
  if (excused) return;
  if (!isGuarded) _exit(1);
  siglongjmp(escape, 1);
}

/// Freed memory never holds the same twice running, so a class that reads it diverges.
void scribble(void *memory) {
  static unsigned char pattern = 0;
  if (!isGuarded || !memory) return;
  void *(*volatile fill)(void *, int, std::size_t) = std::memset; // Or the compiler drops the dead store.
  fill(memory, ++pattern | 0x80, malloc_usable_size(memory));
}

} // namespace

void enterSandbox() {
  struct sigaction action{};
  action.sa_handler = onSignal;
  action.sa_flags = SA_NODEFER | SA_RESTART | SA_ONSTACK;
  // Endless recursion leaves the handler no room on the usual stack.
  static std::array<char, 1 << 16> room;
  const stack_t spare{room.data(), 0, room.size()};
  sigaltstack(&spare, nullptr);
  for (const int number : {SIGABRT, SIGSEGV, SIGFPE, SIGILL, SIGVTALRM}) sigaction(number, &action, nullptr);
  const itimerval tick{{0, 500'000}, {0, 500'000}};
  setitimer(ITIMER_VIRTUAL, &tick, nullptr);
  const rlimit work{10, 10};
  setrlimit(RLIMIT_CPU, &work);
  std::clog.setstate(std::ios::badbit);
}

Ending guarded(bool checksPromises, void (*body)(void *), void *data) {
  Ending ending = Ending::Failed;
  promising = checksPromises;
  promised = false;
  progressed = true;
  if (sigsetjmp(escape, 0) == 0) {
    isGuarded = true;
    try {
      body(data);
      ending = Ending::Returned;
    } catch (...) {
      ending = Ending::Threw;
    }
  } else {
    ending = Ending::Failed;
  }
  isGuarded = false;
  promising = false;
  return ending;
}

bool checksPromise() {
  promised = promising;
  return promising;
}
bool ranPromise() { return promised; }
void breakPromise() { siglongjmp(escape, 1); }
void setWallClock(int milliseconds) { wallClock = milliseconds; }

const char *text(int number) {
  static std::map<int, std::string> texts{{0, ""},  {1, "a"},  {2, "ab"},
                                          {3, "A"}, {-1, "b"}, {200, "abcdefghijklmnopqrstuvwxyz"}};
  const auto [known, isNew] = texts.try_emplace(number);
  if (isNew) known->second = "t" + std::to_string(100'000 + number);
  return known->second.c_str();
}

double real(int number) { return number == 2 ? -0.0 : number == 3 ? NAN : number; }

void Digest::add(long long number) { bytes.append(reinterpret_cast<const char *>(&number), sizeof number); }

void Digest::add(const char *start, std::size_t size) {
  add(static_cast<long long>(size));
  bytes.append(start, size);
}

void Digest::addReal(double number) {
  if (isAnswer && std::isnan(number)) number = NAN;
  if (isAnswer && number == 0) number = 0;
  bytes.append(reinterpret_cast<const char *>(&number), sizeof number);
}

} // namespace oracle

// These take the place of the standard library's own.
std::chrono::system_clock::time_point std::chrono::system_clock::now() noexcept {
  return time_point(milliseconds(oracle::wallClock));
}

void *operator new(std::size_t size) { return std::malloc(size); }

void operator delete(void *memory) noexcept {
  oracle::scribble(memory);
  std::free(memory);
}
