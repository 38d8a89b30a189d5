#include "report/Describe.h"

#include "report/Story.h"
#include "report/Suggestions.h"
#include "report/Unknowns.h"
#include "report/Warnings.h"
#include "report/Wording.h"

#include "llvm/ADT/StringRef.h"

#include <algorithm>
#include <fmt/format.h>

namespace crdt::report {
namespace {

std::string promiseOf(const ir::Assumption &assumption) {
  const std::string name = inQuotes(assumption.name);
  switch (assumption.kind) {
  case ir::Assumption::Kind::Pure:
    return name + " is pure: its result depends on its arguments alone, and it changes nothing";
  case ir::Assumption::Kind::Ignore: return name + " can be ignored: it has no effect on the class";
  case ir::Assumption::Kind::Aborts: return name + " aborts, as a failed assertion does";
  case ir::Assumption::Kind::Arbitrary: return name + " gives an arbitrary value, and changes nothing";
  case ir::Assumption::Kind::Fresh: return name + " gives a fresh value at each call";
  case ir::Assumption::Kind::Type: break;
  }
  return fmt::format("{} behaves as '{}', but any change invalidates references", name, assumption.standsFor);
}

/// How the diagnostics of one kind of property speak of it.
struct PropertyWords {
  PropertyReport::Kind kind;
  std::string_view check, keeps, breaks;
  std::string object;
};

PropertyWords wordsFor(const ir::Class &checked, const ir::Property &property) {
  const std::string name = inQuotes(checked.nameOf(property));
  using enum PropertyReport::Kind;
  switch (property.kind) {
  case ir::Property::Kind::Invariant:
    return {Invariant, checks::invariant, "keeps", "breaks", "its invariant " + name};
  case ir::Property::Kind::Postcondition:
    return {Postcondition, checks::ensure, "keeps", "breaks",
            fmt::format("the postcondition '{}' of {}", checked.postconditions[property.index].text, name)};
  case ir::Property::Kind::Model: break;
  }
  return {Model, checks::model, "follows", "departs from", "its model " + name};
}

std::string_view ruleName(prove::Proof::Rule rule) {
  switch (rule) {
  case prove::Proof::Rule::NonInterference:
    return "any two calls are ordered or commute, and no third call changes that (non-interference)";
  case prove::Proof::Rule::DirectCommutation:
    return "concurrent messages commute on every state that they can meet (direct commutation)";
  case prove::Proof::Rule::Semilattice:
    return "the merge is commutative, associative and idempotent, and updates only move the state up "
           "(semilattice)";
  case prove::Proof::Rule::Composition: return "each part of the state converges by itself (composition)";
  case prove::Proof::Rule::Codec: return "that holds of what comes off the wire (encoding)";
  case prove::Proof::Rule::Restart: return "a restart changes nothing that matters (save and load)";
  case prove::Proof::Rule::CatchUp:
    return "the answer to any old digest does what the whole state would (catching up)";
  case prove::Proof::Rule::Housekeeping: return "collecting changes nothing that matters (housekeeping)";
  case prove::Proof::Rule::StableCollection:
    return "nothing that can follow a stable message sees that it was collected (stable collection)";
  case prove::Proof::Rule::Snapshots: return "merging a state does what its messages would (snapshots)";
  case prove::Proof::Rule::Simulation:
    return "each call that arrives changes the answers as it does the model's (simulation)";
  case prove::Proof::Rule::LatestWrite:
    return "each answer comes from a write that may be put last (latest write)";
  case prove::Proof::Rule::Induction: break;
  }
  return "it holds from the start, and every step keeps it (induction)";
}

std::vector<std::string> assumptionsOf(const ir::Class &checked, const ir::Policy &policy,
                                       const prove::Proof &proof) {
  std::vector<std::string> assumptions;
  if (std::string demand = demandOf(policy); !demand.empty()) assumptions.push_back(std::move(demand));
  if (checked.style == ir::Style::Operation && !checked.atLeastOnce)
    assumptions.emplace_back("no replica applies a message twice");
  for (const std::string &promise : proof.promises)
    assumptions.push_back("callers see to it that " + promise);
  const auto addRoles = [&](const ir::Method &method) {
    for (const ir::Parameter &parameter : method.parameters) {
      if (parameter.role == ir::Role::Plain) continue;
      const std::string_view promise =
          parameter.role == ir::Role::ReplicaId ? "differs between replicas"
          : parameter.role == ir::Role::Fresh
              ? "is never used twice"
              : "is never used twice, and is above those of all calls seen before";
      const std::string name = parameter.name.empty()
                                   ? fmt::format("argument {}", &parameter - method.parameters.data() + 1)
                                   : inQuotes(parameter.name);
      assumptions.push_back(fmt::format("{} of '{}' {}", name, method.name, promise));
    }
  };
  addRoles(checked.constructor);
  std::ranges::for_each(checked.calls, addRoles);
  if (std::ranges::any_of(checked.module.nodes, [](const ir::Node &node) {
        return node.op == ir::Op::Add || node.op == ir::Op::Multiply || node.op == ir::Op::Subtract;
      }))
    assumptions.emplace_back("sums, products and signed differences of 32 bits or more do not overflow");
  const auto isAbseilTime = [](const ir::Type &type) {
    return type.kind == ir::Kind::Int && (type.name == "absl::Time" || type.name == "absl::Duration");
  };
  if (std::ranges::any_of(checked.module.types, isAbseilTime))
    assumptions.emplace_back(
        "a finite 'absl::Duration' is whole nanoseconds and under 292 years, and so is the "
        "distance of a finite 'absl::Time' from 1970");
  return assumptions;
}

class Describer {
public:
  Describer(const check::ClassResult &result, const DescribeOptions &options)
      : result(result), checked(*result.checked), properties(checked.properties()), options(options) {}

