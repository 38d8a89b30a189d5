// Undefined and unspecified behaviour that changes no value in our model, with twins that are well defined.
// The namespace of each gives its verdict.
// expect: *found::* ec=diverges
// expect: *doubted::* ec=unknown
// expect: *fine::* ec=converges
#include <crdt/annotations.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <deque>
#include <iterator>
#include <list>
#include <map>
#include <memory>
#include <queue>
#include <set>
#include <string>
#include <string_view>
#include <unordered_map>
#include <unordered_set>
#include <vector>

using Set = std::set<int>;

/// A grow-only set whose merge also runs `Work`, to no effect.
template <class Work> struct CRDT_TYPE(ec) With {
  CRDT_UPDATE void add(int x) { members.insert(x); }
  CRDT_MERGE void merge(const With &other) {
    Work::run(Set(members), other.members);
    members.insert(other.members.begin(), other.members.end());
  }
  Set members;
};

#define CASE(verdict, name)                                                                                  \
  namespace verdict {                                                                                        \
  struct name {                                                                                              \
    static void run(Set mine, const Set &theirs);                                                            \
  };                                                                                                         \
  }                                                                                                          \
  template struct With<verdict::name>;                                                                       \
  void verdict::name::run([[maybe_unused]] Set mine, [[maybe_unused]] const Set &theirs)

void use(int) {}

// Iterators of another container.
CASE(found, ErasesForeignRange) { mine.erase(theirs.begin(), theirs.end()); }
CASE(fine, ErasesOwnRange) { mine.erase(mine.begin(), mine.end()); }
CASE(found, ErasesForeignElement) {
  if (auto it = theirs.find(1); it != theirs.end()) mine.erase(it);
}
CASE(fine, ErasesOwnElement) {
  if (auto it = mine.find(1); it != mine.end()) mine.erase(it);
}
CASE(found, MixesRangeEnds) { Set().insert(theirs.begin(), mine.end()); }
CASE(found, MixesEndsInAnAlgorithm) {
  std::copy(theirs.begin(), mine.cend(), std::inserter(mine, mine.end()));
}
CASE(found, TestsAgainstForeignEnd) { use(theirs.find(1) == mine.end()); }
CASE(found, TakesForeignHint) { mine.insert(theirs.end(), 1); }
CASE(found, InsertsAtForeignPlace) {
  std::copy(theirs.begin(), theirs.end(), std::inserter(mine, theirs.end()));
}
CASE(fine, InsertsAtOwnPlace) { std::copy(theirs.begin(), theirs.end(), std::inserter(mine, mine.end())); }
CASE(found, ExtractsForeignElement) {
  if (!theirs.empty()) mine.extract(theirs.begin());
}
CASE(found, SubtractsAcrossVectors) {
  std::vector<int> one{1}, other{2};
  use(one.end() - other.begin() > 0);
}
CASE(found, InsertsIntoAnotherVector) {
  std::vector<int> one{1}, other{2};
  one.insert(other.end(), 3);
}
CASE(found, MixesNestedContainers) {
  std::map<int, Set> sets{{0, mine}, {1, theirs}};
  use(sets[0].find(1) == sets[1].end());
}
CASE(fine, KeepsToOneNestedContainer) {
  std::map<int, Set> sets{{0, mine}, {1, theirs}};
  use(sets[1].find(1) == sets[1].end());
}
CASE(found, RunsOffAnArray) {
  std::array<int, 2> one{}, other{};
  use(std::count(one.begin(), other.end(), 1) > 0);
}
CASE(fine, ComparesPointersIntoTwoArrays) {
  std::array<int, 2> one{}, other{};
  use(one.data() == other.data());
}

