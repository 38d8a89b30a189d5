#include "report/Suggestions.h"

#include "report/Source.h"
#include "report/Wording.h"

#include <algorithm>
#include <fmt/format.h>
#include <llvm/ADT/StringExtras.h>

namespace crdt::report {
namespace {

constexpr std::string_view claimMacro = "CRDT_TYPE";

template <class T> std::set<T> without(std::set<T> items, const std::set<T> &others) {
  std::erase_if(items, [&](const T &item) { return others.contains(item); });
  return items;
}

ir::Coordination without(const ir::Coordination &marks, const ir::Coordination &others) {
  return {without(marks.sync, others.sync), without(marks.red, others.red), without(marks.keys, others.keys)};
}

ir::Coordination together(ir::Coordination marks, const ir::Coordination &others) {
  marks.sync.insert(others.sync.begin(), others.sync.end());
  marks.red.insert(others.red.begin(), others.red.end());
  marks.keys.insert(others.keys.begin(), others.keys.end());
  return marks;
}

/// Overloads share a name, and one mark covers them all.
void addOnce(std::vector<std::string> &items, std::string item) {
  if (std::ranges::count(items, item) == 0) items.push_back(std::move(item));
}

Suggestion named(const ir::Class &checked, const ir::Coordination &marks) {
  Suggestion told;
  for (const auto &[first, second] : marks.sync) {
    const Suggestion::Pair pair{checked.calls[first].name, checked.calls[second].name};
    if (std::ranges::none_of(told.sync, [&](const Suggestion::Pair &other) {
          return std::minmax(pair.first, pair.second) == std::minmax(other.first, other.second);
        }))
      told.sync.push_back(pair);
  }
  for (const unsigned call : marks.red) addOnce(told.red, checked.calls[call].name);
  for (const auto &[call, index] : marks.keys) {
    const std::string &parameter = checked.calls[call].parameters[index].name;
    addOnce(told.keys,
            checked.calls[call].name + "." + (parameter.empty() ? std::to_string(index + 1) : parameter));
  }
  return told;
}

std::vector<std::string> syncMacros(const Suggestion &marks) {
  std::vector<std::string> macros;
  for (const Suggestion::Pair &pair : marks.sync)
    macros.push_back(fmt::format("CRDT_SYNC({}, {})", pair.first, pair.second));
  return macros;
}

std::vector<std::string> spellMarks(const Suggestion &marks) {
  std::vector<std::string> parts = syncMacros(marks);
  if (!marks.red.empty()) parts.push_back("CRDT_RED on " + listed(inQuotes(marks.red)));
  if (!marks.keys.empty()) parts.push_back("CRDT_KEY on " + listed(inQuotes(marks.keys)));
  return parts;
}

/// Suggestions are about convergence and the invariants, which come first among the properties.
std::string inMacros(std::string_view policy, const Suggestion &marks) {
  const std::vector<std::string> spelled = spellMarks(marks);
  return fmt::format("{}({}){}", claimMacro, macroSpelling(policy),
                     spelled.empty() ? "" : " with " + listed(spelled));
}

/// A policy that the class claims is one that the user's system can provide.
bool isClaimedBy(const ir::Class &checked, std::string_view policy) {
  return std::ranges::count(checked.claims, policy) > 0;
}

bool isProved(const check::PolicyResult &decided, const ir::Class &checked) {
  const auto proved = [](const check::Finding &finding) { return finding.verdict == check::Verdict::Proved; };
  return proved(decided.convergence) &&
         std::ranges::all_of(std::span(decided.properties).first(checked.invariants.size()), proved);
}

/// The class's own claims, less those that fail or that a new, weaker one implies, and with the suggested
/// one.
std::vector<std::string> claimsAfter(const check::ClassResult &result, const ir::Policy &suggested) {
  const std::vector<std::string> &own = result.checked->claims;
  const bool isNew = std::ranges::count(own, suggested.name) == 0;
  std::vector<std::string> claims;
  if (isNew) claims.emplace_back(suggested.name);
  for (const std::string &claim : own) {
    const ir::Policy policy = ir::findPolicy(claim).value_or(suggested);
    const auto decided = std::ranges::find(result.results, policy, &check::PolicyResult::policy);
    if (suggested.isAtMost(policy) ? !isNew
                                   : decided == result.results.end() || isProved(*decided, *result.checked))
      claims.push_back(claim);
  }
  return claims;
}

std::vector<Edit> editsFor(const ir::Class &checked, std::vector<std::string> claims,
                           const ir::Coordination &missing) {
  std::vector<Edit> edits;
  const auto insert = [&](ir::Location location, std::string_view text) {
    location.length = 0;
    edits.push_back({std::move(location), std::string(text)});
  };
  if (claims != checked.claims || !missing.sync.empty()) {
    for (std::string &claim : claims) claim = macroSpelling(claim);
    std::vector<std::string> macros = syncMacros(named(checked, missing));
    macros.insert(macros.begin(), fmt::format("{}({})", claimMacro, joined(claims)));
    edits.push_back({checked.claimLocation, joined(macros, " ")});
  }
  for (const unsigned call : missing.red) insert(checked.calls[call].start, "CRDT_RED ");
  for (const auto &[call, index] : missing.keys)
    insert(checked.calls[call].parameters[index].location, "CRDT_KEY ");
  std::ranges::sort(edits);
  edits.erase(std::unique(edits.begin(), edits.end()), edits.end());
  return edits;
}

std::string configLinesFor(const std::vector<std::string> &claims, const Suggestion &marks) {
  const auto yamlList = [](std::vector<std::string> names) {
    for (std::string &name : names)
      if (name.starts_with("operator")) name = '"' + name + '"';
    return "[" + joined(names) + "]";
  };
  std::string lines = fmt::format("    policies: {}\n", yamlList(claims));
  std::vector<std::string> pairs;
  for (const Suggestion::Pair &pair : marks.sync) pairs.push_back(yamlList({pair.first, pair.second}));
  if (!pairs.empty()) lines += fmt::format("    sync: [{}]\n", joined(pairs));
  if (!marks.red.empty()) lines += fmt::format("    red: {}\n", yamlList(marks.red));
  if (!marks.keys.empty()) lines += fmt::format("    key: {}\n", yamlList(marks.keys));
  return lines;
}

Suggestion describeSuggestion(const check::ClassResult &result, const check::Suggestion &suggestion) {
  const ir::Class &checked = *result.checked;
  Suggestion told = named(checked, suggestion.coordination);
  told.policy = suggestion.policy.name;
  told.provedMinimal = suggestion.provedMinimal;
  told.text = inMacros(told.policy, told);

  const std::vector<std::string> claims = claimsAfter(result, suggestion.policy);
  const ir::Coordination missing = without(suggestion.coordination, checked.coordination);
  if (claims == checked.claims && missing == ir::Coordination{}) return told;
  if (checked.markedInConfig)
    told.configLines = configLinesFor(claims, named(checked, together(missing, checked.coordination)));
  else
    told.fix = {"use " + told.text, editsFor(checked, claims, missing)};
  return told;
}

bool asksForChange(const Suggestion &suggestion) {
  return !suggestion.fix.edits.empty() || !suggestion.configLines.empty();
}

Diagnostic remarkOn(const ir::Class &checked, const Suggestion &suggestion) {
  Diagnostic remark{.check = std::string(checks::suggest),
                    .severity = Severity::Remark,
                    .location = orElse(checked.claimLocation, checked.location),
                    .message =
                        fmt::format("the least coordination for '{}' is {}{}", checked.name, suggestion.text,
                                    asksForChange(suggestion) ? "" : ", which it has"),
                    .policy = suggestion.policy};
  const auto note = [&](std::string message) {
    remark.notes.push_back({remark.location, std::move(message)});
  };
  if (const auto policy = ir::findPolicy(suggestion.policy); policy && !demandOf(*policy).empty())
    note("your system must see to it that " + demandOf(*policy));
  if (!suggestion.provedMinimal) note("this is enough, but it is unknown whether all of it is needed");
  if (!suggestion.configLines.empty())
    note("put these lines in the class's entry of the config file:\n" +
         suggestion.configLines.substr(0, suggestion.configLines.size() - 1));
  return remark;
}

} // namespace

std::vector<Suggestion> describeSuggestions(const check::ClassResult &result) {
  std::vector<Suggestion> told;
  for (const check::Suggestion &suggestion : result.suggestions)
    told.push_back(describeSuggestion(result, suggestion));
  return told;
}

std::optional<check::Suggestion> preferredAmong(const std::vector<check::Suggestion> &suggestions,
                                                const ir::Class &checked) {
  for (const check::Suggestion &suggestion : suggestions)
    if (isClaimedBy(checked, suggestion.policy.name)) return suggestion;
  return suggestions.empty() ? std::nullopt : std::optional(suggestions.front());
}

std::string spellClaim(const ir::Class &checked, const check::Suggestion &suggestion) {
  const Suggestion marks = named(checked, suggestion.coordination);
  if (!checked.markedInConfig) return inMacros(suggestion.policy.name, marks);
  const std::string text = configLinesFor({std::string(suggestion.policy.name)}, marks);
  std::vector<std::string> lines;
  for (const llvm::StringRef line : llvm::split(llvm::StringRef(text).trim(), '\n'))
    lines.push_back(inQuotes(line.trim()));
  return listed(lines);
}

void addSuggestionDiagnostics(const ir::Class &checked, ClassReport &report) {
  std::vector<const Suggestion *> ranked;
  for (const bool claimed : {true, false})
    for (const Suggestion &suggestion : *report.suggestions)
      if (isClaimedBy(checked, suggestion.policy) == claimed) ranked.push_back(&suggestion);
  const bool settled = !std::ranges::all_of(*report.suggestions, asksForChange);
  std::vector<Fix> fixes;
  for (const Suggestion *suggestion : ranked)
    if (!settled && !suggestion->fix.edits.empty()) fixes.push_back(suggestion->fix);

  std::vector<Diagnostic> &diagnostics = report.diagnostics;
  const auto fixed =
      std::ranges::find_if(
          diagnostics, [](const Diagnostic &diagnostic) { return diagnostic.severity != Severity::Remark; }) -
      diagnostics.begin();
  for (const Suggestion *suggestion : ranked) {
    diagnostics.push_back(remarkOn(checked, *suggestion));
    if (suggestion != ranked.front())
      diagnostics.back().message =
          fmt::format("another choice for '{}' is {}", checked.name, suggestion->text);
  }
  if (ranked.empty())
    diagnostics.push_back(
        {std::string(checks::suggest), Severity::Remark, checked.location,
         fmt::format("no amount of coordination was proved to be enough for '{}'", checked.name)});
  diagnostics[fixed].fixes = std::move(fixes);
}

void dropUnsafeFixes(ClassReport &report, const Sources &sources) {
  if (!report.suggestions) return;
  const SourceFiles files(sources);
  const auto isUnsafe = [&](const Fix &fix) {
    return std::ranges::any_of(fix.edits, [&](const Edit &edit) {
      const std::optional<std::size_t> offset = files.offsetOf(edit.location);
      if (!offset || !sources.contains(edit.location.file)) return true;
      const std::string_view old = files.text(edit.location.file).substr(*offset, edit.location.length);
      return edit.text.starts_with(claimMacro) && !(old.starts_with(claimMacro) && old.ends_with(')'));
    });
  };
  for (Suggestion &suggestion : *report.suggestions)
    if (isUnsafe(suggestion.fix)) suggestion.fix = {};
  for (Diagnostic &diagnostic : report.diagnostics)
    if (std::erase_if(diagnostic.fixes, isUnsafe) && diagnostic.fixes.empty())
      diagnostic.notes.push_back(
          {report.location, "its marks come from a macro, so they must be changed by hand"});
}

} // namespace crdt::report
