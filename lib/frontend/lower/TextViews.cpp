// Follows pointers and views through every path of every marked method, with callees in place. The elements
// of one container count as one place, and so does all that is allocated.
#include "frontend/lower/TextViews.h"

#include <llvm/ADT/DenseSet.h>
#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/SmallVector.h>

#include <deque>
#include <map>
#include <optional>
#include <set>
#include <tuple>
#include <utility>

namespace crdt::frontend {
namespace text_views {
namespace {

using ir::Code;
using ir::Op;

/// A root, then the numbers of fields and the steps below. Under an argument or a frame, the first step is
/// the number of the parameter or slot.
using Path = llvm::SmallVector<unsigned, 6>;
constexpr unsigned replica = 0, allocated = 1, stale = 2, argument = 3, firstFrame = 4;
constexpr unsigned element = ~0U;   ///< Of a container, or the alternative of a variant.
constexpr unsigned character = ~1U; ///< Of a string.
constexpr unsigned wholeText = ~2U; ///< What a view of a string leads to.
/// A path into a recursive type stops growing here, and then stands for all that lies below it.
constexpr std::size_t longestPath = 12;

constexpr std::uint64_t mostSteps = 2'000'000;
constexpr unsigned deepestNesting = 1'500;

/// A pointer, iterator or view that lies at or within `holder` may lead to `target`. In a value, `holder` has
/// no root.
struct Link {
  Path holder, target;
  Code view = nullptr; ///< The node that made the view; null for a pointer or iterator.

  bool isLoan() const { return target.back() == character || target.back() == wholeText; }
  bool isStale() const { return target.front() == stale; }
  bool operator==(const Link &) const = default;
  bool operator<(const Link &other) const {
    return std::tie(holder, target, view) < std::tie(other.holder, other.target, other.view);
  }
};
using Links = std::set<Link>;
/// The links in memory at some point of a run; nothing where no run gets there.
using Flow = std::optional<Links>;

void join(Flow &into, const Flow &other) {
  if (into && other) into->insert(other->begin(), other->end());
  if (!into) into = other;
}

bool startsWith(llvm::ArrayRef<unsigned> path, llvm::ArrayRef<unsigned> start) {
  return path.take_front(start.size()) == start;
}

Path below(Path place, llvm::ArrayRef<unsigned> steps) {
  for (const unsigned step : steps)
    if (step == character || step == wholeText ||
        (place.size() < longestPath && (place.empty() || place.front() != allocated)))
      place.push_back(step);
  return place;
}

Links below(const Links &pointer, unsigned step) {
  Links inner;
  for (const Link &link : pointer) inner.insert({{}, below(link.target, step)});
  return inner;
}

Links around(const Links &pointer) {
  Links outer;
  for (Link link : pointer) {
    if (link.isLoan() || (link.target.size() > 1 && link.target.size() < longestPath)) link.target.pop_back();
    outer.insert(link);
  }
  return outer;
}

/// What a type holds by value.
struct Contents {
  bool text = false, owner = false, pointer = false;
};

void collect(const ir::Type *type, Contents &found, llvm::DenseSet<const ir::Type *> &seen) {
  if (type->kind == ir::Kind::Pointer || type->kind == ir::Kind::Iterator) {
    (type->flavour == ir::Flavour::Owner ? found.owner : found.pointer) = true;
  } else if (seen.insert(type).second) {
    found.text = found.text || type->kind == ir::Kind::String;
    if (type->element) collect(type->element, found, seen);
    for (const ir::Field &field : type->fields) collect(field.type, found, seen);
  }
}

bool walksText(const ir::Node &node) {
  return node.type->kind == ir::Kind::Iterator && node.type->element->kind == ir::Kind::String;
}

} // namespace
} // namespace text_views

class TextViews::Tracker {
  using Path = text_views::Path;
  using Link = text_views::Link;
  using Links = text_views::Links;
  using Flow = text_views::Flow;

public:
  Tracker(const TextViews &views, const ir::Class &checked) : views(views) {
    for (const ir::Node &node : checked.module.nodes) ages.try_emplace(&node, ages.size());
    statePointsAnywhere = contentsOf(checked.state).pointer;
  }

