// The macros compile without a warning, and leave nothing in the generated code.
// DEFINE: %{flags} = -I %annotations -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Werror
// RUN: %gxx -std=c++17 %{flags} -Wuseless-cast -Wold-style-cast %s -o %t && %t
// RUN: %gxx -std=c++14 %{flags} -DCRDT_CHECKING -fsyntax-only %s
// RUN: %gxx -std=c++2b %{flags} -fsyntax-only %s
// RUN: %clangxx -std=c++20 %{flags} -Wunreachable-code -fsyntax-only %s
// RUN: %clangxx -std=c++17 %{flags} -S -emit-llvm %s -o - | FileCheck %s --implicit-check-not=.annotation --implicit-check-not=crdt::
// CHECK: define {{.*}} @main
#include <crdt/annotations.h>

struct Add {
  int amount;
};

class CRDT_TYPE() CRDT_SYNC(add, add) CRDT_AT_LEAST_ONCE Operations {
public:
  explicit Operations(CRDT_REPLICA_ID int id) : id_(id) {}
  CRDT_OPERATION CRDT_RED Add add(CRDT_KEY int key, CRDT_FRESH int tag, CRDT_CLOCK int now) {
    CRDT_REQUIRE(key > 0 || tag != now);
    CRDT_REQUIRE(++id_ > 0);
    CRDT_ENSURE(++id_ > key);
    return {id_};
  }
  CRDT_EFFECTOR void apply(const Add &message) { total_ += message.amount; }
  CRDT_CONFLICT static bool clash(const Add &, const Add &) { return true; }
  CRDT_INVARIANT bool isPositive() const { return total_ >= 0; }
  CRDT_QUERY int total() const { return total_; }

private:
  CRDT_LOCAL int id_;
  int total_ = 0;
};

struct CRDT_TYPE(ec, cc) CRDT_MODEL(Plain) CRDT_WINS(touch, same) States {
  CRDT_UPDATE void touch(const int *pointer) { CRDT_REQUIRE(pointer); }
  CRDT_DELTA States same() { return *this; }
  CRDT_MERGE void merge(const States &) {}
  CRDT_ENCODE CRDT_SAVE CRDT_DIGEST int pack() const { return 0; }
  CRDT_DECODE CRDT_LOAD static States unpack(int) { return {}; }
  CRDT_SINCE States since(int) const { return *this; }
  CRDT_COLLECT void tidy() {}
};

// Neither kind of condition is evaluated, so the id stays as it was.
int main() { return Operations(7).add(0, 0, 0).amount == 7 ? 0 : 1; }
