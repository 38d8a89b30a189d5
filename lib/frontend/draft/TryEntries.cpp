// Checks a draft briefly before it is printed, so that it works as it stands and says what to expect.
#include "frontend/draft/DraftEntry.h"

#include "frontend/config/Config.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/StringRef.h>

#include <map>

namespace crdt::frontend {
namespace {

using TrialResults = std::map<DraftEntry *, Trial::Result>;
using TrialVerdict = Trial::Result::Verdict;

/// Drops the definition that an error is about, unless the class cannot do without. Then it is not checked.
void mend(DraftEntry &entry, const Problem &error) {
  GuessedMarks &guessed = entry.guessed;
  const std::string message = llvm::StringRef(error.message).split('\n').first.str();
  const auto faulty = llvm::find_if(guessed.methods, [&](const GuessedMethod &method) {
    return method.definition && message.find(method.definition->signature) != std::string::npos;
  });
  const auto isDispensable = [](Mark mark) {
    return llvm::is_contained({Mark::Update, Mark::Delta, Mark::Query}, mark);
  };
  if (faulty == guessed.methods.end() || !llvm::all_of(faulty->marks, isDispensable)) {
    guessed.obstacle = "these marks give an error: " + message;
    return;
  }
  guessed.remarks.push_back(fmt::format("Left out: {}, since {}.", faulty->definition->purpose,
                                        llvm::StringRef(message).split("': ").second.str()));
  guessed.methods.erase(faulty);
}

/// A counter that merges alone can move is a logical clock or a statistic, and no answer of the class. Gives
/// whether the result blames such a query, which is then dropped.
bool dropOwnCounter(DraftEntry &entry, const Trial::Result &result) {
  std::vector<GuessedMethod> &methods = entry.guessed.methods;
  const auto isQuery = [](const GuessedMethod &method) { return method.marks.contains(Mark::Query); };
  const auto blamed = llvm::find_if(methods, [&](const GuessedMethod &method) {
    return method.readsOnlyCounters && llvm::StringRef(method.name).split('(').first == result.query;
  });
  if (!result.calls.empty() || blamed == methods.end() || llvm::count_if(methods, isQuery) == 1) return false;
  entry.guessed.remarks.push_back(
      fmt::format("Left out: {}, which reads a counter that merging alone moves.", blamed->name));
  methods.erase(blamed);
  return true;
}

class EntryTrier {
public:
  EntryTrier(const Request &request, const std::string &head, const TryConfig &tryConfig)
      : request_(request), head_(head), tryConfig_(tryConfig) {}

  /// Goes on until each entry has a result or is not checked. An entry loses something in each round.
  TrialResults run(std::vector<DraftEntry *> entries) const {
    TrialResults results;
    while (!entries.empty()) entries = round(entries, results);
    return results;
  }

private:
  /// Gives the entries that have been mended.
  std::vector<DraftEntry *> round(const std::vector<DraftEntry *> &entries, TrialResults &results) const {
    std::string text = head_ + "classes:\n";
    std::map<unsigned, DraftEntry *, std::greater<>> byLine;
    for (DraftEntry *entry : entries) {
      byLine[static_cast<unsigned>(llvm::StringRef(text).count('\n')) + 1] = entry;
      text += entryText(*entry);
    }
    Request request = withConfig(request_, text);
    request.wanted = [&](const std::string &, const ir::Location &location) {
      return llvm::any_of(entries, [&](const DraftEntry *entry) { return entry->location == location; });
    };
    const Trial trial = tryConfig_(request);
    const auto entryAt = [&](unsigned line) {
      const auto found = byLine.lower_bound(line);
      return found == byLine.end() ? nullptr : found->second;
    };

    std::set<DraftEntry *> faulty;
    for (const Problem &problem : trial.problems) {
      const auto owner =
          llvm::find_if(entries, [&](const DraftEntry *entry) { return entry->location == problem.owner; });
      DraftEntry *entry = problem.location.file == request.config->path ? entryAt(problem.location.line)
                          : owner != entries.end()                      ? *owner
                                                                        : nullptr;
      if (entry && problem.severity == Problem::Severity::Error && faulty.insert(entry).second)
        mend(*entry, problem);
    }
    for (const Trial::Result &result : trial.results)
      if (DraftEntry *entry = entryAt(result.line); entry && dropOwnCounter(*entry, result))
        faulty.insert(entry);
    // Of a template's instances, the worst counts.
    for (const Trial::Result &result : trial.results)
      if (DraftEntry *entry = entryAt(result.line); entry && !faulty.contains(entry))
        if (const auto [known, isNew] = results.try_emplace(entry, result);
            known->second.verdict < result.verdict)
          known->second = result;
    std::vector<DraftEntry *> mended;
    const auto error = std::ranges::find(trial.problems, Problem::Severity::Error, &Problem::severity);
    for (DraftEntry *entry : entries)
      if (faulty.contains(entry) ? entry->isChecked() : !results.contains(entry) && !faulty.empty())
        mended.push_back(entry);
      else if (!faulty.contains(entry) && !results.contains(entry) && error != trial.problems.end())
        mend(*entry, {.message = error->message.substr(0, error->message.find('"'))});
    return mended;
  }

