// Classes that are hard to call from outside. Each has a reproducer that builds and exits 1.
// RUN: %python %S/reproduce.py %crdt-check %clangxx %t %s | FileCheck %s
// CHECK: 9 reproducers exit 1, 0 are exempt, 0 are wrong
// RUN: %gxx -std=c++17 -I %annotations %t/0/Hidden-ec.cpp -o %t/hidden && not %t/hidden
// RUN: not %t/0/Throws-ec | FileCheck %s --check-prefix=THROW
// THROW: FAILED: threw std::out_of_range
// RUN: not %t/0/Aborts-ec | FileCheck %s --check-prefix=ABORT
// ABORT: FAILED: aborted
// RUN: not %t/0/NoQuery-ec | FileCheck %s --check-prefix=FIELDS
// FIELDS: last_ at A: {x: {{.*}}}
// RUN: not %t/0/Account-ec-solvent | FileCheck %s --check-prefix=INVARIANT
// INVARIANT: solvent() at {{.}}: false
#include <crdt/annotations.h>

#include <algorithm>
#include <cassert>
#include <map>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <variant>

// The runtime has these names too.
struct Replica {};
struct Data {};
int text, at;

class CRDT_TYPE(ec) Hidden {
  struct Key {
    std::string name;
    std::optional<long> version;
  };
  struct Put {
    int value;
  };
  struct Clear {};
  struct View {
    int value;
  };
  CRDT_OPERATION std::variant<Put, Clear> put(const Key &key, int value) const {
    if (key.version) return Put{value};
    return Clear{};
  }
  CRDT_EFFECTOR void onPut(Put &&put) { value_ = put.value; }
  CRDT_EFFECTOR void onClear(const Clear &) { value_ = 0; }
  void onClear(int) {}
  CRDT_QUERY View view() const { return {value_}; }
  int value_ = 0;
};

struct Base {
  CRDT_OPERATION CRDT_EFFECTOR void operator+=(unsigned char amount) { total = total * 2 + amount; }
  void operator+=(int) {}
  long total = 0;
};
namespace {
struct CRDT_TYPE(ec) Operators : Base {
  explicit Operators(const std::string & = "unnamed", CRDT_REPLICA_ID short = 0) {}
  CRDT_QUERY explicit operator long() const { return total; }
};
} // namespace

// A copy forgets the value, and would hide the divergence. A sent state is no copy.
class CRDT_TYPE(ec) Forgetful {
public:
  Forgetful() = default;
  Forgetful(const Forgetful &) {}
  CRDT_UPDATE void bump() { ++count_; }
  CRDT_MERGE void merge(Forgetful &other) {
    const std::lock_guard<std::mutex> lock(other.mutex_);
    count_ += other.count_;
  }
  CRDT_QUERY int count() { return count_; }

private:
  std::mutex mutex_;
  int count_;
};

struct CRDT_TYPE(ec) Returned {
  CRDT_DELTA Returned set(std::string &next) {
    value = next;
    return *this;
  }
  CRDT_MERGE Returned merged(Returned other) const { return other; }
  CRDT_QUERY const std::string &read(const std::string &otherwise) const {
    return value.empty() ? otherwise : value;
  }
  std::string value;
};

class CRDT_TYPE(ec) NoQuery {
  struct Point {
    int x, y;
  };
  CRDT_LOCAL int calls_ = 0;
  Point last_{};

public:
  CRDT_OPERATION CRDT_EFFECTOR int move(int x) { return last_.x = x; }
};

struct CRDT_TYPE(ec) Iterated {
  CRDT_OPERATION CRDT_EFFECTOR void toggle(bool in) {
    if (in)
      members.insert(0);
    else
      members.erase(0);
  }
  CRDT_QUERY std::set<int>::const_iterator first() const { return members.begin(); }
  std::set<int> members;
};

struct CRDT_TYPE(ec) Throws {
  CRDT_OPERATION int like(int post) const { return post; }
  CRDT_EFFECTOR void apply(int post) { ++likes.at(post); }
  std::map<int, int> likes;
};

struct CRDT_TYPE(ec) Aborts {
  CRDT_OPERATION int open() const { return 1; }
  CRDT_EFFECTOR void apply(int) { assert(++opened < 2); }
  int opened = 0;
};

struct CRDT_TYPE(ec) Account {
  CRDT_OPERATION std::optional<int> withdraw() const { return balance > 0 ? std::optional(1) : std::nullopt; }
  CRDT_EFFECTOR void apply(int amount) { balance -= amount; }
  CRDT_INVARIANT bool solvent() const { return balance >= 0; }
  int balance = 1;
};
