// A points-to analysis that tells fields and calling contexts apart, and ignores the order of statements.
// The methods share one abstract replica, so each sees the pointers that any other may have left there.
#include "ir/Footprint.h"

#include <llvm/ADT/ArrayRef.h>
#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/DenseSet.h>
#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/SmallVector.h>
#include <llvm/Support/SaveAndRestore.h>

#include <algorithm>
#include <deque>

namespace crdt::ir {
namespace {

/// The step from a container or variant to all that it holds.
constexpr unsigned inside = ~0U;
/// Past this many calling contexts in one method, each function gets just one more.
constexpr std::size_t contextLimit = 4000;
/// A call that is nested more deeply waits for its turn, which spares the native stack.
constexpr unsigned nestingLimit = 500;

/// A set of memory cells.
struct Place {
  const Type *type = nullptr; ///< Null if its parts are not told apart.
  Place *parent = nullptr;
  unsigned step = 0;
  llvm::SmallVector<Place *, 2> children;
  llvm::SmallVector<Place *, 2> targets; ///< Of the pointers in it or in any of its parts.

  Place *root() { return parent ? parent->root() : this; }
};

/// The pointers in one part of a value may lead to `target`. An iterator leads to its container.
struct Link {
  llvm::SmallVector<unsigned, 2> path;
  Place *target = nullptr;
};
using Links = llvm::SmallVector<Link, 1>;
using Places = llvm::DenseSet<Place *>;

struct Context {
  const Function *function = nullptr;
  Context *caller = nullptr;
  std::vector<Place *> slots;
  Place *result = nullptr;
  llvm::DenseMap<const Node *, Context *> callees{0};
  llvm::DenseMap<const Node *, Place *> allocations{0};
  unsigned round = 0;
};

struct Effects {
  Context *entry = nullptr;
  Context *comparison = nullptr; ///< Of answers.
  Place *result = nullptr;
  std::size_t contexts = 0;
  llvm::DenseMap<const Function *, Context *> sharedContexts;
  Places reads, writes, subscripts;
  Footprint footprint;
};

bool holdsPointers(const Type &type, llvm::DenseSet<const Type *> &visited) {
  if (type.kind == Kind::Pointer || type.kind == Kind::Iterator) return true;
  if (type.isScalar() || !visited.insert(&type).second) return false;
  if (type.element && holdsPointers(*type.element, visited)) return true;
  return llvm::any_of(type.fields, [&](const Field &field) { return holdsPointers(*field.type, visited); });
}

bool holdsPointers(const Type &type) {
  llvm::DenseSet<const Type *> visited;
  return holdsPointers(type, visited);
}

/// The container that a pointer or iterator operand refers to.
const Type *containerOf(const Node &node) { return node.operands.front()->type->element; }

class Analysis {
public:
  /// With `mergesItself`, the last method's argument is the replica's own object.
  Analysis(const Class &checked, const std::vector<const Method *> &methods, bool mergesItself = false)
      : replica(makePlace(checked.state)), effects(methods.size()) {
    for (std::size_t i = 0; i < methods.size(); ++i) enter(*methods[i], effects[i]);
    if (mergesItself) slot(*effects.back().entry, 1)->targets = {child(replica, 0)};
    do {
      changed = false;
      ++round;
      for (Effects &each : effects) visitMethod(each);
    } while (changed);
    findHolders(replica);
  }

  Footprint footprint(std::size_t method) {
    Effects &found = effects[method];
    // Whoever gets the result can follow its pointers.
    if (found.result) reach(found.result, found.reads);
    Footprint result = found.footprint;
    result.reads = pathsOf(found.reads);
    result.writes = pathsOf(found.writes);
    result.subscripts = pathsOf(found.subscripts);
    return result;
  }

private:
  Place *makePlace(const Type *type) { return &places.emplace_back(Place{type}); }

  /// An argument is a deep copy, so its pointers lead only to parts of itself.
  Place *makeArgument() {
    Place *argument = makePlace(nullptr);
    argument->targets.push_back(argument);
    return argument;
  }

  Place *child(Place *place, unsigned step) {
    if (!place->type) return place;
    const bool isField = place->type->kind == Kind::Record && step < place->type->fields.size();
    if (!isField) step = inside;
    for (Place *known : place->children)
      if (known->step == step) return known;
    Place *made =
        &places.emplace_back(Place{isField ? place->type->fields[step].type : nullptr, place, step});
    place->children.push_back(made);
    return made;
  }

  Context *makeContext(const Function &function, Context *caller) {
    Context &made = contexts.emplace_back(Context{&function, caller});
    made.slots.resize(function.slots.size());
    made.result = makePlace(function.result);
    return &made;
  }

  Place *slot(Context &owner, unsigned index) {
    if (!owner.slots[index]) owner.slots[index] = makePlace(owner.function->slots[index].type);
    return owner.slots[index];
  }

