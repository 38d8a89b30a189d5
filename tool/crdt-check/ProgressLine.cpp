#include "ProgressLine.h"

#include "report/Source.h"

#include "llvm/Support/Process.h"
#include "llvm/Support/raw_ostream.h"

#include <fmt/format.h>

namespace crdt::command {

void ProgressLine::update(const driver::RunProgress &progress) {
  constexpr std::chrono::seconds patience{2};
  const auto elapsed = std::chrono::floor<std::chrono::seconds>(std::chrono::steady_clock::now() - start);
  if (elapsed < patience) return;
  draw(progress.total == 0
           ? fmt::format("{} s, looking for the files to check", elapsed.count())
           : fmt::format("{} s [{}/{}] {}", elapsed.count(), progress.begun, progress.total, progress.name));
}

void ProgressLine::draw(const std::string &text) {
  if (text == shown) return;
  shown = text;
  const unsigned columns = llvm::sys::Process::StandardErrColumns();
  llvm::errs() << "\r\x1b[K" + report::printable(text.substr(0, columns ? columns - 1 : 60));
}

} // namespace crdt::command
