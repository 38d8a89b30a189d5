// RUN: %crdt-check --parse-only %s | FileCheck %s --implicit-check-not=warning:
// clang-format off
#include <crdt/annotations.h>

#include <map>
#include <set>

struct Part {
  void bump() { ++count; }
  int peek() { return count; }
  int count = 0;
};

template <class T> class CRDT_TYPE() Tally {
public:
  CRDT_UPDATE void add(T item) { items_.insert(item); counts_[item] = part_.count + ++calls_; }
  CRDT_MERGE void merge(const Tally &other) { items_.insert(other.items_.begin(), other.items_.end()); }
  CRDT_QUERY bool has(T item) const { return items_.count(item); }

  // CHECK: :[[@LINE+1]]:8: warning: the public method 'clear' writes replicated state ('items_') and has no mark, so no proof covers it; mark it with CRDT_UPDATE, or make it private [crdt-annotation]
  void clear() { items_.clear(); }
  // CHECK: :[[@LINE+1]]:8: warning: the public method 'viaHelper' {{.*}}'items_'
  void viaHelper(T item) { drop(item); }
  // CHECK: :[[@LINE+1]]:8: warning: the public method 'viaIndex' {{.*}}'counts_'
  void viaIndex(T item) { counts_[item] += 2; }
  // CHECK: :[[@LINE+1]]:8: warning: the public method 'viaLoop' {{.*}}'counts_'
  void viaLoop() { for (auto &[item, count] : counts_) count = 0; }
  // CHECK: :[[@LINE+1]]:8: warning: the public method 'viaIterator' {{.*}}'counts_'
  void viaIterator(T item) { auto it = counts_.find(item); it->second = 0; }
  // CHECK: :[[@LINE+1]]:8: warning: the public method 'viaPart' {{.*}}'part_'
  void viaPart() { part_.bump(); }
  // CHECK: :[[@LINE+1]]:8: warning: the public method 'viaAssignment'
  void viaAssignment() { *this = Tally(); }

  void addTwo(T a, T b) { add(a); add(b); }
  void forgetCalls() { calls_ = 0; }
  void rename(int label) { label_ = label; }
  int lookUp(T item) { return counts_[item] + part_.peek(); }
  int walk() { int sum = 0; for (auto it = counts_.begin(); it != counts_.end(); ++it) sum += it->second; return sum; }
  std::set<T> without(T item) { auto copy = items_; copy.erase(item); return copy; }

private:
  void drop(T item) { this->items_.erase(item); }

  std::set<T> items_;
  std::map<T, int> counts_;
  Part part_;
  CRDT_LOCAL int calls_ = 0;
  int label_ = 0;
};

struct CRDT_TYPE() Unsent {
  CRDT_OPERATION int add() const { return 1; }
  CRDT_EFFECTOR void apply(int) {}
  // CHECK: :[[@LINE+1]]:3: warning: no operation returns 'Part', so this effector is not checked
  CRDT_EFFECTOR void apply(Part) {}
};