  ClassReport describe() && {
    report.name = checked.name;
    report.location = checked.location;
    report.style = checked.style == ir::Style::Operation ? "operation"
                   : checked.style == ir::Style::State   ? "state"
                                                         : "delta";
    report.generic = std::ranges::any_of(checked.module.types, [](const ir::Type &type) {
      return type.kind == ir::Kind::Opaque && type.flavour != ir::Flavour::Payload;
    });
    for (const ir::Assumption &assumption : checked.assumptions)
      report.assumptions.push_back(promiseOf(assumption));
    if (options.suggested) report.suggestions = describeSuggestions(result);
    for (const check::PolicyResult &decided : result.results) {
      report.results.push_back(describePolicy(decided));
      if (decided.claimed) diagnose(decided, report.results.back());
      addDispute(decided.policy, decided.convergence, "");
      for (std::size_t i = 0; i < properties.size(); ++i)
        addDispute(decided.policy, decided.properties[i], report.results.back().properties[i].key());
    }
    for (const prove::Warning &warning : result.warnings)
      report.diagnostics.push_back(
          describeWarning(checked, warning, options.warningsAreErrors ? Severity::Error : Severity::Warning));
    if (options.execution) addTrouble(*options.execution);
    if (report.suggestions) addSuggestionDiagnostics(checked, report);
    return std::move(report);
  }

private:
  PolicyReport describePolicy(const check::PolicyResult &decided) {
    PolicyReport told{std::string(decided.policy.name), decided.claimed,
                      describeFinding(decided.policy, decided.convergence, false)};
    for (std::size_t i = 0; i < properties.size(); ++i) {
      const bool hasCondition = properties[i].kind == ir::Property::Kind::Postcondition;
      told.properties.push_back({wordsFor(checked, properties[i]).kind, checked.nameOf(properties[i]),
                                 hasCondition ? checked.postconditions[properties[i].index].text : "",
                                 describeFinding(decided.policy, decided.properties[i], true)});
    }
    if (decided.remedy) told.remedy = decided.remedy->name;
    return told;
  }

  Finding describeFinding(const ir::Policy &policy, const check::Finding &finding, bool ofProperty) {
    Finding told;
    switch (finding.verdict) {
    case check::Verdict::Proved:
      told.verdict = Verdict::Proved;
      told.facts = finding.proof.invariants;
      told.assumptions = assumptionsOf(checked, policy, finding.proof);
      break;
    case check::Verdict::Refuted:
      told.verdict = Verdict::Refuted;
      told.story = tell(checked, *finding.history);
      if (!finding.trial.empty()) told.story->advice.push_back(finding.trial);
      break;
    case check::Verdict::Bounded:
      told.verdict = Verdict::Bounded;
      told.searchedEvents = finding.searchedEvents;
      break;
    case check::Verdict::Unknown:
      const std::optional<prove::Obstacle> &obstacle = finding.proof.obstacle;
      told.reason = reasonOfUnknown(finding, ofProperty);
      told.reasonLocation = obstacle ? orElse(obstacle->location, checked.location) : checked.location;
      told.searchedEvents = finding.searchedEvents;
      report.lacksBody |= obstacle && isMissingBody(*obstacle);
      break;
    }
    told.assumptions.insert(told.assumptions.end(), report.assumptions.begin(), report.assumptions.end());
    return told;
  }