  void enter(const Method &method, Effects &found) {
    if (!method.entry) return;
    found.entry = makeContext(*method.entry, nullptr);
    found.result = makePlace(method.result);
    for (unsigned i = 0; i < method.entry->parameters; ++i)
      slot(*found.entry, i)->targets.push_back(i == 0 ? found.result : makeArgument());
    // A user's `==` may read globals.
    if (method.sameAnswer) {
      Context *comparison = makeContext(*method.sameAnswer, nullptr);
      for (unsigned i = 0; i < method.sameAnswer->parameters; ++i)
        slot(*comparison, i)->targets.push_back(found.result);
      found.comparison = comparison;
    }
  }

  void visitMethod(Effects &found) {
    current = &found;
    waiting = {found.entry, found.comparison};
    while (!waiting.empty())
      if (Context *next = waiting.pop_back_val()) visitBody(*next);
  }

  void visitBody(Context &callee) {
    if (callee.round == round || !callee.function->body) return;
    callee.round = round;
    Context *const caller = std::exchange(context, &callee);
    visit(*callee.function->body);
    context = caller;
  }

  Context &calleeOf(const Node &site, const Function &function) {
    if (Context *known = context->callees.lookup(&site)) return *known;
    Context *callee = context;
    while (callee && callee->function != &function) callee = callee->caller;
    if (!callee && ++current->contexts < contextLimit) callee = makeContext(function, context);
    if (!callee) {
      Context *&shared = current->sharedContexts[&function];
      if (!shared) shared = makeContext(function, nullptr);
      callee = shared;
    }
    return *(context->callees[&site] = callee);
  }

  Links call(const Node &site, const Function &function, llvm::ArrayRef<Links> arguments) {
    Context &callee = calleeOf(site, function);
    // The code of a context that other calls share may really run.
    const llvm::SaveAndRestore promise(inPromise, inPromise && callee.caller == context);
    for (unsigned i = 0; i < arguments.size(); ++i)
      if (!arguments[i].empty()) store(slot(callee, i), arguments[i]);
    if (nesting < nestingLimit)
      visitBody(callee);
    else
      waiting.push_back(&callee);
    return load(callee.result);
  }

  void store(Place *place, const Links &value) {
    for (const Link &link : value) {
      Place *part = place;
      for (const unsigned step : link.path) part = child(part, step);
      if (llvm::is_contained(part->targets, link.target)) continue;
      part->targets.push_back(link.target);
      changed = true;
    }
  }

  static void loadParts(const Place *place, Link &link, Links &value) {
    for (Place *target : place->targets) value.push_back({link.path, target});
    for (const Place *part : place->children) {
      link.path.push_back(part->step);
      loadParts(part, link, value);
      link.path.pop_back();
    }
  }

  static Links load(const Place *place) {
    Links value;
    Link link;
    loadParts(place, link, value);
    for (const Place *around = place->parent; around; around = around->parent)
      for (Place *target : around->targets) value.push_back({{}, target});
    return value;
  }

  static void add(Links &value, Link link) {
    const auto same = [&](const Link &known) {
      return known.target == link.target && known.path == link.path;
    };
    if (llvm::none_of(value, same)) value.push_back(std::move(link));
  }

  static void addUnder(Links &value, unsigned step, const Links &part) {
    for (Link link : part) {
      link.path.insert(link.path.begin(), step);
      value.push_back(std::move(link));
    }
  }

  Links children(const Links &pointer, unsigned step) {
    Links result;
    for (const Link &link : pointer) add(result, {{}, child(link.target, step)});
    return result;
  }

  static void note(Places &effect, const Links &pointer) {
    for (const Link &link : pointer) effect.insert(link.target);
  }

  void noteChange(Places &effect, const Links &pointer) const {
    if (!inPromise) note(effect, pointer);
  }

  bool mayPoint(const Type *type) {
    if (!type || type->isScalar()) return false;
    const auto [known, isNew] = pointing.try_emplace(type, false);
    if (isNew) known->second = holdsPointers(*type);
    return known->second;
  }

  Place *allocation(const Node &site, const Links &value) {
    Place *&place = context->allocations[&site];
    if (!place) place = makePlace(site.operands.back()->type);
    store(place, value);
    return place;
  }

  void compareKeys(const Node &node, const Links &container, const Links &key) {
    const Type *type = containerOf(node);
    if (!type || !type->compare) return;
    Links keys = children(container, inside);
    Links anywhere;
    for (const Link &link : key) add(anywhere, {{}, link.target});
    Place *&probe = context->allocations[&node];
    if (!probe) probe = makePlace(nullptr);
    store(probe, anywhere);
    keys.push_back({{}, probe});
    call(node, *type->compare, {keys, keys});
  }