  /// Follows a function that the engines call. An answer may be a view, since it is compared at once.
  void start(const ir::Function &function, bool givesAnswer) {
    flow.emplace();
    thrown.reset();
    std::vector<Links> arguments;
    for (unsigned i = 0; i < function.parameters; ++i) arguments.push_back({{{}, {text_views::argument, i}}});
    call(function, arguments);
    text_views::join(flow, thrown);
    for (const Link &link : flow.value_or(Links())) {
      const bool isArgument = link.holder.front() == text_views::argument;
      if (link.view && !(isArgument && givesAnswer))
        refused.try_emplace(link.view, "a view of a string that is kept or sent, and may outlive the string");
    }
  }

  bool gaveUp = false;
  std::map<ir::Code, const char *> refused;

private:
  struct Frame {
    const ir::Function *function = nullptr;
    std::map<unsigned, Flow> exits;
    Flow returned;
    Links result;
    std::set<unsigned> lentSlots;
  };

  const text_views::Contents &contentsOf(const ir::Type *type) {
    auto [entry, isNew] = contents.try_emplace(type);
    if (llvm::DenseSet<const ir::Type *> seen; isNew) collect(type, entry->second, seen);
    return entry->second;
  }
  unsigned frameRoot() const { return text_views::firstFrame + static_cast<unsigned>(frames.size()) - 1; }

  Links visit(const ir::Node &node) {
    gaveUp = gaveUp || ++steps > text_views::mostSteps || nesting > text_views::deepestNesting;
    if (!flow || gaveUp) return {};
    ++nesting;
    Links value = control(node);
    --nesting;
    waiting.push_back(std::move(value));
    endSlotsBefore(node);
    value = std::move(waiting.back());
    waiting.pop_back();
    expectLasting(node, value);
    return value;
  }

  void expectLasting(const ir::Node &node, const Links &value) {
    const auto found = llvm::find_if(value, [](const Link &link) { return link.isStale(); });
    if (found == value.end() || !flow) return;
    refused.try_emplace(&node, found->view
                                   ? "a view of a string that may have since changed or ended"
                                   : "an iterator into a string that may have since changed or ended");
    flow.reset();
  }

  Links control(const ir::Node &node) {
    Links value;
    switch (node.op) {
    case ir::Op::Block:
    case ir::Op::Operands:
    case ir::Op::Restated:
    case ir::Op::Avoiding:
    case ir::Op::Scope:
      for (const ir::Code operand : node.executed()) value = visit(*operand);
      if (node.op == ir::Op::Scope)
        text_views::join(flow, std::exchange(frames.back().exits[node.index], {}));
      break;
    case ir::Op::If: {
      visit(*node.operands[0]);
      Flow other = flow;
      value = visit(*node.operands[1]);
      std::swap(flow, other);
      value.merge(visit(*node.operands[2]));
      text_views::join(flow, other);
      break;
    }
    case ir::Op::Loop:
      for (Flow start; start != flow; text_views::join(flow, start)) {
        start = flow;
        visit(*node.operands[0]);
        endSlotsBefore(node);
      }
      flow.reset();
      break;
    case ir::Op::Try: attempt(node); break;
    default: value = operate(node);
    }
    return node.type->kind == ir::Kind::Unit ? Links() : value;
  }

  void attempt(const ir::Node &node) {
    const Flow earlier = std::exchange(thrown, {});
    visit(*node.operands[0]);
    const Flow caught = thrown;
    Flow after = flow;
    for (const ir::Code handler : llvm::drop_begin(node.operands)) {
      flow = caught;
      visit(*handler);
      text_views::join(after, flow);
    }
    flow = std::move(after);
    text_views::join(thrown, earlier);
  }