  const Request &request_;
  const std::string &head_;
  const TryConfig &tryConfig_;
};

std::string outcomeOf(const Trial::Result &result) {
  switch (result.verdict) {
  case TrialVerdict::Converges: return "it converges.";
  case TrialVerdict::Unknown: return "a short check gives no verdict.";
  case TrialVerdict::Diverges: break;
  }
  constexpr std::size_t mostCalls = 6;
  const std::string when = result.calls.empty() ? "before any call"
                           : result.calls.size() > mostCalls
                               ? fmt::format("after {} calls", result.calls.size())
                               : fmt::format("after {}", fmt::join(result.calls, ", "));
  const std::string text =
      fmt::format("it diverges {}{}", result.query.empty() ? "" : "in " + result.query + " ", when);
  return text + (result.remedy.empty() ? "." : fmt::format(", but converges under {}.", result.remedy));
}

} // namespace

void tryEntries(std::vector<DraftEntry> &entries, const Request &request, const std::string &head,
                const TryConfig &tryConfig) {
  const EntryTrier trier(request, head, tryConfig);
  std::vector<DraftEntry *> checked, doubtful;
  for (DraftEntry &entry : entries)
    if (entry.isChecked()) checked.push_back(&entry);
  const TrialResults results = trier.run(checked);
  for (DraftEntry *entry : checked) {
    const auto result = results.find(entry);
    if (result == results.end()) continue;
    entry->outcome = outcomeOf(result->second);
    if (result->second.verdict == TrialVerdict::Converges) entry->promises = DraftEntry::Promises::Needless;
    if (entry->looksLikePart && result->second.verdict != TrialVerdict::Converges)
      entry->guessed.obstacle = "it looks like an inner part of other classes";
    else if (result->second.verdict == TrialVerdict::Diverges && entry->guessed.hasPromises())
      doubtful.push_back(entry);
  }
  // Only the user knows what callers promise, so no verdict may rest on a guess of that. But if the class
  // diverges even with the promises, they lead to a history that no caller can be blamed for.
  std::vector<DraftEntry> promising;
  std::vector<DraftEntry *> copies;
  for (const DraftEntry *entry : doubtful)
    promising.emplace_back(*entry).promises = DraftEntry::Promises::Stated;
  for (DraftEntry &copy : promising) copies.push_back(&copy);
  for (const auto &[copy, result] : trier.run(copies)) {
    DraftEntry &entry = *doubtful[static_cast<std::size_t>(copy - promising.data())];
    const bool stillDiverges = result.verdict == TrialVerdict::Diverges;
    if (stillDiverges) entry.promises = DraftEntry::Promises::Stated;
    entry.outcome = stillDiverges
                        ? "with or without the promises, " + outcomeOf(result)
                        : entry.outcome + " With the promises in the comments, " + outcomeOf(result);
  }
}

} // namespace crdt::frontend