  Links visit(const Node &node) {
    ++nesting;
    llvm::SmallVector<Links, 2> operands;
    // A promise is never run, so it changes nothing. Whether it is kept depends on what it reads.
    const llvm::SaveAndRestore promise(inPromise, inPromise || node.op == Op::Require);
    for (const Node *operand : node.executed()) operands.push_back(visit(*operand));
    Links value = apply(node, operands);
    --nesting;
    return value;
  }

  // NOLINTNEXTLINE(readability-function-size): one exhaustive switch.
  Links apply(const Node &node, llvm::ArrayRef<Links> operands) {
    Links value;
    Footprint &footprint = current->footprint;
    switch (node.op) {
    case Op::Arbitrary:
      if (!footprint.arbitrary) footprint.arbitrary = &node;
      break;
    case Op::Unsupported:
      // A run that C++ leaves undefined is left out, so its lack of a model hides nothing.
      if (!footprint.unsupported && !node.undefined) footprint.unsupported = &node;
      break;
    case Op::MakeRecord:
      for (unsigned i = 0; i < operands.size(); ++i) addUnder(value, i, operands[i]);
      break;
    case Op::MakeVariant:
      for (const Links &held : operands)
        for (const Link &link : held) add(value, {{}, link.target});
      break;
    case Op::Local: return {{{}, slot(*context, node.index)}};
    case Op::Replica: return {{{}, replica}};
    case Op::Shared:
      // It holds no pointers and never changes, so all that counts is how it is built.
      call(node, *node.function, {});
      break;
    case Op::Allocate: return {{{}, allocation(node, operands[0])}};
    case Op::Field: return children(operands[0], node.index);
    case Op::IteratorTo:
    case Op::Enclosing:
      for (const Link &link : operands[0]) {
        Place *field = link.target;
        const bool isPart = field->type || (node.op == Op::IteratorTo && field->step == inside);
        add(value, {{}, isPart && field->parent ? field->parent : field});
      }
      break;
    case Op::Alternative:
    case Op::Address:
    case Op::Element: note(current->reads, operands[0]); return children(operands[0], inside);
    case Op::Load:
      note(current->reads, operands[0]);
      if (!mayPoint(node.type)) break;
      for (const Link &pointer : operands[0])
        for (Link &link : load(pointer.target)) add(value, std::move(link));
      break;
    case Op::Store:
      noteChange(current->writes, operands[0]);
      for (const Link &pointer : operands[0]) store(pointer.target, operands[1]);
      break;
    case Op::Begin:
    case Op::Next:
    case Op::Previous:
      if (const Type *type = containerOf(node); type && !type->ordered && !footprint.unorderedWalk)
        footprint.unorderedWalk = &node;
      [[fallthrough]];
    case Op::End:
    case Op::IteratorAt: note(current->reads, operands[0]); return operands[0];
    case Op::Container: return operands[0];
    case Op::Which:
    case Op::IsEnd:
    case Op::Size:
    case Op::IndexOf: note(current->reads, operands[0]); break;
    case Op::Insert:
    case Op::Subscript:
    case Op::InsertAt:
      noteChange(node.op == Op::Subscript ? current->subscripts : current->writes, operands[0]);
      for (const Link &element : children(operands[0], inside)) store(element.target, operands[1]);
      [[fallthrough]];
    case Op::Find:
    case Op::LowerBound:
    case Op::UpperBound:
      note(current->reads, operands[0]);
      compareKeys(node, operands[0], operands[1]);
      return operands[0];
    case Op::Erase:
    case Op::Extract:
    case Op::Sort:
      note(current->reads, operands[0]);
      noteChange(current->writes, operands[0]);
      if (node.type->kind == Kind::Iterator) return operands[0];
      break;
    case Op::Unspecified:
    case Op::Avoiding:
    case Op::Block: return operands.empty() ? value : operands.back();
    case Op::If:
      for (const Links &branch : operands.drop_front())
        for (const Link &link : branch) add(value, link);
      break;
    case Op::Call: return call(node, *node.function, operands);
    case Op::Return:
      for (const Links &returned : operands) store(context->result, returned);
      break;
    case Op::Constant:
    case Op::Zero:
    case Op::Indeterminate:
    case Op::Release:
    case Op::Disown:
    case Op::Relocate:
    case Op::IsFieldOf:
    case Op::Add:
    case Op::Subtract:
    case Op::Multiply:
    case Op::Divide:
    case Op::Remainder:
    case Op::BitAnd:
    case Op::BitOr:
    case Op::BitXor:
    case Op::ShiftLeft:
    case Op::ShiftRight:
    case Op::Cast:
    case Op::Not:
    case Op::Equal:
    case Op::Less:
    case Op::LessEqual:
    case Op::CallBuiltin:
    case Op::Operands:
    case Op::Loop:
    case Op::Scope:
    case Op::Restated:
    case Op::Exit:
    case Op::Throw:
    case Op::Try:
    case Op::Fail:
    case Op::Require: break;
    }
    return value;
  }

