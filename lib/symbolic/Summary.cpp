#include "symbolic/Summary.h"

#include "symbolic/Comparators.h"
#include "symbolic/FixedFields.h"
#include "symbolic/SentMessages.h"
#include "symbolic/loops/LoopSummariser.h"
#include "symbolic/value/Substitution.h"

#include <algorithm>

namespace crdt::symbolic {

Summaries::Summaries(const ir::Class &checked, smt::Terms &terms, smt::Solver &solver,
                     Vocabulary::Settings settings)
    : ownVocabulary(
          std::make_unique<Vocabulary>(checked, terms, solver, std::move(settings), analyseComparator)),
      checked(checked), vocabulary(*ownVocabulary), layout(vocabulary.layouts.of(checked.state)),
      generic(vocabulary.layouts.unknown(layout, "state")) {
  // Statics and globals, which follow the object in the state, are in no write set.
  findLocations(*layout.parts.front().layout, 0);
}

Summaries::Summaries(const ir::Class &derived, Vocabulary &vocabulary)
    : checked(derived), vocabulary(vocabulary), layout(vocabulary.layouts.of(checked.state)),
      generic(vocabulary.layouts.unknown(layout, "state")) {
  findLocations(layout, 0);
}

Summaries::Summaries(const ir::Class &derived, const Summaries &written)
    : checked(derived), vocabulary(written.vocabulary), layout(written.layout), generic(written.generic),
      locations(written.locations), locationSpans(written.locationSpans) {}

bool Summaries::takesStates(const ir::Method &method) const {
  return llvm::is_contained(llvm::make_pointer_range(checked.merges), &method) &&
         method.parameters.front().type == checked.object();
}

/// Whether the result is an object of the class that some replica takes in, as a delta or a decoded state is.
bool Summaries::givesObject(const ir::Method &method) const {
  return method.result == checked.object() &&
         !llvm::is_contained(llvm::make_pointer_range(checked.queries), &method);
}

std::optional<unsigned> Summaries::locationAt(unsigned leaf) const {
  const auto span = llvm::lower_bound(locationSpans, std::pair(leaf, 0U));
  if (span == locationSpans.end() || span->first != leaf) return std::nullopt;
  return span - locationSpans.begin();
}

void Summaries::define(Summary summary, RunMode mode) {
  const ir::Method *method = summary.method;
  summaries[{method, mode}] = std::move(summary);
}

void Summaries::findLocations(const Layout &part, unsigned offset) {
  if (part.type->kind == ir::Kind::Record) {
    for (const Layout::Part &field : part.parts) findLocations(*field.layout, offset + field.offset);
  } else if (!part.leaves.empty()) {
    const TermList keys = part.type->kind == ir::Kind::Map && !part.isMembership() ? part.keys : TermList();
    locations.leaves.push_back(
        {.sort = smt::Sort::Bool, .parameters = keys, .zero = vocabulary.terms.truth(false)});
    locationSpans.emplace_back(offset, offset + part.leaves.size());
  }
}

void Summaries::noteWrite(Evaluator &evaluator, unsigned cell, const Address &address, Term when) const {
  const unsigned from = address.place->offset;
  // An element with no leaves of its own lies just past its container's.
  const bool isInside = !address.keys.empty();
  const std::size_t to = from + address.place->layout->leaves.size();
  for (auto [index, span] : llvm::enumerate(locationSpans)) {
    if (from == to && isInside ? from <= span.first || from > span.second
                               : to <= span.first || from >= span.second)
      continue;
    const TermList &keys = locations.leaves[index].parameters;
    const Term here =
        isInside ? vocabulary.terms.equal(keys, TermSpan(address.keys).take_front(keys.size())) : when;
    evaluator.paths.setLeaf(cell, index, evaluator.paths.leavesOf(cell)[index] || (when && here));
  }
}

const Summary &Summaries::of(const ir::Method &method, RunMode mode) {
  if (auto known = summaries.find({&method, mode}); known != summaries.end()) return known->second;
  if (!ownVocabulary) throw smt::LimitReached{"a method that cannot be proved part by part"};
  if (&method != &checked.constructor) of(checked.constructor, RunMode::Caller);
  return summaries[{&method, mode}] = summarise(method, mode);
}

void Summaries::findAnchors(Evaluator &evaluator) {
  const TermList &leaves = evaluator.paths.leavesOf(evaluator.pointers.replica->cell);
  for (auto [index, leaf] : llvm::enumerate(layout.leaves)) {
    if (leaf.role != Leaf::Role::Shape || leaf.owner >= 0 || leaf.type->kind != ir::Kind::Pointer) continue;
    const auto targets = evaluator.paths.memory.targetsOf(TermSpan(leaves).drop_front(index));
    const Place *place = targets && targets->size() == 1 ? targets->front().address.place : nullptr;
    if (!place || place->cell != evaluator.pointers.replica->cell || !place->parameters.empty()) continue;
    std::vector<unsigned> path;
    for (; place->parent; place = place->parent) path.insert(path.begin(), place->index);
    if (!path.empty() && path.front() == 0) anchors[index].assign(path.begin() + 1, path.end());
  }
}

void Summaries::importPointers(Evaluator &evaluator, const Place &object) const {
  for (const auto &[leaf, path] : anchors) {
    if (leaf >= object.layout->leaves.size()) continue;
    const Place *target = &object;
    for (const unsigned field : path) target = &evaluator.paths.memory.part(*target, field);
    for (auto [i, term] : llvm::enumerate(evaluator.paths.memory.pointerTo({target, {}})))
      evaluator.paths.setLeaf(object.cell, leaf + i, term);
  }
}

/// Replaces a sparse sequence by an unknown dense one, since a state holds only dense sequences.
void Summaries::forgetSparse(const Layout &of, TermList &leaves, unsigned first, ir::Position position) {
  const Leaf &length = of.leaves[first + 1];
  const Term isDense = equal(leaves[first + 2], length.zero);
  const Unknown some = vocabulary.layouts.unknown(vocabulary.layouts.of(length.type), "filled",
                                                  Layouts::Sequences::Dense, length.parameters);
  for (auto [index, symbol, term] : llvm::enumerate(some.symbols, some.leaves)) {
    if (symbol)
      vocabulary.choices[symbol->id] = {Choice::Kind::Approximation,
                                        {position, "a sequence that a loop fills and the object keeps"}};
    leaves[first + index] = ite(isDense, leaves[first + index], term);
  }
  leaves[first + 2] = length.zero;
}

/// The leaves of a cell as other runs may use them. Shapes mean nothing there, so a pointer must be null,
/// as it was `before`, or where the constructor points it.
TermList Summaries::exportValue(Evaluator &evaluator, const Place &root, const ir::Method &method,
                                TermSpan before) {
  TermList leaves = evaluator.paths.leavesOf(root.cell);
  const bool isState = &root == evaluator.pointers.replica;
  const bool isAnswer = !isState && llvm::is_contained(llvm::make_pointer_range(checked.queries), &method);
  const bool holdsObject = isState || givesObject(method);
  const bool isKept = isState || (holdsObject && method.returnsDelta);
  if (holdsObject) importPointers(evaluator, isState ? evaluator.paths.memory.part(root, 0) : root);
  const TermList anchored = evaluator.paths.leavesOf(root.cell);

  const ir::Node site{.type = checked.state, .position = method.entry->position};
  for (auto [index, leaf] : llvm::enumerate(root.layout->leaves)) {
    if (leaf.role == Leaf::Role::Sparse && isKept && leaves[index] != leaf.zero)
      forgetSparse(*root.layout, leaves, index - 2, site.position);
    if (leaf.role == Leaf::Role::Unsettled)
      evaluator.hazards.unsupported(site, unsettledSequence,
                                    smt::exists(leaf.parameters, std::exchange(leaves[index], leaf.zero)));
    if (leaf.role == Leaf::Role::Sorted && !leaf.type->ordered) {
      const Term hasOrder =
          smt::exists(root.layout->leaves[index - 1].parameters, leaves[index - 1] && !leaves[index]);
      if (isAnswer) evaluator.hazards.unsupported(site, "the order of a sequence in an answer", hasOrder);
      leaves[index] = leaf.zero;
    }
    if (leaf.role != Leaf::Role::Shape) continue;
    Term isKnown = equal(leaves[index], leaf.zero) || equal(leaves[index], before[index]);
    if (holdsObject && anchors.contains(index)) {
      isKnown = equal(leaves[index], anchored[index]);
      std::copy_n(before.begin() + index, pointerKeyWidth + 1,
                  leaves.begin() + static_cast<std::ptrdiff_t>(index));
    } else if (&method == &checked.constructor && !isKnown.isTrue()) {
      // Wherever this pointer points, following it in a later call is a gap.
      leaves[index] = evaluator.choices.make(
          {Choice::Kind::Approximation, {site.position, "a pointer that the object keeps"}}, smt::Sort::Int,
          {}, leaf.parameters);
      continue;
    }
    evaluator.hazards.unsupported(site, "a pointer or iterator that outlives the call",
                                  smt::exists(leaf.parameters, !isKnown));
  }
  return leaves;
}

Summary Summaries::summarise(const ir::Method &method, RunMode mode) {
  const bool isMerge = takesStates(method);
  Summary summary{.method = &method};
  // A message, unlike a state, may hold a sequence that a loop has filled.
  if (mode == RunMode::Delivery && !isMerge) summary.sequences = Layouts::Sequences::Any;
  std::vector<TermList> arguments;
  for (const ir::Parameter &parameter : method.parameters) {
    // The other replica shares the state's families, so that a fact about one is tried at the keys of both.
    summary.arguments.push_back(vocabulary.layouts.unknown(
        isMerge ? layout : vocabulary.layouts.of(parameter.type), parameter.name, summary.sequences));
    arguments.push_back(summary.arguments.back().leaves);
  }
  if (llvm::is_contained(llvm::make_pointer_range(checked.effectors), &method))
    arguments.front() = narrowedToSent(*this, method, summary.arguments.front());
  evaluate(summary, mode, &method == &checked.constructor ? layout.zero() : generic.leaves, arguments);
  useFixedFields(*this, summary, mode);
  return summary;
}

Effect Summaries::run(const ir::Method &method, RunMode mode, TermSpan state,
                      llvm::ArrayRef<TermList> arguments) {
  of(checked.constructor, RunMode::Caller);
  Summary summary{.method = &method};
  evaluate(summary, mode, state, arguments);
  return std::move(summary.effect);
}

void Summaries::evaluate(Summary &summary, RunMode mode, TermSpan before,
                         llvm::ArrayRef<TermList> arguments) {
  smt::Terms &terms = vocabulary.terms;
  const ir::Method &method = *summary.method;
  const bool isConstructor = &method == &checked.constructor;
  const bool buildsState = isConstructor || (checked.restart && &method == &checked.restart->load);
  LoopSummariser loops;
  Evaluator evaluator(vocabulary, mode, loops);
  // A query may share a helper with an operation, but its callers promise nothing.
  if (llvm::is_contained(llvm::make_pointer_range(checked.queries), &method)) evaluator.heedsPromises = false;
  Memory &memory = evaluator.paths.memory;
  const auto cellHolding = [&](const Layout &of, TermSpan leaves, llvm::StringRef name) -> const Place & {
    const Place &root = memory.allocate(of, name);
    evaluator.paths.flow.cells[root.cell] =
        std::make_shared<const TermList>(leaves.take_front(of.leaves.size()).vec());
    return root;
  };
  evaluator.pointers.replica = &cellHolding(layout, buildsState ? layout.zero() : before.vec(), {});
  if (!buildsState) importPointers(evaluator, memory.part(*evaluator.pointers.replica, 0));
  const Place &result = memory.allocate(vocabulary.layouts.of(method.entry->slots[0].type->element));
  std::vector<TermList> pointers{memory.pointerTo({&result, {}})};
  for (auto [parameter, argument] : llvm::zip_equal(method.parameters, arguments)) {
    const Place &root = cellHolding(vocabulary.layouts.of(parameter.type), argument, parameter.name);
    if (mode == RunMode::Delivery && parameter.type == checked.object() &&
        !llvm::is_contained(llvm::make_pointer_range(checked.effectors), &method))
      importPointers(evaluator, root);
    pointers.push_back(memory.pointerTo({&root, {}}));
  }
  const unsigned written = memory.allocateGhost(locations);
  if (llvm::is_contained(llvm::make_pointer_range(checked.effectors), &method))
    evaluator.pointers.onWrite = [&](const Address &address, Term when) {
      noteWrite(evaluator, written, address, when);
    };

  evaluator.call(*method.entry, pointers, {.type = method.entry->result, .position = method.entry->position});
  Effect &effect = summary.effect;
  effect.exception = terms.number(0);
  for (Escape &thrown : llvm::reverse(evaluator.paths.escapes)) {
    const std::string &type = thrown.node->names.front();
    if (mode == RunMode::Delivery)
      effect.failures.push_back({terms.all(thrown.flow.path), {thrown.node->position, "a throw of " + type}});
    thrown.flow.cells.erase(result.cell);
    if (givesObject(method)) {
      std::swap(thrown.flow, evaluator.paths.flow);
      importPointers(evaluator, result);
      std::swap(thrown.flow, evaluator.paths.flow);
    }
    effect.exception =
        ite(memory.join(thrown.flow, evaluator.paths.flow), vocabulary.exception(type), effect.exception);
  }
  evaluator.paths.flow.path.clear();

  if (isConstructor) findAnchors(evaluator);
  effect.state = exportValue(evaluator, *evaluator.pointers.replica, method, before);
  effect.result = exportValue(evaluator, result, method, result.layout->zero());
  effect.failed = evaluator.hazards.failed();
  llvm::append_range(effect.failures, evaluator.hazards.failures());
  effect.gaps = evaluator.hazards.gaps();
  summary.written = memory.leavesOf(evaluator.paths.flow, written);
  summary.promises = std::move(evaluator.promises);
  summary.loops = std::move(loops.summaries);
}

smt::Rewriter Summaries::bind(const Summary &summary, TermSpan state, llvm::ArrayRef<TermList> arguments) {
  Substitution substitution(vocabulary);
  substitution.add(generic, state);
  for (auto [unknown, value] : llvm::zip(summary.arguments, arguments)) substitution.add(unknown, value);
  return substitution.withNewChoices();
}

Effect Summaries::apply(const Summary &summary, TermSpan state, llvm::ArrayRef<TermList> arguments) {
  smt::Rewriter use = bind(summary, state, arguments);
  Effect effect = summary.effect;
  for (auto [after, before, given] : llvm::zip(effect.state, generic.leaves, state))
    after = after == before ? given : use(after);
  effect.result = use(effect.result);
  effect.exception = use(effect.exception);
  effect.failed = use(effect.failed);
  for (Hazard &hazard : llvm::concat<Hazard>(effect.failures, effect.gaps)) hazard.when = use(hazard.when);
  return effect;
}

std::vector<unsigned> Summaries::leavesIn(const Summary &summary, TermSpan terms) const {
  const llvm::ArrayRef<Unknown> others =
      takesStates(*summary.method) ? llvm::ArrayRef(summary.arguments) : llvm::ArrayRef<Unknown>();
  const std::vector<const smt::Symbol *> symbols = smt::symbolsIn(terms);
  vocabulary.terms.tick(generic.symbols.size());
  const auto isRead = [&](const smt::Symbol *symbol) {
    return symbol && std::ranges::binary_search(symbols, symbol->id, {}, &smt::Symbol::id);
  };
  std::vector<unsigned> leaves;
  for (unsigned i = 0; i < generic.symbols.size(); ++i)
    if (isRead(generic.symbols[i]) ||
        llvm::any_of(others, [&](const Unknown &other) { return isRead(other.symbols[i]); }))
      leaves.push_back(i);
  return leaves;
}

const Choice *Summaries::choiceIn(TermSpan terms) const {
  const Choice *found = nullptr;
  for (const smt::Symbol *symbol : smt::symbolsIn(terms))
    if (const auto choice = vocabulary.choices.find(symbol->id); choice != vocabulary.choices.end())
      if (!found || choice->second.kind == Choice::Kind::Approximation) found = &choice->second;
  return found;
}

} // namespace crdt::symbolic
