#include "search/Shrinker.h"

#include "search/Execution.h"

#include <algorithm>

namespace crdt::check {
namespace {

using ir::Value;

constexpr std::uint64_t shrinkingWork = 30'000'000;
constexpr std::size_t readableCount = 9;

auto sizeOf(const Plan &plan) { return std::tuple(plan.events(), plan.replicas.size(), plan.moves.size()); }

/// Hands the moves of replica `gone` to `heir`, or drops them if the two are one.
Plan withoutReplica(Plan plan, unsigned gone, unsigned heir) {
  if (gone == heir) std::erase_if(plan.moves, [&](const Move &move) { return move.replica == gone; });
  for (Move &move : plan.moves) {
    if (move.replica == gone) move.replica = heir;
    if (move.replica > gone) --move.replica;
  }
  plan.replicas.erase(plan.replicas.begin() + gone);
  return plan;
}

/// A scalar that can be given another value of its kind.
using Leaf = std::pair<ir::Kind, Value>;
using Renaming = std::map<Leaf, Value>;

bool isRenamable(const ir::Type &type) {
  if (type.kind == ir::Kind::Int)
    return type.bits >= 8 && type.enumerators.size() < 2 && type.flavour != ir::Flavour::Char;
  return type.kind == ir::Kind::String || type.kind == ir::Kind::Opaque;
}

/// Gives each leaf to `rename`, and puts the result in its place.
template <class Rename> Value renamed(const Value &whole, const ir::Type &type, Rename &rename) {
  if (isRenamable(type)) {
    const Value other = rename(Leaf{type.kind, whole});
    return type.kind != ir::Kind::Int || other.integer() >= type.lowest() ? other : whole;
  }
  // Other keys would need another order.
  if (!whole.hasParts() || (type.kind == ir::Kind::Map && whole.parts().size() > 1)) return whole;
  if (type.kind == ir::Kind::Variant)
    return Value::ofAlternative(whole.which(),
                                renamed(whole.held(), *type.fields[whole.which()].type, rename));
  Values parts;
  for (const Value &part : whole.parts())
    parts.push_back(renamed(
        part, type.kind == ir::Kind::Record ? *type.fields[parts.size()].type : *type.element, rename));
  return Value::ofParts(std::move(parts));
}

/// The readable value at place `step`, from 0, among those like `value`.
Value readable(const Value &value, std::size_t step) {
  if (value.isInteger()) return Value::ofInteger(step + 1);
  if (value.text().size() > 1 && value.text().starts_with('t'))
    return Value::ofText({'t', static_cast<char>('1' + step)});
  return Value::ofText({static_cast<char>('a' + step)});
}

/// Those that read better than `value`, the best first.
Values simplerThan(const Value &value) {
  Values simpler;
  for (std::size_t step = 0; step < readableCount; ++step) simpler.push_back(readable(value, step));
  simpler.erase(std::ranges::find(simpler, value), simpler.end());
  if (value.isInteger() && value.integer() < -1) simpler.push_back(Value::ofInteger(-1));
  return simpler;
}

class Shrinker {
public:
  Shrinker(Machine &machine, const Question &question, Witness witness)
      : machine(machine), question(question), best(std::move(witness)),
        workLimit(machine.work() + shrinkingWork) {}

  Witness shrink() && {
    for (auto before = std::tuple(~0U, std::size_t{0}, std::size_t{0}); sizeOf(best.plan) < before;) {
      before = sizeOf(best.plan);
      dropMoves(true);
      dropReplicas();
      dropMoves(false);
      if (sizeOf(best.plan) == before) redirectDeliveries();
    }
    return std::move(best);
  }

  Witness tidy() && {
    numberReplicas();
    simplifySeats();
    simplifyChoices();
    sendLate();
    simplifyArguments();
    renameInOrder();
    simplifyValues();
    return std::move(best);
  }

private:
  /// Takes the plan if it goes wrong too, and is smaller or, with `orEqual`, no larger.
  bool adopt(const Plan &plan, bool orEqual = false) {
    if (machine.spent(workLimit)) return false;
    std::optional<Witness> witness = tryPlan(machine, question, plan);
    if (!witness) return false;
    const auto order = sizeOf(witness->plan) <=> sizeOf(best.plan);
    if (order > 0 || (order == 0 && !orEqual)) return false;
    best = std::move(*witness);
    return true;
  }

