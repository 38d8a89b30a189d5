// A fact is a function whose assertions hold both when it is compiled and when `run-facts` interprets it.
#pragma once

#include <crdt/annotations.h>

#include <cassert>

#define FACT(name)                                                                                           \
  void name##Holds();                                                                                        \
  struct CRDT_TYPE() name {                                                                                  \
    CRDT_UPDATE void update() {}                                                                             \
    CRDT_MERGE void merge(const name &) {}                                                                   \
    CRDT_QUERY bool holds() const { return name##Holds(), true; }                                            \
  };                                                                                                         \
  const bool name##Ran = name().holds();                                                                     \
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