  void diagnose(const check::PolicyResult &decided, const PolicyReport &told) {
    const std::string name = inQuotes(checked.name), under = "under " + std::string(decided.policy.title);
    switch (told.convergence.verdict) {
    case Verdict::Proved: addProof(decided, told); break;
    case Verdict::Refuted:
      addRefutation(decided, checks::diverges, fmt::format("{} diverges {}", name, under),
                    *told.convergence.story);
      break;
    case Verdict::Bounded:
    case Verdict::Unknown:
      addUnknown(decided, fmt::format("{} converges {}", name, under), decided.convergence, told.convergence);
      break;
    }
    for (std::size_t i = 0; i < properties.size(); ++i) {
      const std::size_t before = report.diagnostics.size();
      diagnoseProperty(decided, i, told.properties[i].finding);
      if (report.diagnostics.size() > before) report.diagnostics.back().property = told.properties[i].key();
    }
  }

  void diagnoseProperty(const check::PolicyResult &decided, std::size_t index, const Finding &finding) {
    const PropertyWords words = wordsFor(checked, properties[index]);
    const auto claim = [&](std::string_view verb) {
      return fmt::format("'{}' {} {} under {}", checked.name, verb, words.object, decided.policy.title);
    };
    switch (finding.verdict) {
    case Verdict::Proved: break;
    case Verdict::Refuted: addRefutation(decided, words.check, claim(words.breaks), *finding.story); break;
    case Verdict::Unknown: addUnknown(decided, claim(words.keeps), decided.properties[index], finding); break;
    case Verdict::Bounded:
      add(decided, checks::converges, Severity::Remark, checked.locationOf(properties[index]),
          fmt::format("{} as far as the search went: there is no proof, and no violation was found in "
                      "histories of up to {}",
                      claim(words.keeps), counted(finding.searchedEvents, "call")));
      break;
    }
  }

  /// The properties that are proved, as the end of a sentence.
  static std::string provedProperties(const PolicyReport &told) {
    std::vector<std::string> kept, ensuring, parts;
    for (const PropertyReport &property : told.properties) {
      const auto isOpenNamesake = [&](const PropertyReport &other) {
        return other.kind == property.kind && other.name == property.name &&
               other.finding.verdict != Verdict::Proved;
      };
      const std::string name = inQuotes(property.name);
      if (std::ranges::any_of(told.properties, isOpenNamesake)) continue;
      if (property.kind == PropertyReport::Kind::Invariant) kept.push_back(name);
      if (property.kind == PropertyReport::Kind::Postcondition && std::ranges::count(ensuring, name) == 0)
        ensuring.push_back(name);
      if (property.kind == PropertyReport::Kind::Model) parts.push_back("follows its model " + name);
    }
    if (!ensuring.empty()) kept.push_back("the postconditions of " + listed(ensuring));
    if (!kept.empty()) parts.insert(parts.begin(), "keeps " + listed(kept));
    return parts.empty() ? "" : ", and " + joined(parts, ", and ");
  }

  Diagnostic &add(const check::PolicyResult &decided, std::string_view check, Severity severity,
                  const ir::Location &location, std::string message) {
    return report.diagnostics.emplace_back(Diagnostic{.check = std::string(check),
                                                      .severity = severity,
                                                      .location = orElse(location, checked.location),
                                                      .message = std::move(message),
                                                      .policy = std::string(decided.policy.name)});
  }

  void addProof(const check::PolicyResult &decided, const PolicyReport &told) {
    Diagnostic &proof = add(
        decided, checks::converges, Severity::Remark, checked.location,
        fmt::format("'{}' converges under {}{}", checked.name, decided.policy.title, provedProperties(told)));
    if (!decided.convergence.trial.empty())
      proof.notes.push_back({checked.location, decided.convergence.trial});
    if (!options.explain) return;
    const auto note = [&](std::string message) {
      Note next{checked.location, std::move(message)};
      if (std::ranges::count(proof.notes, next) == 0) proof.notes.push_back(std::move(next));
    };
    const auto explain = [&](const Finding &finding) {
      for (const std::string &fact : finding.facts) note("inferred and proved: " + fact);
      for (const std::string &assumption : finding.assumptions) note("assumed: " + assumption);
    };
    const prove::Proof &used = decided.convergence.proof;
    for (const prove::Proof::Rule rule : used.rules) note("proved: " + std::string(ruleName(rule)));
    explain(told.convergence);
    for (const PropertyReport &property : told.properties) explain(property.finding);
    if (!used.ignored.empty())
      note("left out, since no answer depends on it: " + listed(inQuotes(used.ignored)));
  }

