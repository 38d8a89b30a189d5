// What fails does so at its line, and what has no model says what it is. Neither is compiled and run.
// RUN: not run-facts %s -std=c++17 -I %S/Inputs | FileCheck %s
#include "facts.h"

#include <any>
#include <cstdlib>
#include <list>
#include <map>
#include <optional>
#include <set>
#include <vector>

// CHECK: failedAssertion:[[@LINE+1]]: fails: assert(1 + 1 == 3) fails
FACT(failedAssertion) { assert(1 + 1 == 3); }
// CHECK: aborts:[[@LINE+1]]: fails: 'abort' is called
FACT(aborts) { std::abort(); }
// CHECK: missingKey:[[@LINE+1]]: throws: std::out_of_range
FACT(missingKey) { std::map<int, int>().at(1); }
// CHECK: pastTheEnd:[[@LINE+1]]: undefined
FACT(pastTheEnd) { assert(*std::set<int>().begin() == 0); }
// CHECK: emptyOptional:[[@LINE+1]]: undefined
FACT(emptyOptional) { assert(*std::optional<int>() == 0); }

// CHECK: throughNoexcept:[[@LINE+1]]: fails: an exception leaves 'promised', which is noexcept
void promised() noexcept { std::vector<int>().at(0); }
FACT(throughNoexcept) { throws<std::exception>(promised); }

// CHECK: noReturn:[[@LINE+3]]: undefined: the end of 'sign' is reached without a return
int sign(int number) {
  if (number > 0) return 1;
}
FACT(noReturn) { sign(0); }

FACT(erasedInLoop) {
  std::set<int> set{1, 2};
  // CHECK: erasedInLoop:[[@LINE+1]]: undefined
  for (int each : set) set.erase(each);
}

int elsewhere();
// CHECK: missingBody:[[@LINE+1]]: unsupported: a call of 'elsewhere', whose body is not in this file
FACT(missingBody) { elsewhere(); }
// CHECK: unknownType:[[@LINE+1]]: unsupported: this constructor of 'std::any'
FACT(unknownType) { std::any(1); }

// CHECK-NOT: unreachedRefusal
FACT(unreachedRefusal) {
  int zero = 0;
  assert(zero == 0 || elsewhere());
}

struct Loud {
  ~Loud() { elsewhere(); }
};
// CHECK: loudElements:[[@LINE+1]]: unsupported: {{.*}}whose contents have a destructor with effects
FACT(loudElements) { assert(std::list<Loud>().empty()); }

struct Forgetful {
  int number = 0;
  Forgetful() = default;
  Forgetful(const Forgetful &) {}
};
// CHECK: regrown:[[@LINE+1]]: unsupported: a sequence that moves its elements by the copy operations of 'Forgetful'
FACT(regrown) { std::vector<Forgetful>().emplace_back(); }

struct Indexed {
  std::list<int> items;
  std::map<int, std::list<int>::iterator> index;
};
FACT(movedLinks) {
  Indexed source;
  // CHECK: movedLinks:[[@LINE+1]]: unsupported: a move of a 'Indexed', which may point to its own elements
  Indexed target = std::move(source);
}

#define TEN(x) x x x x x x x x x x
FACT(deeplyNested) {
  int one = 1;
  // CHECK: deeplyNested:[[@LINE+1]]: unsupported: code nested deeper than the limit of 512 levels
  int sum = one TEN(TEN(TEN(TEN(+one))));
}

// CHECK: 1 of 15 facts hold
