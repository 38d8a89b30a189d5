#include "prove/ObservedOrders.h"

#include "interpret/Interpreter.h"
#include "ir/Builder.h"

#include <llvm/ADT/STLExtras.h>

#include <algorithm>
#include <bit>
#include <optional>
#include <random>
#include <set>

namespace crdt::prove {
namespace {

using symbolic::KeptOrder;
using symbolic::PartMask;

constexpr unsigned observedRuns = 8, observedRounds = 4, observedReplicas = 3;
constexpr unsigned firstToken = 4; ///< Above the small values of plain arguments.
constexpr std::uint64_t mostObservingWork = 2'000'000;

bool holdsSequence(const ir::Type *type, std::set<const ir::Type *> &seen) {
  if (!seen.insert(type).second) return false;
  if (type->kind == ir::Kind::Sequence && type->flavour != ir::Flavour::Array) return true;
  return (type->element && holdsSequence(type->element, seen)) ||
         llvm::any_of(type->fields, [&](const ir::Field &field) { return holdsSequence(field.type, seen); });
}

/// Elements that have been seen next to each other in one kind of sequence.
struct Neighbours {
  const ir::Type *sequence = nullptr;
  std::vector<std::pair<ir::Value, ir::Value>> pairs;
  std::vector<ir::Value> wholes; ///< The sequences in which they were.
};

/// Replicas that call at random, and after each round hear of all that the others did.
class Observer {
public:
  explicit Observer(const ir::Class &checked) : checked(checked), footprints(checked) {}

  void run() {
    std::vector<interpret::Snapshot> states;
    // A constant of the class, such as a capacity, leaves room for some elements.
    for (unsigned replica = 0; replica < observedReplicas; ++replica) {
      interpret::Run built = call(checked.constructor, {}, replica, 3);
      if (built.ending != interpret::Ending::Returned) return;
      states.push_back(std::move(built.state));
    }
    for (unsigned round = 0; round < observedRounds && interpreter.work() < mostObservingWork; ++round) {
      std::vector<std::vector<Sent>> sent;
      for (unsigned replica = 0; replica < observedReplicas; ++replica)
        sent.push_back(act(states[replica], replica));
      for (unsigned replica = 0; replica < observedReplicas; ++replica) {
        for (unsigned other = 1; other < observedReplicas; ++other)
          for (const Sent &one : sent[(replica + other) % observedReplicas]) deliver(states[replica], one);
        note(interpreter.valueOf(states[replica], *checked.state), *checked.state);
      }
    }
  }

  std::vector<Neighbours> seen;

private:
  struct Sent {
    const ir::Method *receiver = nullptr;
    interpret::Snapshot payload;
  };

  /// A value all of whose scalars are `number`, or else are small and random.
  ir::Value make(const ir::Type &type, std::optional<unsigned> number, unsigned depth = 0) {
    const unsigned small = number ? *number : static_cast<unsigned>(random() % 4);
    std::vector<ir::Value> parts;
    switch (type.kind) {
    case ir::Kind::Bool: return ir::Value::ofInteger(small % 2);
    case ir::Kind::Int:
    case ir::Kind::Opaque:
      return ir::Value::ofInteger(
          type.enumerators.empty() ? small : type.enumerators[small % type.enumerators.size()].second);
    case ir::Kind::Float: return ir::Value::ofReal(small);
    case ir::Kind::String:
      return ir::Value::ofText(std::string(1 + small / 26, 'z') + static_cast<char>('a' + small % 26));
    case ir::Kind::Record:
      for (const ir::Field &field : type.fields) parts.push_back(make(*field.type, number, depth));
      return ir::Value::ofParts(std::move(parts));
    case ir::Kind::Map:
    case ir::Kind::Sequence:
      parts.resize(type.flavour == ir::Flavour::Array ? type.length : depth < 2 ? 1 : 0);
      for (ir::Value &part : parts) part = make(*type.element, number, depth + 1);
      return ir::Value::ofParts(std::move(parts));
    case ir::Kind::Unit:
    case ir::Kind::Variant:
    case ir::Kind::Pointer:
    case ir::Kind::Iterator:
    case ir::Kind::Foreign: break;
    }
    return ir::zeroOf(type);
  }

