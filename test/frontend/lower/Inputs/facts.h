// A fact is a function whose assertions hold both when it is compiled and when `run-facts` interprets it.
#pragma once

#include <crdt/annotations.h>

#include <cassert>

// The interpreter would run this initialiser too, if the fact uses a static.
#ifdef CRDT_CHECKING
#define RUN_BEFORE_MAIN(name)
#else
#define RUN_BEFORE_MAIN(name) const bool name##Ran = name().holds();
#endif

#define FACT(name)                                                                                           \
  void name##Holds();                                                                                        \
  struct CRDT_TYPE() name {                                                                                  \
    CRDT_UPDATE void update() {}                                                                             \
    CRDT_MERGE void merge(const name &) {}                                                                   \
    CRDT_QUERY bool holds() const { return name##Holds(), true; }                                            \
  };                                                                                                         \
  RUN_BEFORE_MAIN(name)                                                                                      \
  void name##Holds()

template <class Exception, class Action> bool throws(Action action) {
  try {
    action();
  } catch (const Exception &) {
    return true;
  }
  return false;
}

int main() {}
