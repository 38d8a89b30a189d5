#include "native/ScratchFolder.h"

#include <llvm/ADT/SmallString.h>
#include <llvm/Support/FileSystem.h>

#include <array>
#include <csignal>
#include <unistd.h>

namespace crdt::native {
namespace {

/// Each line of input is the worker's process group, or empty. A worker that has been killed may still be
/// making a file, so a removal that fails is tried again.
constexpr const char *janitorScript = R"(
while read -r line; do group=$line; done
[ -z "$group" ] || kill -KILL "-$group"
for attempt in 1 2 3; do command -p rm -rf -- "$1" && break; done
)";

/// Null marks a free place. A janitor that finds none still does its work, just after this process has ended.
std::array<std::atomic<const Child *>, 256> janitors;

void waitForJanitors(int signal) {
  static std::atomic<bool> isEnding = false;
  if (isEnding.exchange(true)) return;
  for (std::atomic<const Child *> &place : janitors)
    if (const Child *janitor = place.exchange(nullptr)) janitor->hangUpAndWait();
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

void catchInterruptions() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction action{};
    if (sigaction(signal, nullptr, &action) != 0 || action.sa_handler != SIG_DFL) continue;
    action.sa_handler = waitForJanitors;
    action.sa_flags = SA_RESTART;
    sigaction(signal, &action, nullptr);
  }
}

} // namespace

llvm::Expected<std::unique_ptr<ScratchFolder>> ScratchFolder::create() {
  catchInterruptions();
  llvm::SmallString<128> folder;
  std::error_code error = llvm::sys::fs::createUniqueDirectory("crdt-check", folder);
  if (!error) error = llvm::sys::fs::make_absolute(folder);
  if (error) return llvm::createStringError("no temporary folder could be made: " + error.message());
  const std::string path = folder.str().str();
  llvm::Expected<std::unique_ptr<Child>> janitor =
      Child::start({"/bin/sh", "-c", janitorScript, "sh", path}, "/", Child::Channel::StandardInput);
  if (janitor) return std::unique_ptr<ScratchFolder>(new ScratchFolder(path, std::move(*janitor)));
  rmdir(path.c_str());
  return janitor.takeError();
}

ScratchFolder::ScratchFolder(std::string path, std::unique_ptr<Child> janitor)
    : path(std::move(path)), janitor(std::move(janitor)) {
  for (std::atomic<const Child *> &place : janitors) {
    if (const Child *free = nullptr; !place.compare_exchange_strong(free, this->janitor.get())) continue;
    listing = &place;
    break;
  }
}

ScratchFolder::~ScratchFolder() {
  janitor->hangUpAndWait();
  // If a signal handler has taken the janitor, it is still using it, and will end the process.
  const Child *own = janitor.get();
  if (listing && !listing->compare_exchange_strong(own, nullptr))
    for (;;) pause();
}

void ScratchFolder::setWorker(const Child *worker) const {
  janitor->write((worker ? std::to_string(worker->id()) : "") + '\n');
}

} // namespace crdt::native
