// Fields that calls write, and that nothing shows or passes on.
//
// The summaries say which leaves can bear on another replica:
// those that go into a message, those that a merge reads of the other side, and all that these depend on. An
// approximation or a gap may hide a dependency, so then there is no warning. The solver is never asked.
#include "prove/warnings/Warnings.h"

namespace crdt::prove {
namespace {

struct FieldSpan {
  ir::FieldPath path;
  unsigned first = 0, count = 0; ///< Its leaves in the state.
  const ir::Field *field = nullptr;
};

void addSharedFields(const Layout &layout, const FieldSpan &around, std::vector<FieldSpan> &found) {
  for (auto [index, field, part] : llvm::enumerate(layout.type->fields, layout.parts)) {
    if (field.local) continue;
    FieldSpan span{around.path, around.first + part.offset, static_cast<unsigned>(part.layout->leaves.size()),
                   &field};
    span.path.push_back(index);
    const ir::Type &type = *field.type;
    if (type.kind == ir::Kind::Record && type.flavour == ir::Flavour::Plain)
      addSharedFields(*part.layout, span, found);
    else if (span.count > 0)
      found.push_back(std::move(span));
  }
}

bool touches(const std::set<ir::FieldPath> &paths, const ir::FieldPath &field) {
  return llvm::any_of(paths, [&](const ir::FieldPath &path) {
    const auto [left, right] = std::ranges::mismatch(path, field);
    return left == path.end() || right == field.end();
  });
}

bool isShownOrDelivered(const ir::Class &written, const ir::Footprints &footprints,
                        const ir::FieldPath &field) {
  const auto reads = [&](const ir::Method &method) {
    const ir::Footprint &footprint = footprints.of(method);
    return footprint.unsupported || touches(footprint.reads, field) || touches(footprint.subscripts, field);
  };
  const auto writes = [&](const ir::Method &method) {
    return touches(footprints.of(method).writes, field) || touches(footprints.of(method).subscripts, field);
  };
  return llvm::any_of(written.queries, reads) || llvm::any_of(written.invariants, reads) ||
         (written.restart && reads(written.restart->save)) || llvm::any_of(written.effectors, writes);
}

/// Which leaves can bear on an answer or on another replica. Nothing if that is not known.
std::optional<std::vector<bool>> leavesThatMatter(Replicas &replicas) {
  const symbolic::Summaries &summaries = replicas.summaries;
  std::vector<const Summary *> steps = replicas.deliveries();
  for (const ir::Method &call : replicas.checked.calls) steps.push_back(&replicas.summaryOf(call));

  std::vector<unsigned> waiting;
  bool isKnown = true;
  const auto addReads = [&](const Summary &summary, TermSpan terms) {
    const symbolic::Choice *choice = summaries.choiceIn(terms);
    isKnown = isKnown && !(choice && choice->kind == symbolic::Choice::Kind::Approximation);
    llvm::append_range(waiting, summaries.leavesIn(summary, terms));
  };
  for (const ir::Method &query : replicas.checked.queries)
    llvm::append_range(
        waiting, summaries.leavesIn(replicas.summaryOf(query), replicas.summaryOf(query).effect.result));
  for (const Summary *step : steps) {
    const Effect &effect = step->effect;
    isKnown = isKnown && effect.gaps.empty();
    addReads(*step, {effect.exception, effect.failed});
    if (replicas.checked.message) addReads(*step, effect.result);
    if (!summaries.takesStates(*step->method)) continue;
    const std::vector<const smt::Symbol *> used = smt::symbolsIn(effect.state);
    for (auto [leaf, symbol] : llvm::enumerate(step->arguments.front().symbols))
      if (llvm::is_contained(used, symbol)) waiting.push_back(leaf);
  }

  std::vector<bool> matters(replicas.layout.leaves.size());
  while (!waiting.empty()) {
    const unsigned leaf = waiting.back();
    waiting.pop_back();
    if (matters[leaf]) continue;
    matters[leaf] = true;
    for (const Summary *step : steps) {
      addReads(*step, step->effect.state[leaf]);
      if (step->method->returnsDelta && leaf < step->effect.result.size())
        addReads(*step, step->effect.result[leaf]);
    }
  }
  return isKnown ? std::optional(std::move(matters)) : std::nullopt;
}

} // namespace

std::vector<Warning> findUnreplicatedFields(Replicas &replicas, const ir::Class &written) {
  const Layout &object = *replicas.layout.parts.front().layout;
  if (written.queries.empty() || object.type->kind != ir::Kind::Record) return {};
  std::vector<FieldSpan> fields;
  addSharedFields(object, {{0}}, fields);
  const auto writerOf = [&](const FieldSpan &span) {
    return llvm::find_if(replicas.checked.calls, [&](const ir::Method &call) {
      const Summary &summary = replicas.summaryOf(call);
      return !summary.isQuiet &&
             TermSpan(summary.effect.state).slice(span.first, span.count) !=
                 TermSpan(replicas.summaries.generic.leaves).slice(span.first, span.count);
    });
  };
  std::erase_if(fields,
                [&](const FieldSpan &span) { return writerOf(span) == replicas.checked.calls.end(); });
  const std::optional<std::vector<bool>> matters = fields.empty() ? std::nullopt : leavesThatMatter(replicas);
  if (!matters) return {};
  std::erase_if(fields, [&](const FieldSpan &span) {
    return std::any_of(matters->begin() + span.first, matters->begin() + span.first + span.count,
                       std::identity());
  });
  if (fields.empty()) return {};

  const ir::Footprints footprints(written);
  std::vector<Warning> warnings;
  for (const FieldSpan &span : fields) {
    if (isShownOrDelivered(written, footprints, span.path)) continue;
    std::string name;
    const ir::Type *type = written.object();
    for (const unsigned step : llvm::drop_begin(span.path)) {
      const ir::Field &field = type->fields[step];
      if (!field.isBase) name += (name.empty() ? "" : ".") + field.name;
      type = field.type;
    }
    warnings.push_back({Warning::Kind::Unreplicated, writerOf(span)->name, name, span.field->location});
  }
  return warnings;
}

} // namespace crdt::prove