  /// Operands wait in `waiting`, where a later operand may make an earlier one stale.
  Links operate(const ir::Node &node) {
    const std::size_t first = waiting.size();
    for (const ir::Code operand : node.operands) {
      Links value = visit(*operand);
      waiting.push_back(std::move(value));
    }
    const std::vector<Links> operands(waiting.begin() + static_cast<std::ptrdiff_t>(first), waiting.end());
    waiting.resize(first);
    for (const Links &operand : operands) expectLasting(node, operand);
    if (!flow) return {};
    const bool onContainer = !node.operands.empty() && (node.type->kind == ir::Kind::Iterator ||
                                                        node.operands[0]->type->kind == ir::Kind::Iterator);
    if (std::optional<Links> value = onContainer ? applyToContainer(node, operands) : std::nullopt)
      return *value;
    return apply(node, operands);
  }

  Links apply(const ir::Node &node, llvm::ArrayRef<Links> operands) {
    using namespace text_views;
    const auto role = views.roles.find(&node);
    const auto plays = [&](Role wanted) { return role != views.roles.end() && role->second == wanted; };
    Links value;
    switch (node.op) {
    case Op::Local: return {{{}, {frameRoot(), node.index}}};
    case Op::Replica: return {{{}, {replica}}};
    case Op::Allocate: add({allocated}, operands[0]); return {{{}, {allocated}}};
    case Op::Field: return below(operands[0], node.index);
    case Op::Alternative: return below(operands[0], element);
    case Op::Enclosing: return around(operands[0]);
    case Op::MakeRecord:
    case Op::MakeVariant:
      for (auto [index, part] : llvm::enumerate(operands))
        for (const Link &link : part)
          value.insert(
              {below(Path{node.op == Op::MakeRecord ? static_cast<unsigned>(index) : element}, link.holder),
               link.target, link.view});
      return value;
    case Op::Load:
      value = load(operands[0], node.type);
      expectLasting(node, value);
      if (plays(Role::Makes)) return lend(operands[0], wholeText, &node);
      return plays(Role::Reads) ? Links() : value;
    case Op::Cast:
    case Op::CallBuiltin: return plays(Role::Narrows) ? operands[0] : value;
    case Op::Store: store(operands[0], operands[1], node.operands[1]->type); break;
    case Op::Release: end(operands[0], node.operands[0]->type->element); break;
    case Op::Disown: disown(operands[0], node.operands[0]->type->element); break;
    case Op::Relocate: end(operands[0], node.operands[0]->type->element); break;
    case Op::Call: return callFrom(node, operands);
    case Op::Return:
      frames.back().result.insert(operands[0].begin(), operands[0].end());
      join(frames.back().returned, std::exchange(flow, {}));
      break;
    case Op::Exit: join(frames.back().exits[node.index], std::exchange(flow, {})); break;
    case Op::Throw: join(thrown, std::exchange(flow, {})); break;
    case Op::Fail:
    case Op::Unsupported: flow.reset(); break;
    default: break;
    }
    return value;
  }

  /// An iterator is a pointer to the elements of its container. Gives nothing for any other operation.
  std::optional<Links> applyToContainer(const ir::Node &node, llvm::ArrayRef<Links> operands) {
    using namespace text_views;
    const ir::Type *container = node.operands[0]->type->element;
    switch (node.op) {
    case Op::Begin:
    case Op::End:
    case Op::IteratorAt:
      return walksText(node) ? lend(operands[0], character, nullptr) : below(operands[0], element);
    case Op::Find:
    case Op::LowerBound:
    case Op::UpperBound:
    case Op::Insert:
    case Op::Subscript: {
      Links elements = below(operands[0], element);
      expectLasting(node, load(container->isSet() ? elements : below(elements, 0), container->key));
      if (node.op == Op::Insert || node.op == Op::Subscript)
        for (const Link &place : elements) add(place.target, operands[1]);
      return elements;
    }
    case Op::InsertAt:
      for (const Link &place : operands[0]) add(place.target, operands[1]);
      // A short string keeps its text within itself, so the text moves with the elements of a vector.
      if (container->flavour != ir::Flavour::List) end(operands[0], container->element);
      return operands[0];
    case Op::Erase:
    case Op::Extract: end(operands[0], container->element); return operands[0];
    case Op::Next:
    case Op::Previous:
    case Op::Address:
    case Op::IteratorTo:
    case Op::Element: return operands[0];
    case Op::Container: return around(operands[0]);
    default: return std::nullopt;
    }
  }

