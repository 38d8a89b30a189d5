// Puts scripted values in the place of clocks and random sources.
#pragma once

#include "Replica.h"

#include <cstdio>
#include <ctime>
#include <sys/time.h>

namespace crdt::runtime {

/// Past the end of the script, values go on changing, so that a loop that waits for a new one ends.
inline long double nextReading() {
  const std::size_t at = context.read++, scripted = context.readings.size();
  if (at < scripted) return context.readings[at];
  return (scripted ? context.readings.back() : 0) + static_cast<long double>(at - scripted + 1) * 1000003;
}

template <class T> T heard(const char *source, T value) {
  char note[100];
  std::snprintf(note, sizeof note, std::is_integral_v<T> ? " %s %.0Lf" : " %s %La", source,
                static_cast<long double>(value));
  context.heard += note;
  return value;
}

template <class T> T reading(const char *source, T least, T most) {
  const long double value = nextReading();
  if (value >= least && (std::is_integral_v<T> ? value <= most : value < most))
    return heard(source, static_cast<T>(value));
  if constexpr (std::is_integral_v<T>) {
    using Bits = unsigned long long;
    const Bits bits = value < 0 ? static_cast<Bits>(static_cast<long long>(value)) : static_cast<Bits>(value);
    const Bits span = static_cast<Bits>(most) - static_cast<Bits>(least) + 1;
    return heard(source, static_cast<T>(static_cast<Bits>(least) + (span ? bits % span : bits)));
  } else {
    return heard(source, least);
  }
}

inline long long ticks(const char *source) { return heard(source, static_cast<long long>(nextReading())); }

} // namespace crdt::runtime

// The linker prefers these to the C library's.
extern "C" int rand() noexcept(noexcept(rand())) { return crdt::runtime::reading("rand", 0, RAND_MAX); }
extern "C" long random() noexcept(noexcept(random())) {
  return crdt::runtime::reading("random", 0, RAND_MAX);
}
extern "C" clock_t clock() noexcept(noexcept(clock())) { return crdt::runtime::ticks("clock"); }
extern "C" time_t time(time_t *copy) noexcept(noexcept(time(copy))) {
  const time_t now = crdt::runtime::ticks("time");
  return copy ? *copy = now : now;
}
extern "C" int gettimeofday(timeval *now, void *zone) noexcept(noexcept(gettimeofday(now, zone))) {
  const long long microseconds = crdt::runtime::ticks("gettimeofday");
  *now = {microseconds / 1000000, microseconds % 1000000};
  return 0;
}
extern "C" int clock_gettime(clockid_t which, timespec *now) noexcept(noexcept(clock_gettime(which, now))) {
  const long long nanoseconds = crdt::runtime::ticks("clock_gettime");
  *now = {nanoseconds / 1000000000, nanoseconds % 1000000000};
  return 0;
}
