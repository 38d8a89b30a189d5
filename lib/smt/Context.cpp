#include "smt/Context.h"

#include "smt/Term.h"

#include <mutex>
#include <sys/mman.h>
#include <sys/resource.h>

namespace crdt::smt {
namespace {

bool isMemoryLimited() {
  rlimit space{RLIM_INFINITY, RLIM_INFINITY};
  rlimit data = space;
  getrlimit(RLIMIT_AS, &space);
  getrlimit(RLIMIT_DATA, &data);
  return space.rlim_cur != RLIM_INFINITY || data.rlim_cur != RLIM_INFINITY;
}

} // namespace

Context::Context() {
  expectMemory();
  // A model is read once, so making it compact is wasted work. Z3 has no such setting for one context.
  static std::once_flag isSet;
  std::call_once(isSet, [] { Z3_global_param_set("model.compact", "false"); });
  Z3_config config = Z3_mk_config();
  if (!config) failForMemory();
  context = Z3_mk_context(config);
  Z3_del_config(config);
  if (!context) failForMemory();
  // The default handler ends the process. With none, an error only sets the code that each call reads.
  Z3_set_error_handler(context, nullptr);
}

// An error can leave Z3's structures half made, and Z3 exits if it meets those while freeing them.
Context::~Context() {
  if (!failed) Z3_del_context(context);
}

void Context::fail(std::string cause) {
  failed = true;
  throw SolverFailed{std::move(cause)};
}

void Context::expectNoError() {
  const Z3_error_code code = Z3_get_error_code(context);
  if (code == Z3_OK) return;
  if (code == Z3_MEMOUT_FAIL) failForMemory();
  const char *message = Z3_get_error_msg(context, code);
  fail(message ? message : "an unknown error");
}

void Context::expectMemory() {
  static const bool isLimited = isMemoryLimited();
  if (!isLimited) return;
  constexpr std::size_t room = std::size_t{48} << 20U;
  void *trial = mmap(nullptr, room, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (trial == MAP_FAILED) throw SolverFailed{"out of memory"};
  munmap(trial, room);
}

} // namespace crdt::smt
