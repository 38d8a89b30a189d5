// A temporary folder that does not outlive this process, however this process ends. A small shell, the
// janitor, waits for our end of a socket to close. It then kills the child that is at work in the folder,
// and removes the folder.
#pragma once

#include "native/Child.h"

#include <atomic>

namespace crdt::native {

class ScratchFolder {
public:
  /// Also makes SIGINT, SIGTERM and SIGHUP wait for the janitors, where they would end the process at once.
  static llvm::Expected<std::unique_ptr<ScratchFolder>> create();
  ScratchFolder(const ScratchFolder &) = delete;
  ScratchFolder &operator=(const ScratchFolder &) = delete;
  ~ScratchFolder();

  const std::string path; ///< Absolute.

  /// Names the child that the janitor is to kill, or none.
  void setWorker(const Child *worker) const;

private:
  ScratchFolder(std::string path, std::unique_ptr<Child> janitor);

  std::unique_ptr<Child> janitor;
  std::atomic<const Child *> *listing = nullptr; ///< Where a signal handler finds the janitor.
};

} // namespace crdt::native