  void dropMoves(bool calls) {
    for (std::size_t index = best.plan.moves.size(); index-- > 0;) {
      if (index >= best.plan.moves.size() || (best.plan.moves[index].kind == Move::Kind::Call) != calls)
        continue;
      Plan plan = best.plan;
      plan.moves.erase(plan.moves.begin() + static_cast<std::ptrdiff_t>(index));
      if (!adopt(plan) && calls) adopt(withAllDelivered(std::move(plan)));
    }
  }

  /// Without some event, the replicas may differ only once they have heard of all the rest.
  Plan withAllDelivered(Plan plan) const {
    std::vector<unsigned> labels;
    unsigned unused = 0;
    for (const Move &move : plan.moves) {
      if (move.kind == Move::Kind::Call) labels.push_back(move.label);
      unused = std::max(unused, move.label + 1);
    }
    for (unsigned replica = 0; machine.sendsStates() && replica < plan.replicas.size(); ++replica) {
      plan.moves.push_back({Move::Kind::Send, replica, unused});
      labels.push_back(unused++);
    }
    for (unsigned replica = 0; replica < plan.replicas.size(); ++replica)
      for (const unsigned label : labels) plan.moves.push_back({Move::Kind::Deliver, replica, label});
    return plan;
  }

  void dropReplicas() {
    for (auto gone = static_cast<unsigned>(best.plan.replicas.size()); gone-- > 0;) {
      bool dropped = adopt(withoutReplica(best.plan, gone, gone));
      for (unsigned heir = 0; heir < best.plan.replicas.size() && !dropped; ++heir)
        dropped = heir != gone && adopt(withoutReplica(best.plan, gone, heir));
      if (!dropped) adopt(withAllDelivered(withoutReplica(best.plan, gone, gone)));
    }
  }

  /// Taking a state from its first owner may make the replica that passed it on needless.
  void redirectDeliveries() {
    const Plan start = best.plan;
    for (std::size_t taker = 0; machine.sendsStates() && taker < start.moves.size(); ++taker) {
      for (std::size_t giver = 0; start.moves[taker].kind == Move::Kind::Deliver && giver < taker; ++giver) {
        if (start.moves[giver].kind == Move::Kind::Deliver) continue;
        Plan plan = start;
        plan.moves[taker].label = start.moves[giver].label;
        if (adopt(plan)) return;
      }
    }
  }

  void numberReplicas() {
    std::vector<unsigned> order;
    const auto meet = [&](unsigned replica) {
      if (std::ranges::find(order, replica) == order.end()) order.push_back(replica);
    };
    for (const Move &move : best.plan.moves)
      if (move.kind == Move::Kind::Call) meet(move.replica);
    for (const Move &move : best.plan.moves) meet(move.replica);
    for (unsigned replica = 0; replica < best.plan.replicas.size(); ++replica) meet(replica);
    Plan plan = best.plan;
    for (std::size_t i = 0; i < order.size(); ++i) plan.replicas[i] = best.plan.replicas[order[i]];
    for (Move &move : plan.moves)
      move.replica = static_cast<unsigned>(std::ranges::find(order, move.replica) - order.begin());
    adopt(plan, true);
  }

  void simplifySeats() {
    Plan plan = best.plan;
    for (unsigned replica = 0; replica < plan.replicas.size(); ++replica) plan.replicas[replica].id = replica;
    if (adoptWhole(plan)) return;
    for (unsigned replica = 0; replica < best.plan.replicas.size(); ++replica) {
      for (unsigned id = 0;
           id < std::min<std::size_t>(best.plan.replicas[replica].id, best.plan.replicas.size()); ++id) {
        plan = best.plan;
        if (std::ranges::any_of(plan.replicas, [&](const Seat &seat) { return seat.id == id; })) continue;
        plan.replicas[replica].id = id;
        adoptWhole(plan);
      }
    }
  }

