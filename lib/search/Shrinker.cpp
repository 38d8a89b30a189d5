#include "search/Shrinker.h"

#include "search/Cluster.h"

#include <algorithm>

namespace crdt::search {
namespace {

using ir::Value;

constexpr std::size_t readableCount = 9;

auto sizeOf(const Scenario &scenario) {
  return std::tuple(scenario.events(), scenario.replicas.size(), scenario.moves.size());
}

bool givesPacket(const Move &move) {
  return move.kind == Move::Kind::Call || move.kind == Move::Kind::Send || move.kind == Move::Kind::Answer;
}

/// Hands the moves of replica `gone` to `heir`, or drops them if the two are one.
Scenario withoutReplica(Scenario scenario, unsigned gone, unsigned heir) {
  if (gone == heir) std::erase_if(scenario.moves, [&](const Move &move) { return move.replica == gone; });
  for (Move &move : scenario.moves) {
    if (move.replica == gone) move.replica = heir;
    if (move.replica > gone) --move.replica;
  }
  scenario.replicas.erase(scenario.replicas.begin() + gone);
  return scenario;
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
  // A map with several keys is left alone, since renamed keys would need another order.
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

/// Values that read better than `value`, the best first.
Values simplerThan(const Value &value) {
  Values simpler;
  for (std::size_t step = 0; step < readableCount; ++step) simpler.push_back(readable(value, step));
  simpler.erase(std::ranges::find(simpler, value), simpler.end());
  if (value.isInteger() && value.integer() < -1) simpler.push_back(Value::ofInteger(-1));
  return simpler;
}

class Shrinker {
public:
  Shrinker(System &system, const Question &question, Witness witness)
      : system(system), question(question), best(std::move(witness)),
        workLimit(system.meter.work() + shrinkingWork) {}

  Witness shrink() && {
    for (auto before = std::tuple(~0U, std::size_t{0}, std::size_t{0}); sizeOf(best.scenario) < before;) {
      before = sizeOf(best.scenario);
      dropMoves(true);
      dropReplicas();
      dropMoves(false);
      if (sizeOf(best.scenario) == before) redirectDeliveries();
    }
    return std::move(best);
  }

  Witness tidy() && {
    numberReplicas();
    simplifySeats();
    simplifyChoices();
    sendLate();
    askLate();
    simplifyArguments();
    renameInOrder();
    simplifyValues();
    return std::move(best);
  }

private:
  /// Takes the scenario if it goes wrong too, and is smaller or, with `orEqual`, no larger.
  bool adopt(const Scenario &scenario, bool orEqual = false) {
    if (system.meter.spent(workLimit)) return false;
    std::optional<Witness> witness = tryScenario(system, question, scenario);
    if (!witness) return false;
    const auto order = sizeOf(witness->scenario) <=> sizeOf(best.scenario);
    if (order > 0 || (order == 0 && !orEqual)) return false;
    best = std::move(*witness);
    return true;
  }

  void dropMoves(bool calls) {
    for (std::size_t index = best.scenario.moves.size(); index-- > 0;) {
      if (index >= best.scenario.moves.size() ||
          (best.scenario.moves[index].kind == Move::Kind::Call) != calls)
        continue;
      Scenario scenario = best.scenario;
      scenario.moves.erase(scenario.moves.begin() + static_cast<std::ptrdiff_t>(index));
      if (!adopt(scenario) && calls) adopt(withAllDelivered(std::move(scenario)));
    }
  }

  /// Without some event, the replicas may differ only once they have heard of all the rest.
  Scenario withAllDelivered(Scenario scenario) const {
    std::vector<unsigned> labels;
    unsigned unused = 0;
    for (const Move &move : scenario.moves) {
      if (move.kind == Move::Kind::Call) labels.push_back(move.label);
      unused = std::max(unused, move.label + 1);
    }
    for (unsigned replica = 0; system.sendsStates() && replica < scenario.replicas.size(); ++replica) {
      scenario.moves.push_back({Move::Kind::Send, replica, unused});
      labels.push_back(unused++);
    }
    for (unsigned replica = 0; replica < scenario.replicas.size(); ++replica) {
      for (const unsigned label : labels) scenario.moves.push_back({Move::Kind::Deliver, replica, label});
      for (unsigned peer = 0; !system.checked.exchanges.empty() && peer < scenario.replicas.size(); ++peer) {
        if (peer == replica) continue;
        scenario.moves.push_back({Move::Kind::Digest, replica, unused});
        scenario.moves.push_back(
            {.kind = Move::Kind::Answer, .replica = peer, .label = unused + 1, .digest = unused});
        scenario.moves.push_back({Move::Kind::Deliver, replica, unused + 1});
        unused += 2;
      }
    }
    return scenario;
  }

  void dropReplicas() {
    for (auto gone = static_cast<unsigned>(best.scenario.replicas.size()); gone-- > 0;) {
      bool dropped = adopt(withoutReplica(best.scenario, gone, gone));
      for (unsigned heir = 0; heir < best.scenario.replicas.size() && !dropped; ++heir)
        dropped = heir != gone && adopt(withoutReplica(best.scenario, gone, heir));
      if (!dropped) adopt(withAllDelivered(withoutReplica(best.scenario, gone, gone)));
    }
  }

  /// Taking a state from its first owner may make the replica that passed it on needless.
  void redirectDeliveries() {
    const Scenario start = best.scenario;
    for (std::size_t taker = 0; system.sendsStates() && taker < start.moves.size(); ++taker) {
      if (system.meter.spent(workLimit)) return;
      for (std::size_t giver = 0; start.moves[taker].kind == Move::Kind::Deliver && giver < taker; ++giver) {
        if (!givesPacket(start.moves[giver])) continue;
        Scenario scenario = start;
        scenario.moves[taker].label = start.moves[giver].label;
        if (adopt(scenario)) return;
      }
    }
  }

  void numberReplicas() {
    std::vector<unsigned> order;
    const auto meet = [&](unsigned replica) {
      if (std::ranges::find(order, replica) == order.end()) order.push_back(replica);
    };
    for (const Move &move : best.scenario.moves)
      if (move.kind == Move::Kind::Call) meet(move.replica);
    for (const Move &move : best.scenario.moves) meet(move.replica);
    for (unsigned replica = 0; replica < best.scenario.replicas.size(); ++replica) meet(replica);
    Scenario scenario = best.scenario;
    for (std::size_t i = 0; i < order.size(); ++i) scenario.replicas[i] = best.scenario.replicas[order[i]];
    for (Move &move : scenario.moves)
      move.replica = static_cast<unsigned>(std::ranges::find(order, move.replica) - order.begin());
    adopt(scenario, true);
  }

  void simplifySeats() {
    Scenario scenario = best.scenario;
    for (unsigned replica = 0; replica < scenario.replicas.size(); ++replica)
      scenario.replicas[replica].id = replica;
    if (adoptWhole(scenario)) return;
    for (unsigned replica = 0; replica < best.scenario.replicas.size(); ++replica) {
      for (unsigned id = 0;
           id < std::min<std::size_t>(best.scenario.replicas[replica].id, best.scenario.replicas.size());
           ++id) {
        scenario = best.scenario;
        if (std::ranges::any_of(scenario.replicas, [&](const Seat &seat) { return seat.id == id; })) continue;
        scenario.replicas[replica].id = id;
        adoptWhole(scenario);
      }
    }
  }

  /// Takes a scenario that is no larger, but only if all its replicas can be constructed.
  bool adoptWhole(const Scenario &scenario) {
    const auto exists = [&](const Seat &seat) {
      return system.construct(scenario.settings, seat).state != 0;
    };
    return std::ranges::all_of(scenario.replicas, exists) && adopt(scenario, true);
  }

  void simplifyChoices() {
    for (std::size_t index = 0; index < best.scenario.moves.size(); ++index) {
      for (const interpret::Choice kept : {interpret::Choice{0}, interpret::usualChoices}) {
        if (index >= best.scenario.moves.size() || (best.scenario.moves[index].choice & ~kept) == 0) break;
        Scenario scenario = best.scenario;
        scenario.moves[index].choice &= kept;
        adopt(scenario, true);
      }
    }
  }

  /// A replica's present state is easier to follow than an old one.
  void sendLate() {
    for (std::size_t taker = 0; taker < best.scenario.moves.size(); ++taker) {
      Scenario scenario = best.scenario;
      const auto send = std::ranges::find_if(scenario.moves, [&](const Move &move) {
        return move.kind == Move::Kind::Send && move.label == scenario.moves[taker].label;
      });
      if (scenario.moves[taker].kind != Move::Kind::Deliver || send == scenario.moves.end()) continue;
      std::rotate(send, send + 1, scenario.moves.begin() + static_cast<std::ptrdiff_t>(taker));
      adopt(scenario, true);
    }
  }

  /// Likewise an answer comes best just before it is merged, and a digest just before it is answered.
  void askLate() {
    for (std::size_t taker = best.scenario.moves.size(); taker-- > 0;) {
      if (taker >= best.scenario.moves.size()) continue;
      Scenario scenario = best.scenario;
      const Move &late = scenario.moves[taker];
      const auto given = std::ranges::find_if(scenario.moves, [&](const Move &move) {
        return late.kind == Move::Kind::Answer
                   ? move.kind == Move::Kind::Digest && move.label == late.digest
                   : late.kind == Move::Kind::Deliver && move.kind == Move::Kind::Answer &&
                         move.label == late.label;
      });
      if (given == scenario.moves.end()) continue;
      std::rotate(given, given + 1, scenario.moves.begin() + static_cast<std::ptrdiff_t>(taker));
      adopt(scenario, true);
    }
  }

  const ir::Parameter &parameterOf(const Move &move, std::size_t index) const {
    const Signatures &signatures = system.signatures;
    return (move.kind == Move::Kind::Call ? signatures.calls : signatures.collectors)[move.method]
        .parameters[index];
  }

  void simplifyArguments() {
    for (std::size_t index = 0; index < best.scenario.moves.size(); ++index) {
      const Move move = best.scenario.moves[index];
      for (std::size_t i = 0; i < move.arguments.size(); ++i) {
        const ir::Parameter &parameter = parameterOf(move, i);
        for (const Value &simple :
             parameter.role == ir::Role::Plain ? valuesOf(*parameter.type, {}, 2) : Values{}) {
          Scenario scenario = best.scenario;
          scenario.moves[index].arguments[i] = simple;
          if (simple == move.arguments[i] || adopt(scenario, true)) break;
        }
        if (index >= best.scenario.moves.size() || best.scenario.moves[index].label != move.label ||
            best.scenario.moves[index].kind != move.kind || best.scenario.moves[index].method != move.method)
          break;
      }
    }
  }

  template <class Rename> Scenario renamedScenario(Rename rename) const {
    Scenario scenario = best.scenario;
    for (Move &move : scenario.moves)
      for (std::size_t i = 0; i < move.arguments.size(); ++i)
        if (const ir::Parameter &parameter = parameterOf(move, i); parameter.role != ir::Role::ReplicaId)
          move.arguments[i] = renamed(move.arguments[i], *parameter.type, rename);
    return scenario;
  }

  /// Numbers the values of each kind as they first appear.
  void renameInOrder() {
    for (const ir::Kind kind : {ir::Kind::Opaque, ir::Kind::String, ir::Kind::Int}) {
      Renaming names;
      const Scenario scenario = renamedScenario([&](const Leaf &leaf) {
        return leaf.first == kind ? names.try_emplace(leaf, readable(leaf.second, names.size())).first->second
                                  : leaf.second;
      });
      if (!names.empty() && names.size() <= readableCount) adopt(scenario, true);
    }
  }

  std::set<Leaf> leaves() const {
    std::set<Leaf> found;
    renamedScenario([&](const Leaf &leaf) { return found.insert(leaf).first->second; });
    return found;
  }

  void simplifyValues() {
    // Each try takes a pass over all the values, and so many cannot all get readable ones.
    if (leaves().size() > 4 * readableCount) return;
    for (const Leaf &old : leaves()) {
      const std::set<Leaf> used = leaves();
      for (const Value &simpler : simplerThan(old.second)) {
        const auto rename = [&](const Leaf &leaf) { return leaf == old ? simpler : leaf.second; };
        if (!used.contains({old.first, simpler}) && adopt(renamedScenario(rename), true)) break;
      }
    }
  }

  System &system;
  const Question &question;
  Witness best;
  const std::uint64_t workLimit;
};

} // namespace

Witness shrink(System &system, const Question &question, Witness witness) {
  return Shrinker(system, question, std::move(witness)).shrink();
}

Witness tidy(System &system, const Question &question, Witness witness) {
  return Shrinker(system, question, std::move(witness)).tidy();
}

} // namespace crdt::search