  void addRefutation(const check::PolicyResult &decided, std::string_view check, std::string message,
                     const Story &story) {
    Diagnostic &error = add(decided, check, Severity::Error, story.blamed(), std::move(message));
    error.notes = notesOf(story, error.location);
    if (options.explain)
      for (const std::string &assumption : report.assumptions)
        error.notes.push_back({checked.location, "assumed: " + assumption});
    if (check != checks::diverges && check != checks::invariant) return;
    if (std::string remedy = remedyFor(decided); !remedy.empty())
      error.notes.push_back({orElse(checked.claimLocation, checked.location), std::move(remedy)});
  }

  std::string remedyFor(const check::PolicyResult &decided) const {
    if (!decided.remedy) return "";
    const std::optional<check::Suggestion> fix = decided.remedy->conflict == ir::Conflict::Never
                                                     ? std::nullopt
                                                     : preferredAmong(result.remedies, checked);
    const ir::Policy &remedy = fix ? fix->policy : *decided.remedy;
    const std::string claim = spellClaim(checked, fix.value_or(check::Suggestion{remedy}));
    std::string text = fmt::format("it converges{} under {}: claim {} if {}",
                                   checked.invariants.empty() ? "" : " and keeps its invariants",
                                   remedy.title, claim, demandOf(remedy));
    if (!fix && remedy.conflict != ir::Conflict::Never && !options.suggested)
      text += "; --suggest looks for less coordination, and --fix writes what it finds";
    return text;
  }

  void addUnknown(const check::PolicyResult &decided, const std::string &claim, const check::Finding &finding,
                  const Finding &told) {
    if (finding.dispute) return;
    Diagnostic &unknown =
        add(decided, checks::unknown, options.allowUnknown ? Severity::Warning : Severity::Error,
            told.reasonLocation, fmt::format("unknown whether {}: {}", claim, told.reason));
    unknown.notes = notesOnUnknown(checked, finding, options.execution);
  }

  /// `property` is empty for convergence.
  void addDispute(const ir::Policy &policy, const check::Finding &finding, const std::string &property) {
    if (!finding.dispute) return;
    const check::Dispute &dispute = *finding.dispute;
    const bool wasProved = dispute.verdict == check::Verdict::Proved;
    const std::string claim = property.empty()
                                  ? (wasProved ? "converges" : "diverges")
                                  : fmt::format("{} '{}'", wasProved ? "keeps" : "breaks", property);
    const std::string run = wasProved ? "the compiled class goes wrong in this history"
                                      : "when the compiled class plays this history, " + dispute.instead;
    Story story = tell(checked, dispute.history);
    story.cause.reset();
    story.advice = {
        "unless the class compiles to other code without CRDT_CHECKING, this is a bug in crdt-check: "
        "please report it"};
    report.disputes.push_back(
        {.check = std::string(checks::tool),
         .location = checked.location,
         .message = fmt::format("crdt-check is at fault: it found that '{}' {} under {}, but {}",
                                checked.name, claim, policy.title, run),
         .notes = notesOf(story, checked.location),
         .policy = std::string(policy.name),
         .property = property});
  }

  void addTrouble(const native::ExecuteResult &execution) {
    const std::string check(checks::unknown);
    if (!execution.obstacle.empty()) {
      const auto [cause, more] = llvm::StringRef(execution.obstacle).rtrim().split('\n');
      report.diagnostics.push_back({check, Severity::Warning, checked.location,
                                    fmt::format("could not run '{}': {}", checked.name, cause.str())});
      if (!more.empty()) report.diagnostics.back().notes.push_back({checked.location, more.str()});
    }
    if (!execution.crash) return;
    const Story story = tell(checked, *execution.crash);
    report.diagnostics.push_back({check, Severity::Warning, story.outcome.location,
                                  fmt::format("'{}' crashes or hangs when it is run", checked.name),
                                  notesOf(story, story.outcome.location)});
  }

  const check::ClassResult &result;
  const ir::Class &checked;
  const std::vector<ir::Property> properties;
  const DescribeOptions &options;
  ClassReport report;
};

} // namespace

ClassReport describe(const check::ClassResult &result, const DescribeOptions &options) {
  return Describer(result, options).describe();
}

void noteCompiledIn(ClassReport &report, const std::string &file) {
  report.compiledIn = file;
  for (Diagnostic &diagnostic : report.diagnostics)
    diagnostic.notes.push_back(
        {{file}, "as compiled for this file; other files or flags give the class other verdicts"});
}

void noteReproducers(ClassReport &report, std::vector<std::string> paths) {
  report.reproducers = std::move(paths);
  for (const std::string &path : report.reproducers)
    report.diagnostics.push_back(
        {std::string(checks::tool), Severity::Remark, report.location,
         fmt::format("wrote {}, a program that shows '{}' going wrong", path, report.name)});
}

} // namespace crdt::report
