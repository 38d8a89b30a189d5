#include "search/interpreted/Projections.h"

#include <algorithm>

namespace crdt::search {
namespace {

void addSharedFields(const ir::Type &type, ir::FieldPath &path, std::set<ir::FieldPath> &fields) {
  // Nested records can have very many fields. Keeping a local one only makes fewer states equal.
  constexpr std::size_t mostFields = 1000;
  const bool isSplit = type.kind == ir::Kind::Record && fields.size() < mostFields;
  if (!isSplit) fields.insert(path);
  for (unsigned i = 0; isSplit && i < type.fields.size(); ++i) {
    path.push_back(i);
    if (!type.fields[i].local) addSharedFields(*type.fields[i].type, path, fields);
    path.pop_back();
  }
}

} // namespace

void addTouched(const ir::Footprint &footprint, std::set<ir::FieldPath> &fields) {
  for (const auto *paths : {&footprint.reads, &footprint.writes, &footprint.subscripts})
    fields.insert(paths->begin(), paths->end());
}

Handle Projection::project(Handle state) {
  const Handle kept = interpreter.project(state, fields);
  known.resize(std::max<std::size_t>(known.size(), std::max(state, kept) + 1));
  return known[state] = known[kept] = kept;
}

std::set<ir::FieldPath> viewFields(const ir::Class &checked, const ir::Footprints &footprints) {
  std::set<ir::FieldPath> fields;
  ir::FieldPath object{0};
  if (checked.queries.empty()) addSharedFields(*checked.object(), object, fields);
  for (const ir::Method &query : checked.queries) addTouched(footprints.of(query), fields);
  return fields;
}

std::set<ir::FieldPath> coreFields(const ir::Class &checked, const ir::Footprints &footprints) {
  std::set<ir::FieldPath> fields = viewFields(checked, footprints);
  for (const ir::Method &invariant : checked.invariants) addTouched(footprints.of(invariant), fields);
  for (const ir::Method &effector : checked.effectors) addTouched(footprints.of(effector), fields);
  for (unsigned merge = 0; merge < checked.merges.size(); ++merge) {
    const bool takesReplica = checked.merges[merge].parameters.front().type == checked.object();
    addTouched(takesReplica ? footprints.ofMergeOnBothSides(merge) : footprints.of(checked.merges[merge]),
               fields);
  }
  // A load builds a new state, and reads none of the old.
  for (const Task &task : tasksOf(checked))
    if (task.kind != Task::Kind::Load) addTouched(footprints.of(methodOf(checked, task)), fields);
  return fields;
}

} // namespace crdt::search