// Invalidation.
CASE(found, ReadsWhatWasErasedAndPutBack) {
  const auto it = mine.insert(1).first;
  mine.erase(1);
  mine.insert(1);
  use(*it);
}
CASE(fine, ReadsWhatStayed) {
  const auto it = mine.insert(1).first;
  mine.erase(2);
  mine.insert(2);
  use(*it);
}
CASE(found, ComparesAnErasedIterator) {
  const auto it = mine.insert(1).first;
  mine.erase(it);
  use(it == mine.end());
}
CASE(found, PutsBackWhileWalking) {
  for (const int x : mine) {
    mine.erase(x);
    mine.insert(x);
  }
}
CASE(found, ReadsAcrossAClear) {
  const int &one = *mine.insert(1).first;
  mine.clear();
  mine.insert(1);
  use(one);
}
CASE(found, AppendsWhileWalking) {
  std::vector<int> numbers{1, 2};
  for (const int x : numbers)
    if (x == 2 && !theirs.empty()) numbers.push_back(3);
}
CASE(fine, AppendsAndLeaves) {
  std::vector<int> numbers{1, 2};
  for (const int x : numbers)
    if (x == 2 && !theirs.empty()) {
      numbers.push_back(3);
      break;
    }
}
CASE(found, KeepsAnIteratorPastAnErasure) {
  std::vector<int> numbers{1, 2, 3};
  const auto second = numbers.begin() + 1;
  numbers.erase(numbers.begin());
  use(*second);
}
CASE(fine, KeepsAnIteratorBeforeAnErasure) {
  std::vector<int> numbers{1, 2, 3};
  const auto first = numbers.begin();
  numbers.erase(first + 1);
  use(*first);
}
// expect: *::KeepsAReferenceWhileAppending> ec=unknown:"after its container may have reallocated"
CASE(doubted, KeepsAReferenceWhileAppending) {
  std::vector<int> numbers{1};
  const int &first = numbers.front();
  numbers.push_back(2);
  use(first);
}
CASE(doubted, KeepsAReferenceWhileReserving) {
  std::vector<int> numbers{1};
  const int &first = numbers.front();
  numbers.reserve(100);
  use(first);
}
void useBoth(const int &first, int second) { use(first + second); }
CASE(doubted, PassesAReferenceWhileAppending) {
  std::vector<int> numbers{1};
  useBoth(numbers.front(), numbers.emplace_back(2));
}
CASE(fine, AppendsItsOwnElement) {
  std::vector<int> numbers{1};
  numbers.push_back(numbers.front());
  use(numbers.emplace_back(2));
}
CASE(fine, KeepsAReferenceIntoADeque) {
  std::deque<int> numbers{1};
  const int &first = numbers.front();
  numbers.push_back(2);
  use(first);
}
CASE(found, KeepsAnIteratorIntoADeque) {
  std::deque<int> numbers{1};
  const auto first = numbers.begin();
  numbers.push_back(2);
  use(*first);
}
CASE(fine, KeepsAnIteratorBeforeADequesErasedTail) {
  std::deque<int> numbers{1, 2, 3};
  const auto first = numbers.begin();
  numbers.erase(first + 1, numbers.end());
  use(*first);
}
CASE(fine, KeepsAReferenceIntoAQueue) {
  std::queue<int> numbers;
  const int &first = numbers.emplace(1);
  numbers.push(2);
  use(first);
}
// These two are well defined, but our pointers do not follow an element to another container.
CASE(doubted, FollowsAMergedElement) {
  Set other{7};
  const int &seven = *other.begin();
  Set heir;
  heir.merge(other);
  use(seven);
}
CASE(doubted, FollowsAnExtractedElement) {
  const int &one = *mine.insert(1).first;
  const auto node = mine.extract(1);
  use(one);
}
CASE(found, ReadsAListsFormerLast) {
  std::list<int> numbers{1};
  const int &last = numbers.back();
  numbers.pop_back();
  numbers.push_back(2);
  use(last);
}
// expect: *::InsertsWhileWalkingAHashTable> ec=unknown:"an insertion that may rehash its container"
CASE(doubted, InsertsWhileWalkingAHashTable) {
  std::unordered_map<int, int> counts;
  for (const int x : theirs) counts[x] = 1;
  for (const auto &[key, count] : counts)
    if (key == 1) counts[2] = count;
}
CASE(fine, AssignsWhileWalkingAHashTable) {
  std::unordered_map<int, int> counts;
  for (const int x : theirs) counts[x] = 1;
  for (const auto &[key, count] : counts) counts[key] = count + 1;
}
CASE(fine, KeepsAReferenceIntoAHashTable) {
  std::unordered_map<int, int> counts;
  const int &first = counts[1];
  counts[2] = 1;
  use(first);
}

