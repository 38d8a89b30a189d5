// RUN: %crdt-check --dump-summaries --parse-only %s -- -std=c++20 > %t
// RUN: FileCheck %s < %t
#include <crdt/annotations.h>

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <stdexcept>
#include <string>
#include <vector>

int undefinedElsewhere(int value);

// CHECK-LABEL: class Tally
struct CRDT_TYPE(ec) Tally {
  // CHECK-LABEL: constructor Tally(id: int)
  // CHECK-NEXT: this.id := id
  explicit Tally(CRDT_REPLICA_ID int id) : id(id) {}

  // CHECK-LABEL: update add(amount: int)
  // CHECK-NEXT: this.counts.contains(k1) := this.counts.contains(k1) || (amount <= 100 && k1 == this.id)
  // CHECK-NEXT: this.counts[k1] := {{.*}} amount + this.counts[this.id]
  // CHECK-NEXT: throws std::out_of_range, if 100 < amount
  // CHECK-NEXT: fails or breaks a promise, if amount <= 0
  CRDT_UPDATE void add(int amount) {
    CRDT_REQUIRE(amount > 0);
    if (amount > 100) throw std::out_of_range("amount");
    counts[id] += amount;
  }

  // CHECK-LABEL: merge merge(other: Tally)
  // CHECK-NEXT: loop at dump-summaries.cpp:[[@LINE+5]] walks other.counts{{$}}
  // CHECK-NEXT: this.counts.contains(k1): each iteration writes only at its own key
  // CHECK-NEXT: this.counts[k1]: each iteration writes only at its own key
  // CHECK-NEXT: this.counts.contains(k1) := this.counts.contains(k1) || other.counts.contains(k1)
  CRDT_MERGE void merge(const Tally &other) {
    for (const auto &[owner, count] : other.counts) counts[owner] = std::max(counts[owner], count);
  }

  // CHECK-LABEL: query score()
  // CHECK-NEXT: walks this.counts
  // CHECK-NEXT: total: a sum over the iterations
  // CHECK-NEXT: highest: the value of the best iteration
  // CHECK-NEXT: last: the value of the last iteration that writes it
  // CHECK-NEXT: anyLarge: iterations only set it, or only clear it
  // CHECK: result := some(x1: this.counts.contains(x1) && 9 < this.counts[x1]) ? sum(x1:
  CRDT_QUERY int score() const {
    int total = 0;
    int highest = 0;
    int last = 0;
    bool anyLarge = false;
    for (const auto &[owner, count] : counts) {
      total += count;
      if (count > highest) highest = count;
      last = owner;
      if (count > 9) anyLarge = true;
    }
    return anyLarge ? total : highest + last;
  }

  // CHECK-LABEL: query owners()
  // CHECK-NEXT: walks this.counts
  // CHECK-NEXT: found: iterations append to it
  // CHECK: result.segments() := 1
  CRDT_QUERY std::vector<int> owners() const {
    std::vector<int> found;
    for (const auto &entry : counts) found.push_back(entry.first);
    return found;
  }

  // CHECK-LABEL: query mixed(rounds: int)
  // CHECK-NEXT: counts with round
  // CHECK-NEXT: mix: unknown, because no form fits
  // CHECK-NEXT: result := some(x1: 0 <= x1 && x1 < rounds) ? unknown1 : 1
  // CHECK-NEXT: where unknown1 stands for a loop whose iterations depend on one another
  CRDT_QUERY int mixed(int rounds) const {
    int mix = 1;
    for (int round = 0; round < rounds; ++round) mix = 3 * mix + round;
    return mix;
  }

  int id;
  std::map<int, int> counts;
};

// CHECK-LABEL: class Names
// CHECK: constructor Names()
// CHECK-NEXT: changes nothing
struct CRDT_TYPE(cc) Names {
  struct Rename {
    int key;
    std::string name;
  };

  // CHECK-LABEL: operation rename(key: int, name: std::string)
  // CHECK-NEXT: result.index() := name == [[ROOT:[0-9]+]] ? 0 : 1
  // CHECK-NEXT: result.get<Names::Rename>().key := name == [[ROOT]] ? 0 : key
  // CHECK: where [[ROOT]], as a string, is "root"
  CRDT_OPERATION std::optional<Rename> rename(int key, std::string name) const {
    if (name == "root") return std::nullopt;
    return Rename{key, name};
  }

  // CHECK-LABEL: effector apply(change: Names::Rename)
  // CHECK-NEXT: this.names[k1] :=
  // CHECK-NEXT: fails at dump-summaries.cpp:[[@LINE+5]]: a throw of std::out_of_range,
  // CHECK-SAME: if !this.names.contains(change.key)
  // CHECK-NEXT: unsupported at dump-summaries.cpp:[[@LINE+4]]: a call of 'undefinedElsewhere'
  // CHECK-SAME: if this.names.contains(change.key) && change.key < 0
  CRDT_EFFECTOR void apply(const Rename &change) {
    names.at(change.key) = change.name;
    if (change.key < 0) seed = undefinedElsewhere(seed);
  }

  // CHECK-LABEL: query isUsed(name: std::string)
  // CHECK-NEXT: walks this.names, and may leave early
  // CHECK-NEXT: result := some(x1: this.names.contains(x1) && name == this.names[x1])
  CRDT_QUERY bool isUsed(std::string name) const {
    for (const auto &entry : names)
      if (entry.second == name) return true;
    return false;
  }

  // Each round uses the one before several times. Without names, the text would double in each.
  // CHECK-LABEL: query folded(value: int)
  // CHECK-NEXT: runs a known number of times
  // CHECK-NEXT: let t1 = value <= this.seed ? -this.seed : 0
  // CHECK-NEXT: let t2 = value + t1 <= this.seed
  // CHECK-COUNT-18: let t{{[0-9]+}} = value + t1 + t2
  // CHECK: result := value + t1 + t2
  CRDT_QUERY int folded(int value) const {
    for (int round = 0; round < 20; ++round) value = value > seed ? value + round : value - seed;
    return value;
  }

  std::map<int, std::string> names;
  int seed = 0;
};