  /// Adds all that the pointers in `start` lead to, in any number of steps.
  void reach(const Place *start, Places &reached) const {
    Places visited;
    llvm::SmallVector<const Place *> pending{start};
    while (!pending.empty())
      for (const Link &link : load(pending.pop_back_val()))
        // A downcast can lead from a part of an allocation to the rest of it.
        if (Place *target = link.target; visited.insert(target).second)
          pending.push_back(target->root() == replica ? target : target->root());
    reached.insert(visited.begin(), visited.end());
  }

  static FieldPath pathOf(const Place *place) {
    FieldPath path;
    for (; place->parent; place = place->parent)
      if (place->step != inside) path.push_back(place->step);
    std::ranges::reverse(path);
    return path;
  }

  void findHolders(Place *field) {
    llvm::SmallVector<Place *> pending(field->targets.begin(), field->targets.end());
    Places visited{replica};
    while (!pending.empty()) {
      Place *root = pending.pop_back_val()->root();
      if (!visited.insert(root).second) continue;
      holders[root].push_back(pathOf(field));
      for (const Link &link : load(root)) pending.push_back(link.target);
    }
    for (Place *part : field->children) findHolders(part);
  }

  std::set<FieldPath> pathsOf(const Places &touched) const {
    std::set<FieldPath> paths;
    for (Place *place : touched) {
      if (place->root() == replica)
        paths.insert(pathOf(place));
      else if (const auto held = holders.find(place->root()); held != holders.end())
        paths.insert(held->second.begin(), held->second.end());
    }
    return paths;
  }

  std::deque<Place> places;
  std::deque<Context> contexts;
  Place *replica;
  std::vector<Effects> effects;
  llvm::DenseMap<const Type *, bool> pointing;
  llvm::DenseMap<const Place *, std::vector<FieldPath>> holders;

  Effects *current = nullptr;
  Context *context = nullptr;
  llvm::SmallVector<Context *> waiting;
  unsigned nesting = 0;
  unsigned round = 0;
  bool changed = false;
  bool inPromise = false;
};

/// Those that can bear on the footprint of `method`, which comes last.
std::vector<const Method *> methodsToAnalyse(const Class &checked, const Method &method) {
  std::vector<const Method *> methods;
  if (holdsPointers(*checked.state)) methods = checked.methods();
  methods.push_back(&method);
  return methods;
}

bool hasSharedPart(const Type &type) {
  if (type.kind != Kind::Record) return type.kind != Kind::Unit;
  return llvm::any_of(type.fields,
                      [](const Field &field) { return !field.local && hasSharedPart(*field.type); });
}

/// Whether the two paths cover a common field that is not local.
bool meetInSharedField(const Type &state, const FieldPath &first, const FieldPath &second) {
  const auto [left, right] = std::ranges::mismatch(first, second);
  if (left != first.end() && right != second.end()) return false;
  const Type *type = &state;
  for (const unsigned step : left == first.end() ? second : first) {
    if (type->fields[step].local) return false;
    type = type->fields[step].type;
  }
  return hasSharedPart(*type);
}

} // namespace

Footprints::Footprints(const Class &checked) : checked(checked) {
  const std::vector<const Method *> methods = checked.methods();
  Analysis analysis(checked, methods);
  for (std::size_t i = 0; i < methods.size(); ++i) footprints[methods[i]] = analysis.footprint(i);
}

Footprint Footprints::ofMergeOnBothSides(unsigned merge) const {
  const std::vector<const Method *> methods = methodsToAnalyse(checked, checked.merges[merge]);
  return Analysis(checked, methods, true).footprint(methods.size() - 1);
}

bool Footprints::appliesOwnMessage(const Method &operation) const {
  if (operation.isEffector) return true;
  if (operation.isConst) return false;
  for (const FieldPath &written : of(operation).writes) {
    const auto meets = [&](const FieldPath &path) {
      return meetInSharedField(*checked.state, written, path);
    };
    for (const Method &effector : checked.effectors)
      if (llvm::any_of(of(effector).writes, meets) || llvm::any_of(of(effector).subscripts, meets))
        return true;
  }
  return false;
}

Footprint footprintOf(const Class &checked, const Method &method) {
  const std::vector<const Method *> methods = methodsToAnalyse(checked, method);
  return Analysis(checked, methods).footprint(methods.size() - 1);
}

bool appliesOwnMessage(const Class &checked, const Method &operation) {
  if (operation.isEffector || operation.isConst) return operation.isEffector;
  return Footprints(checked).appliesOwnMessage(operation);
}

} // namespace crdt::ir