// Lifetimes.
CASE(found, ReadsAfterDelete) {
  const int *number = new int(1);
  delete number;
  use(*number);
}
CASE(found, DeletesTwice) {
  const int *number = new int(1);
  delete number;
  delete number;
}
CASE(fine, DeletesLast) {
  const int *number = new int(1);
  use(*number);
  delete number;
}
CASE(found, KeepsTheLargerOfTwoTemporaries) {
  const int &larger = std::max(1, static_cast<int>(theirs.count(1)));
  use(larger);
}
CASE(fine, KeepsATemporaryAlive) {
  const Set &copy = Set(theirs);
  use(copy.contains(1));
}
CASE(found, KeepsAnIteratorIntoATemporary) {
  const auto first = Set{1}.begin();
  use(*first);
}
struct Box {
  Set held{1};
  const Set &get() const { return held; }
};
CASE(found, WalksPartOfATemporary) {
  for (const int x : Box().get()) use(x);
}
CASE(fine, WalksAFieldOfATemporary) {
  for (const int x : Box().held) use(x);
}
CASE(fine, LooksUpByATemporaryInALoop) {
  std::map<long, int> counts;
  for (const int x : theirs) {
    int &count = counts[x];
    count = 1;
  }
}
CASE(found, AssignsAnIteratorIntoATemporary) {
  Set::const_iterator first;
  first = Set{1}.begin();
  use(*first);
}
struct Holder {
  explicit Holder(const int &held) : held(held) {}
  const int &held;
};
CASE(found, HoldsATemporary) {
  const Holder holder(1);
  use(holder.held);
}
CASE(found, PointsToALoopsCopy) {
  const int *last = nullptr;
  for (const int x : theirs) last = &x;
  if (last) use(*last);
}
CASE(fine, PointsToALoopsElement) {
  const int *last = nullptr;
  for (const int &x : theirs) last = &x;
  if (last) use(*last);
}
CASE(found, ReadsAfterAReset) {
  auto owner = std::make_unique<int>(1);
  const int *number = owner.get();
  owner = std::make_unique<int>(2);
  use(*number);
}
CASE(fine, ReadsAfterAHandover) {
  auto owner = std::make_unique<int>(1);
  const int *number = owner.get();
  std::unique_ptr<int> heir;
  heir = std::move(owner);
  use(*number);
}
CASE(doubted, ViewsATemporaryString) {
  const std::string_view view = std::to_string(1);
  use(view == "1");
}
std::string_view nameOf(int number) {
  const std::string name = std::to_string(number);
  return name;
}
CASE(doubted, ViewsAFinishedCallsString) { use(nameOf(1) == "1"); }
CASE(fine, ViewsALocalString) {
  const std::string name = std::to_string(1);
  const std::string_view view = name;
  use(view == "1");
}
const Set primes{2, 3};
Set::const_iterator findPrime(int number) { return primes.find(number); }
CASE(fine, SharesAConstantWithACall) {
  if (const auto found = findPrime(static_cast<int>(theirs.count(1)) + 1); found != primes.end()) use(*found);
}

// Values.
CASE(found, ReadsAnUnsetVariable) {
  int last;
  for (const int x : theirs) last = x;
  if (theirs.empty() && last != 0) std::abort();
}
CASE(fine, CopiesAnUnsetField) {
  struct Pair {
    int set, unset;
  } pair;
  pair.set = 1;
  const Pair copy = pair;
  use(copy.set);
}
CASE(found, TruncatesAHugeNumber) { use(static_cast<int>(theirs.empty() ? 1.5 : 1e10)); }
CASE(fine, TruncatesASmallNumber) { use(static_cast<int>(theirs.empty() ? 1.5 : -2147483648.5)); }
CASE(fine, RoundsAHugeNumber) { use(std::llround(theirs.empty() ? 1.5 : 1e30) > 0); }
CASE(found, ClampsToNothing) { use(std::clamp(1, static_cast<int>(theirs.count(1)), 0)); }

struct Tagged {
  int id, tag;
  bool operator==(const Tagged &other) const { return id == other.id; }
};
template <int weight> struct Hash {
  std::size_t operator()(const Tagged &key) const { return key.id + weight * key.tag; }
};
CASE(doubted, HashesWhatEqualityIgnores) { std::unordered_set<Tagged, Hash<1>>().insert({1, 2}); }
CASE(fine, HashesWhatEqualityCompares) { std::unordered_set<Tagged, Hash<0>>().insert({1, 2}); }

