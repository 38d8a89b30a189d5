#include "report/Wording.h"

#include <llvm/ADT/StringRef.h>

#include <algorithm>

namespace crdt::report {
namespace {

std::string_view demandOf(ir::Conflict conflict) {
  switch (conflict) {
  case ir::Conflict::Never: break;
  case ir::Conflict::BothRed: return "red operations never run concurrently";
  case ir::Conflict::SyncedWrites: return "synchronised pairs never run concurrently on the same data";
  case ir::Conflict::Writes: return "operations that write the same data never run concurrently";
  case ir::Conflict::Declared: return "conflicting operations never run concurrently";
  case ir::Conflict::Always: return "no two operations run concurrently";
  }
  return "";
}

} // namespace

std::string replicaName(unsigned replica) {
  if (replica < 26) return {static_cast<char>('A' + replica)};
  return "R" + std::to_string(replica + 1);
}

std::string inQuotes(std::string_view name) { return "'" + std::string(name) + "'"; }

std::vector<std::string> inQuotes(std::vector<std::string> names) {
  for (std::string &name : names) name = inQuotes(name);
  return names;
}

std::string joined(const std::vector<std::string> &items, std::string_view separator) {
  std::string text;
  for (std::size_t i = 0; i < items.size(); ++i) text.append(i ? separator : "").append(items[i]);
  return text;
}

std::string listed(const std::vector<std::string> &items, std::string_view conjunction) {
  if (items.size() < 2) return joined(items);
  return joined({items.begin(), items.end() - 1}) + " " + std::string(conjunction) + " " + items.back();
}

std::vector<std::string> withRanges(const std::vector<std::string> &items) {
  constexpr std::size_t shortestRange = 5;
  std::vector<std::string> folded;
  for (std::size_t first = 0; first < items.size();) {
    std::size_t count = 1;
    if (std::size_t number = 0; !llvm::StringRef(items[first]).getAsInteger(10, number))
      while (first + count < items.size() && items[first + count] == std::to_string(number + count)) ++count;
    if (count < shortestRange) count = 1;
    folded.push_back(count == 1 ? items[first] : items[first] + " to " + items[first + count - 1]);
    first += count;
  }
  return folded;
}

std::string counted(std::size_t count, std::string_view singular, std::string_view plural) {
  std::string text = std::to_string(count) + " ";
  if (count == 1) return text.append(singular);
  return plural.empty() ? text.append(singular).append("s") : text.append(plural);
}

std::string macroSpelling(std::string_view policy) {
  std::string spelling(policy);
  std::ranges::replace(spelling, '-', '_');
  return spelling;
}

std::string demandOf(const ir::Policy &policy) {
  std::vector<std::string> demands;
  if (policy.causal() && policy.conflict != ir::Conflict::Always) demands.emplace_back("delivery is causal");
  if (policy.base == ir::BaseOrder::Fifo)
    demands.emplace_back("what each replica sends arrives in its order");
  if (policy.conflict != ir::Conflict::Never) demands.emplace_back(demandOf(policy.conflict));
  return listed(demands);
}

std::string_view convergenceWord(Verdict verdict) {
  return verdict == Verdict::Proved ? "converges" : verdict == Verdict::Refuted ? "diverges" : "unknown";
}

std::string_view propertyWord(Verdict verdict) {
  switch (verdict) {
  case Verdict::Proved: return "holds";
  case Verdict::Refuted: return "violated";
  case Verdict::Bounded: return "bounded";
  case Verdict::Unknown: break;
  }
  return "unknown";
}

std::string PropertyReport::label() const {
  switch (kind) {
  case Kind::Invariant: return name + "()";
  case Kind::Postcondition: return name + " ensures " + condition;
  case Kind::Model: break;
  }
  return "model " + name;
}

std::string_view severityWord(Severity severity) {
  return severity == Severity::Error ? "error" : severity == Severity::Warning ? "warning" : "remark";
}

} // namespace crdt::report