  interpret::Run call(const ir::Method &method, std::string_view state, unsigned replica,
                      std::optional<unsigned> plain = {}) {
    std::vector<interpret::Snapshot> snapshots;
    for (const ir::Parameter &parameter : method.parameters) {
      std::optional<unsigned> number = plain;
      if (parameter.role == ir::Role::ReplicaId) number = replica + 1;
      if (parameter.role == ir::Role::Clock) number = ++tokens;
      // A call may name an element by the value that an earlier call was given for it.
      if (parameter.role == ir::Role::Plain && !plain && tokens > firstToken && random() % 4 == 0)
        number = firstToken + 1 + random() % (tokens - firstToken);
      // Fresh values come in no order.
      if (parameter.role == ir::Role::Fresh) number = 1 + (++tokens * 37 % 101);
      snapshots.push_back(interpreter.snapshotOf(make(*parameter.type, number), *parameter.type));
    }
    std::vector<interpret::PassedValue> arguments;
    for (const interpret::Snapshot &snapshot : snapshots) arguments.push_back({snapshot});
    if (state.empty()) tokens = firstToken;
    return interpreter.run({.method = &method, .state = state, .arguments = arguments});
  }

  void deliver(interpret::Snapshot &state, const Sent &sent) {
    const interpret::PassedValue argument{sent.payload, true};
    interpret::Run ran = interpreter.run(
        {.method = sent.receiver, .state = state, .arguments = {&argument, 1}, .onDelivery = true});
    if (ran.ending == interpret::Ending::Returned) state = std::move(ran.state);
  }

  std::vector<Sent> act(interpret::Snapshot &state, unsigned replica) {
    std::vector<Sent> sent;
    for (unsigned i = 0; i < 2; ++i) {
      const ir::Method &method = checked.calls[turns++ % checked.calls.size()];
      turns += random() % 2;
      interpret::Run ran = call(method, state, replica);
      if (ran.ending != interpret::Ending::Returned) continue;
      state = std::move(ran.state);
      if (!checked.message || ran.selector == 0) continue;
      sent.push_back({&checked.effectors[ran.selector - 1], std::move(ran.result)});
      if (!footprints.appliesOwnMessage(method)) deliver(state, sent.back());
    }
    for (const ir::Method &merge : checked.merges)
      if (!checked.message && merge.parameters.size() == 1 &&
          merge.parameters.front().type == checked.object())
        sent.push_back({&merge, state});
    return sent;
  }

  void note(const ir::Value &value, const ir::Type &type) {
    if (!value.hasParts()) return;
    const std::span<const ir::Value> parts = value.parts();
    if (type.kind == ir::Kind::Variant) return note(value.held(), *type.fields[value.which()].type);
    for (std::size_t i = 0; i < parts.size(); ++i)
      note(parts[i], type.kind == ir::Kind::Record ? *type.fields[i].type : *type.element);
    if (type.kind != ir::Kind::Sequence || type.flavour == ir::Flavour::Array) return;
    auto known = llvm::find_if(seen, [&](const Neighbours &one) {
      return one.sequence->flavour == type.flavour && ir::sameLayout(one.sequence, &type);
    });
    if (known == seen.end()) known = seen.insert(known, {&type, {}, {}});
    known->wholes.push_back(value);
    for (std::size_t i = 1; i < parts.size(); ++i) known->pairs.emplace_back(parts[i - 1], parts[i]);
  }