// Owners.
CASE(doubted, ReadsAfterItsOwnerEnds) {
  auto owner = std::make_unique<int>(1);
  const int *number = owner.get();
  {
    const auto last = std::move(owner);
  }
  use(*number);
}
CASE(doubted, ReadsAfterItsLastSharerLetsGo) {
  auto owner = std::make_shared<int>(1);
  auto sharer = owner;
  const int &number = *owner;
  owner.reset();
  if (theirs.empty()) sharer = nullptr;
  use(number);
}
CASE(doubted, ReadsAfterAComparedOwnerLetsGo) {
  auto owner = std::make_shared<int>(1);
  const int &number = *owner;
  if (owner != nullptr) {
    owner.reset();
    use(number);
  }
}
CASE(fine, ReadsWhileASharerIsLeft) {
  auto owner = std::make_shared<int>(1);
  const auto sharer = owner;
  const int &number = *owner;
  owner.reset();
  use(number);
}
void consume(std::unique_ptr<int> owner) { use(*owner); }
CASE(doubted, ReadsWhatACallConsumed) {
  auto owner = std::make_unique<int>(1);
  const int *number = owner.get();
  consume(std::move(owner));
  use(*number);
}
CASE(doubted, ReadsAfterATemporaryOwner) {
  const int &number = *std::make_unique<int>(1);
  use(number);
}
CASE(doubted, ReadsAfterAConditionsOwner) {
  const int *number = nullptr;
  if ((number = std::make_unique<int>(1).get())) use(*number);
}
CASE(fine, ReadsThroughTemporaryOwners) {
  use(*std::make_unique<int>(1));
  const auto &kept = std::make_shared<int>(2);
  use(*kept);
}
CASE(doubted, ReadsAfterAnAdoption) {
  int *number = new int(1);
  {
    const std::unique_ptr<int> owner(number);
  }
  use(*number);
}
CASE(doubted, ReadsAfterItsContainerDropsIt) {
  std::map<int, std::unique_ptr<int>> owners;
  owners[1] = std::make_unique<int>(1);
  const int *number = owners[1].get();
  owners.erase(1);
  use(*number);
}
CASE(fine, ReadsWhileItsContainerKeepsIt) {
  std::map<int, std::unique_ptr<int>> owners;
  owners[1] = std::make_unique<int>(1);
  const int *number = owners[1].get();
  owners.erase(2);
  use(*number);
}
struct Nest {
  std::unique_ptr<int> inner = std::make_unique<int>(1);
};
std::shared_ptr<Nest> makeNest() { return std::make_shared<Nest>(); }
CASE(doubted, ReadsAfterItsOwnersOwnerEnds) {
  auto nest = makeNest();
  const int *number = nest->inner.get();
  nest.reset();
  use(*number);
}
CASE(fine, ReadsThroughTwoOwners) {
  const auto nest = makeNest();
  const int *number = nest->inner.get();
  use(*number);
}

// Addresses that leave a block.
void keep(const int *&kept, const int &number) { kept = &number; }
CASE(found, LendsALocalToACall) {
  const int *kept = nullptr;
  {
    const int local = static_cast<int>(theirs.count(1));
    keep(kept, local);
  }
  use(*kept);
}
CASE(found, LendsALocalToAContainer) {
  std::vector<const int *> kept;
  {
    int local = 1;
    kept.push_back(&local);
  }
  use(*kept.front());
}
CASE(fine, LendsALocalWithinItsBlock) {
  const int *kept = nullptr;
  for (const int x : theirs) {
    keep(kept, x);
    use(*kept);
  }
}

// Views.
CASE(doubted, ChangesAStringUnderAView) {
  std::string text = "a";
  const std::string_view view = text;
  text = "b";
  if (view == "b") std::abort();
}
CASE(doubted, ChangesAStringUnderAViewOfAView) {
  std::string text = "a";
  std::string_view view;
  view = text;
  const std::string_view same = view;
  text = "b";
  if (same == "b") std::abort();
}
CASE(doubted, ChangesAStringUnderACString) {
  std::string text = "a";
  const char *letters = text.c_str();
  text = "b";
  if (std::string(letters) == "b") std::abort();
}
CASE(fine, ChangesAStringAfterItsView) {
  std::string text = "a";
  std::string_view view = text;
  use(view == "a");
  text = "b";
  view = text;
  use(view == "b");
}

