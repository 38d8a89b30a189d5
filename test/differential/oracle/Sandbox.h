// What the class under test sees of the world, and what keeps its failures from ending the search.
#pragma once

namespace oracle {

enum class Ending { Returned, Threw, Failed };

/// Makes this process catch the failures of guarded code, and limits its processor time.
void enterSandbox();

/// A broken promise, an abort, a crash and a second without progress all count as Failed.
Ending guarded(bool checksPromises, void (*body)(void *), void *data);

template <class Body> Ending guarded(bool checksPromises, Body body) {
  return guarded(checksPromises, [](void *data) { (*static_cast<Body *>(data))(); }, &body);
}

/// Whether the last guarded code evaluated a promise, whose side effects must then be undone.
bool ranPromise();

void setWallClock(int milliseconds);

} // namespace oracle