  /// Only if all its replicas can be constructed.
  bool adoptWhole(const Plan &plan) {
    const auto exists = [&](const Seat &seat) { return machine.construct(plan.settings, seat).state != 0; };
    return std::ranges::all_of(plan.replicas, exists) && adopt(plan, true);
  }

  void simplifyChoices() {
    for (std::size_t index = 0; index < best.plan.moves.size(); ++index) {
      for (const interpret::Choice kept : {interpret::Choice{0}, interpret::usualChoices}) {
        if (index >= best.plan.moves.size() || (best.plan.moves[index].choice & ~kept) == 0) break;
        Plan plan = best.plan;
        plan.moves[index].choice &= kept;
        adopt(plan, true);
      }
    }
  }

  /// A replica's present state is easier to follow than an old one.
  void sendLate() {
    for (std::size_t taker = 0; taker < best.plan.moves.size(); ++taker) {
      Plan plan = best.plan;
      const auto send = std::ranges::find(plan.moves, plan.moves[taker].label, &Move::label);
      if (plan.moves[taker].kind != Move::Kind::Deliver || send->kind != Move::Kind::Send) continue;
      std::rotate(send, send + 1, plan.moves.begin() + static_cast<std::ptrdiff_t>(taker));
      adopt(plan, true);
    }
  }

  void simplifyArguments() {
    for (std::size_t index = 0; index < best.plan.moves.size(); ++index) {
      const Move move = best.plan.moves[index];
      for (std::size_t i = 0; i < move.arguments.size(); ++i) {
        const ir::Parameter &parameter = machine.checked.calls[move.call].parameters[i];
        for (const Value &simple :
             parameter.role == ir::Role::Plain ? valuesOf(*parameter.type, {}, 2) : Values{}) {
          Plan plan = best.plan;
          plan.moves[index].arguments[i] = simple;
          if (simple == move.arguments[i] || adopt(plan, true)) break;
        }
        if (index >= best.plan.moves.size() || best.plan.moves[index].label != move.label) break;
      }
    }
  }

  template <class Rename> Plan renamedPlan(Rename rename) const {
    Plan plan = best.plan;
    for (Move &move : plan.moves)
      for (std::size_t i = 0; i < move.arguments.size(); ++i)
        if (const ir::Parameter &parameter = machine.checked.calls[move.call].parameters[i];
            parameter.role != ir::Role::ReplicaId)
          move.arguments[i] = renamed(move.arguments[i], *parameter.type, rename);
    return plan;
  }

  /// Numbers the values of each kind as they first appear.
  void renameInOrder() {
    for (const ir::Kind kind : {ir::Kind::Opaque, ir::Kind::String, ir::Kind::Int}) {
      Renaming names;
      const Plan plan = renamedPlan([&](const Leaf &leaf) {
        return leaf.first == kind ? names.try_emplace(leaf, readable(leaf.second, names.size())).first->second
                                  : leaf.second;
      });
      if (!names.empty() && names.size() <= readableCount) adopt(plan, true);
    }
  }

  std::set<Leaf> leaves() const {
    std::set<Leaf> found;
    renamedPlan([&](const Leaf &leaf) { return found.insert(leaf).first->second; });
    return found;
  }

  void simplifyValues() {
    for (const Leaf &old : leaves()) {
      const std::set<Leaf> used = leaves();
      for (const Value &simpler : simplerThan(old.second)) {
        const auto rename = [&](const Leaf &leaf) { return leaf == old ? simpler : leaf.second; };
        if (!used.contains({old.first, simpler}) && adopt(renamedPlan(rename), true)) break;
      }
    }
  }

  Machine &machine;
  const Question &question;
  Witness best;
  const std::uint64_t workLimit;
};

} // namespace

Witness shrink(Machine &machine, const Question &question, Witness witness) {
  return Shrinker(machine, question, std::move(witness)).shrink();
}

Witness tidy(Machine &machine, const Question &question, Witness witness) {
  return Shrinker(machine, question, std::move(witness)).tidy();
}

} // namespace crdt::check
