// The linker prefers these clocks to the standard library's.
#pragma once

#include "Readings.h"

#include <chrono>

std::chrono::system_clock::time_point std::chrono::system_clock::now() noexcept {
  return time_point(duration(crdt::runtime::ticks("system_clock::now")));
}
std::chrono::steady_clock::time_point std::chrono::steady_clock::now() noexcept {
  return time_point(duration(crdt::runtime::ticks("steady_clock::now")));
}