  Links lend(const Links &strings, unsigned step, ir::Code view) {
    Links loans;
    for (const Link &string : strings) {
      loans.insert({{}, text_views::below(string.target, step), view});
      if (const unsigned root = string.target.front();
          root >= text_views::firstFrame && root <= frameRoot() && string.target.size() > 1)
        frames[root - text_views::firstFrame].lentSlots.insert(string.target[1]);
    }
    return loans;
  }

  Links load(const Links &pointer, const ir::Type *type) {
    using namespace text_views;
    const Contents held = contentsOf(type);
    const bool points = held.pointer || held.owner;
    // Each byte in the copy that a cast makes of a string is a view of that string.
    const bool isByte = type->kind == ir::Kind::Int && type->bits == 8;
    Links value;
    for (const Link &source : pointer) {
      const Path &place = source.target;
      if (points && place.front() < firstFrame) value.insert({{}, {allocated}});
      for (const Link &link : *flow) {
        const bool fits = link.view ? held.text || (link.isStale() && (isByte || source.isLoan())) : points;
        if (fits && startsWith(link.holder, place))
          value.insert({Path(link.holder.begin() + place.size(), link.holder.end()), link.target, link.view});
        else if (fits && startsWith(place, link.holder))
          value.insert({{}, link.target, link.view});
      }
    }
    return value;
  }

  void add(const Path &place, const Links &value) {
    for (const Link &link : value)
      flow->insert({text_views::below(place, link.holder), link.target, link.view});
  }

  void store(const Links &pointer, const Links &value, const ir::Type *type) {
    using namespace text_views;
    waiting.push_back(value);
    end(pointer, type);
    for (const Link &link : pointer) {
      const Path &place = link.target;
      const bool isCertain = pointer.size() == 1 && place.front() != allocated &&
                             place.size() < longestPath && !llvm::is_contained(place, element);
      if (isCertain) std::erase_if(*flow, [&](const Link &old) { return startsWith(old.holder, place); });
      add(place, waiting.back());
    }
    waiting.pop_back();
  }

  /// The objects at `pointer` change or end.
  void end(const Links &pointer, const ir::Type *type) {
    for (const Link &link : pointer) {
      Path place = link.target;
      // Iterators survive a change of one character, but the copy in a view does not.
      if (link.isLoan()) place.back() = text_views::wholeText;
      if (link.isLoan() || contentsOf(type).text) recall(place);
    }
    disown(pointer, type);
  }

  void disown(const Links &pointer, const ir::Type *type) {
    if (contentsOf(type).owner && !load(pointer, type).empty()) recall({text_views::allocated});
  }

  /// Makes stale all loans of the strings within `place`.
  void recall(const Path &place) {
    using namespace text_views;
    const auto isHurt = [&](const Link &link) {
      if (!link.isLoan() || (place.back() == wholeText && !link.view)) return false;
      // A pointer that an earlier call left in the state counts as one to an allocation.
      const bool mayAlias = statePointsAnywhere && std::min(link.target.front(), place.front()) == replica &&
                            std::max(link.target.front(), place.front()) == allocated;
      return mayAlias || startsWith(link.target, place);
    };
    const auto spoil = [&](Links &links) {
      Links spoilt;
      for (const Link &link : links)
        if (isHurt(link)) spoilt.insert({link.holder, {stale}, link.view});
      if (!spoilt.empty()) std::erase_if(links, isHurt);
      links.merge(spoilt);
    };
    if (flow) spoil(*flow);
    llvm::for_each(waiting, spoil);
  }

  void endSlotsBefore(const ir::Node &node) {
    const Frame &frame = frames.back();
    const auto ends = frame.lentSlots.empty() ? views.slotEnds.end() : views.slotEnds.find(frame.function);
    if (ends == views.slotEnds.end()) return;
    for (const unsigned slot : frame.lentSlots)
      if (slot < ends->second.size() && ends->second[slot] != 0 && ends->second[slot] <= ages.lookup(&node))
        recall({frameRoot(), slot});
  }