  const ir::Class &checked;
  ir::Footprints footprints;
  interpret::Interpreter interpreter{checked, {.loopSteps = 2000}};
  std::minstd_rand random; // NOLINT(cert-msc32-c,cert-msc51-cpp): no result may differ between runs.
  unsigned tokens = 0;
  std::size_t turns = 0;
};

int compareAt(llvm::ArrayRef<unsigned> path, const ir::Value &first, const ir::Value &second) {
  return path.empty()
             ? first.compare(second)
             : compareAt(path.drop_front(), first.parts()[path.front()], second.parts()[path.front()]);
}

int compareBy(const KeptOrder::Key &key, const std::pair<ir::Value, ir::Value> &pair) {
  return compareAt(key.path, pair.first, pair.second);
}

/// For each two elements that have been seen in one sequence, the parts in which they differ.
std::set<PartMask> differencesAmong(const Neighbours &seen, llvm::ArrayRef<symbolic::ElementPart> parts) {
  constexpr std::size_t mostCompared = 32;
  std::set<PartMask> differences;
  for (const ir::Value &whole : seen.wholes) {
    const std::span<const ir::Value> elements = whole.parts();
    for (std::size_t later = 1; later < std::min(elements.size(), mostCompared); ++later)
      for (const ir::Value &earlier : elements.first(later)) {
        PartMask differing = 0;
        for (auto [index, part] : llvm::enumerate(parts))
          if (compareAt(part.path, earlier, elements[later]) != 0) differing |= 1U << index;
        differences.insert(differing);
      }
  }
  return differences;
}

/// The fewest parts that tell all elements apart, if the first field does not. Parts that lie side by side
/// come first, as those of one id do.
std::optional<symbolic::KeptKey> keyAmong(const Neighbours &seen) {
  const ir::Type &element = *seen.sequence->element;
  const std::vector<symbolic::ElementPart> parts = symbolic::partsOfElement(element);
  if (element.kind != ir::Kind::Record || parts.size() >= symbolic::mostMaskedParts) return std::nullopt;
  const std::set<PartMask> differences = differencesAmong(seen, parts);
  const auto tellsApart = [&](PartMask mask) {
    return llvm::all_of(differences, [&](PartMask differing) { return (differing & mask) != 0; });
  };
  const auto run = [](std::size_t first, std::size_t count) { return ((1U << count) - 1) << first; };
  if (tellsApart(run(0, llvm::count_if(parts, [](const auto &part) { return part.path.front() == 0; }))))
    return std::nullopt;

  std::vector<PartMask> candidates;
  for (std::size_t count = 1; count <= parts.size(); ++count)
    for (std::size_t first = 0; first + count <= parts.size(); ++first)
      candidates.push_back(run(first, count));
  for (std::size_t first = 0; first < parts.size(); ++first)
    for (std::size_t other = first + 2; other < parts.size(); ++other)
      candidates.push_back(run(first, 1) | run(other, 1));
  std::erase_if(candidates, [&](PartMask mask) { return !tellsApart(mask); });
  const auto found =
      std::ranges::min_element(candidates, {}, [](PartMask mask) { return std::popcount(mask); });
  return found == candidates.end() ? std::nullopt : std::optional(symbolic::KeptKey{seen.sequence, *found});
}

/// Takes as the next key one that only rises, or only falls, among the neighbours that the keys so far tie.
std::optional<KeptOrder> orderAmong(Neighbours neighbours) {
  KeptOrder order{neighbours.sequence};
  for (symbolic::ElementPart &part : symbolic::partsOfElement(*neighbours.sequence->element))
    order.keys.push_back({std::move(part.path)});
  auto &tied = neighbours.pairs;
  if (tied.empty()) return std::nullopt;
  for (auto next = order.keys.begin(); !tied.empty(); ++next, ++order.decisive) {
    const auto moves = [&](const KeptOrder::Key &key, int sign) {
      return llvm::any_of(tied, [&](const auto &pair) { return compareBy(key, pair) * sign > 0; });
    };
    const auto found = std::find_if(
        next, order.keys.end(), [&](const KeptOrder::Key &key) { return moves(key, 1) != moves(key, -1); });
    if (found == order.keys.end()) return std::nullopt;
    std::rotate(next, found, found + 1);
    const bool descends = moves(*next, 1);
    for (KeptOrder::Key &key : llvm::make_range(next, order.keys.end())) key.descends = descends;
    std::erase_if(tied, [&](const auto &pair) { return compareBy(*next, pair) != 0; });
  }
  return order;
}

} // namespace

symbolic::SequenceGuesses observeOrders(const ir::Class &checked) {
  if (std::set<const ir::Type *> types; checked.calls.empty() || !holdsSequence(checked.state, types))
    return {};
  Observer observer(checked);
  for (unsigned run = 0; run < observedRuns; ++run) observer.run();
  symbolic::SequenceGuesses guesses;
  for (Neighbours &neighbours : observer.seen) {
    guesses.hasRepeats |= differencesAmong(neighbours, symbolic::ElementPart()).contains(0);
    if (const std::optional<symbolic::KeptKey> key = keyAmong(neighbours)) guesses.keys.push_back(*key);
    if (std::optional<KeptOrder> order = orderAmong(std::move(neighbours)))
      guesses.orders.push_back(std::move(*order));
  }
  return guesses;
}

} // namespace crdt::prove
