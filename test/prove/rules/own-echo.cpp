// An operation applies its own message, and the effector skips a message that names this replica.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <utility>

enum class Fault { None, NamesAnyone, NeverApplies, Overwrites };

template <class Id, Fault F> class CRDT_TYPE(ec) Steps {
public:
  explicit Steps(CRDT_REPLICA_ID Id self) : self(self) {}
  CRDT_OPERATION std::pair<Id, int> walk(Id walker, int steps) {
    if (F != Fault::NeverApplies) add(steps);
    return {F == Fault::NamesAnyone ? walker : self, steps};
  }
  CRDT_EFFECTOR void apply(const std::pair<Id, int> &message) {
    if (message.first != self) add(message.second);
  }

private:
  void add(int steps) { total = F == Fault::Overwrites ? steps : total + steps; }

  CRDT_LOCAL Id self;
  long total = 0;
};
// expect: Steps<int, Fault::None> ec=converges cc=converges
template class Steps<int, Fault::None>;
// expect: Steps<int, Fault::NamesAnyone> ec=diverges
template class Steps<int, Fault::NamesAnyone>;
// expect: Steps<int, Fault::NeverApplies> ec=diverges
template class Steps<int, Fault::NeverApplies>;
// expect: Steps<int, Fault::Overwrites> ec=diverges
template class Steps<int, Fault::Overwrites>;
// Two replicas leave no id for a third, which must not make the race between them impossible.
// expect: Steps<bool, Fault::Overwrites> ec=diverges
template class Steps<bool, Fault::Overwrites>;