  /// A third call within itself shows nothing new, unless there are views for it to spoil.
  Links callFrom(const ir::Node &node, llvm::ArrayRef<Links> arguments) {
    if (llvm::count_if(frames, [&](const Frame &frame) { return frame.function == node.function; }) < 2)
      return call(*node.function, arguments);
    const auto holdsView = [](const Links &links) {
      return llvm::any_of(links, [](const Link &link) { return link.view && !link.isStale(); });
    };
    if (holdsView(*flow) || llvm::any_of(arguments, holdsView))
      refused.try_emplace(&node, "recursion while there is a view of a string");
    return {};
  }

  Links call(const ir::Function &function, llvm::ArrayRef<Links> arguments) {
    if (!function.body) return {};
    frames.push_back({&function});
    for (auto [index, value] : llvm::enumerate(arguments))
      add({frameRoot(), static_cast<unsigned>(index)}, value);
    const Flow earlier = std::exchange(thrown, {});
    visit(*function.body);
    text_views::join(flow, frames.back().returned);
    std::swap(flow, thrown);
    leaveFrame();
    std::swap(flow, thrown);
    text_views::join(thrown, earlier);
    waiting.push_back(frames.back().result);
    leaveFrame();
    Links result = std::move(waiting.back());
    waiting.pop_back();
    frames.pop_back();
    return result;
  }

  void leaveFrame() {
    if (!flow) return;
    const ir::Function &function = *frames.back().function;
    for (unsigned slot = 0; slot < function.slots.size(); ++slot)
      disown({{{}, {frameRoot(), slot}}}, function.slots[slot].type);
    recall({frameRoot()});
    std::erase_if(*flow, [&](const Link &link) { return link.holder.front() == frameRoot(); });
  }

  const TextViews &views;
  llvm::DenseMap<ir::Code, std::size_t> ages; ///< Each node's place in the module.
  std::map<const ir::Type *, text_views::Contents> contents;
  bool statePointsAnywhere = false;

  Flow flow, thrown;
  std::deque<Frame> frames;
  std::vector<Links> waiting;
  std::uint64_t steps = 0;
  unsigned nesting = 0;
};

ir::Code TextViews::mark(ir::Code node, Role role) {
  roles[node] = role;
  // A load through a choice of places is a choice of loads.
  if (node->op == ir::Op::If) mark(node->operands[1], role);
  if (node->op == ir::Op::If || node->op == ir::Op::Block) mark(node->operands.back(), role);
  return node;
}

void TextViews::endSlots(const ir::Builder &b, std::size_t first, llvm::ArrayRef<unsigned> lasting) {
  std::vector<std::size_t> &ends = slotEnds[&b.function];
  ends.resize(b.function.slots.size());
  for (std::size_t slot = first; slot < ends.size(); ++slot)
    if (ends[slot] == 0 && !llvm::is_contained(lasting, slot)) ends[slot] = b.types.module.nodes.size();
}

void TextViews::refuseStaleUses(ir::Class &checked) const {
  const auto lends = [&](const ir::Node &node) {
    const auto role = roles.find(&node);
    return (role != roles.end() && role->second == Role::Makes) ||
           (node.op == ir::Op::Begin && text_views::walksText(node));
  };
  if (llvm::none_of(checked.module.nodes, lends)) return;

  llvm::DenseSet<const ir::Function *> called;
  for (const ir::Node &node : checked.module.nodes)
    if (node.op == ir::Op::Call) called.insert(node.function);
  Tracker tracker(*this, checked);
  for (const ir::Function &function : checked.module.functions)
    if (!called.contains(&function))
      tracker.start(function, llvm::any_of(checked.queries, [&](const ir::Method &query) {
                      return query.entry == &function;
                    }));

  for (ir::Node &node : checked.module.nodes) {
    if (tracker.gaveUp && lends(node))
      tracker.refused.try_emplace(&node, "a view of a string in code that is too large to follow it through");
    const auto refusal = tracker.refused.find(&node);
    if (refusal == tracker.refused.end()) continue;
    node = {.op = ir::Op::Unsupported, .type = node.type, .position = node.position, .text = refusal->second};
  }
}

} // namespace crdt::frontend