// Fields and elements that nothing has set.
struct Careless {
  explicit Careless(int set) : set(set) {}
  int set, unset;
};
CASE(doubted, ReadsAFieldThatAConstructorLeft) {
  if (Careless(1).unset != 0) std::abort();
}
struct Empty {
  Empty() {}
  int unset;
};
CASE(doubted, ReadsAFieldOfANewEntry) {
  std::map<int, Empty> entries;
  if (entries[1].unset != 0) std::abort();
}
struct Half {
  int set = 1, unset;
};
struct Outer : Half {
  Half inner;
};
CASE(doubted, ReadsAFieldOfABase) {
  Outer outer;
  if (outer.unset != 0) std::abort();
}
CASE(doubted, ReadsAFieldOfAField) {
  Outer outer;
  if (outer.inner.unset != 0) std::abort();
}
CASE(fine, ReadsFieldsThatWereZeroed) {
  std::map<int, Outer> entries;
  static const Careless lasting(1);
  if (entries[1].inner.unset != 0 || Outer().unset != 0 || lasting.unset != 0) std::abort();
}
CASE(found, ReadsANewNumber) {
  const int *number = new int;
  if (*number != 0) std::abort();
}
CASE(doubted, ReadsAnUnsetElement) {
  std::array<int, 2> numbers;
  numbers[0] = 0;
  if (numbers[theirs.count(1)] != 0) std::abort();
}
CASE(fine, FillsAnArrayFirst) {
  int numbers[2];
  for (int &number : numbers) number = 0;
  if (numbers[theirs.count(1)] != 0) std::abort();
}

// Operands, which Clang works out from the left and GCC often from the right.
void expectOrder(int first, int second) {
  if (first > second) std::abort();
}
int next(int &counter) { return ++counter; }
CASE(doubted, CountsTwiceInArguments) {
  int counter = 0;
  expectOrder(next(counter), next(counter));
}
CASE(doubted, CountsInALibraryCall) {
  int counter = 0;
  const auto [first, second] = std::make_pair(next(counter), next(counter));
  expectOrder(first, second);
}
CASE(doubted, CountsInASubtraction) {
  int counter = 0;
  if (counter - next(counter) == 0) std::abort();
}
struct Ordered {
  Ordered(int first, int second) { expectOrder(first, second); }
};
CASE(doubted, CountsInAConstruction) {
  int counter = 0;
  const Ordered ordered(next(counter), next(counter));
}
CASE(fine, CountsInBraces) {
  int counter = 0;
  const Ordered ordered{next(counter), next(counter)};
}
CASE(fine, CountsTwoCounters) {
  int low = 0, high = 1;
  expectOrder(next(low), next(high));
}
void expectMember(bool isMember, Set) {
  if (!isMember) std::abort();
}
CASE(doubted, ReadsAnArgumentThatAnotherMoves) {
  mine.insert(1);
  expectMember(mine.contains(1), std::move(mine));
}
CASE(fine, CountsEntriesEitherWay) {
  std::map<int, int> counts;
  expectOrder(counts[1], static_cast<int>(counts.size()));
}
CASE(doubted, CountsBesideAThrow) {
  int counter = 0;
  try {
    expectOrder(std::map<int, int>().at(1), next(counter));
  } catch (...) {
    if (counter != 0) std::abort();
  }
}
CASE(doubted, CountsEntriesWhileAddingOne) {
  std::map<int, int> counts;
  expectOrder(static_cast<int>(counts.size()), counts[1]);
}
CASE(fine, AddsTwoEntries) {
  std::map<int, int> counts;
  expectOrder(counts[1], counts[2]);
  std::map<int, Half> entries;
  expectOrder(entries[1].set, entries[2].set);
}
int primeCount() { return static_cast<int>(primes.size()); }
CASE(fine, SharesAConstantBetweenArguments) { expectOrder(primeCount(), primeCount()); }
