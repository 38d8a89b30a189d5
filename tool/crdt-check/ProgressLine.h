#pragma once

#include "driver/RunResult.h"

#include <chrono>
#include <string>

namespace crdt::command {

/// One line of standard error, which must be a terminal. A run that ends within two seconds leaves it blank.
class ProgressLine {
public:
  explicit ProgressLine(std::chrono::steady_clock::time_point start) : start(start) {}

  void update(const driver::RunProgress &progress);
  void clear() { draw(""); }

private:
  void draw(const std::string &text);

  std::chrono::steady_clock::time_point start;
  std::string shown;
};

} // namespace crdt::command
