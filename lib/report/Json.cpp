#include "report/Formats.h"
#include "report/JsonStream.h"
#include "report/Wording.h"

#include <algorithm>

namespace crdt::report {
namespace {

std::string_view actionWord(Story::Step::Action action) {
  switch (action) {
  case Story::Step::Action::Call: return "call";
  case Story::Step::Action::Deliver: return "deliver";
  case Story::Step::Action::Merge: return "merge";
  case Story::Step::Action::Encode: return "encode";
  case Story::Step::Action::Restart: return "restart";
  case Story::Step::Action::Digest: return "digest";
  case Story::Step::Action::Answer: return "answer";
  case Story::Step::Action::Collect: break;
  }
  return "collect";
}

/// The properties of one kind. The postconditions of a method count as one, which has their worst verdict.
std::vector<PropertyReport> propertiesOfKind(const PolicyReport &result, PropertyReport::Kind kind) {
  std::vector<PropertyReport> found;
  for (const PropertyReport &property : result.properties) {
    if (property.kind != kind) continue;
    const auto namesake = std::ranges::find(found, property.name, &PropertyReport::name);
    const Verdict verdict = property.finding.verdict;
    if (kind != PropertyReport::Kind::Postcondition || namesake == found.end())
      found.push_back(property);
    else if (verdict != Verdict::Proved && namesake->finding.verdict != Verdict::Refuted &&
             namesake->finding.verdict != verdict)
      *namesake = property;
  }
  return found;
}

class JsonWriter {
public:
  JsonWriter(const FormatOptions &options, llvm::raw_ostream &out) : options(options), json(out) {}

  void write(const Report &report) {
    json.object([&] {
      json.attribute("version", 1);
      json.objects("classes", report.classes, [&](const ClassReport &told) { writeClass(told); });
      json.objects("problems", report.problems, [&](const Diagnostic &problem) { writeDiagnostic(problem); });
    });
  }

private:
  void writePlace(const ir::Location &location) {
    if (!location.file.empty()) json.text("file", options.paths(location.file));
    if (!location.line) return;
    json.attribute("line", location.line);
    json.attribute("column", location.column);
  }

  void writeNote(const Note &note) {
    json.text("message", note.message);
    writePlace(note.location);
  }

  void writeDiagnostic(const Diagnostic &diagnostic) {
    json.text("check", diagnostic.check);
    json.text("severity", severityWord(diagnostic.severity));
    writeNote({diagnostic.location, diagnostic.message});
    if (!diagnostic.notes.empty())
      json.objects("notes", diagnostic.notes, [&](const Note &note) { writeNote(note); });
  }

  void writeClass(const ClassReport &told) {
    json.text("name", told.name);
    writePlace(told.location);
    json.text("style", told.style);
    if (!told.compiledIn.empty()) json.text("compiledIn", options.paths(told.compiledIn));
    if (!told.reproducers.empty()) json.texts("reproducers", told.reproducers);
    json.objects("results", told.results, [&](const PolicyReport &result) { writeResult(result); });
    if (told.suggestions)
      json.objects("suggestions", *told.suggestions,
                   [&](const Suggestion &suggestion) { writeSuggestion(suggestion); });
    if (!told.assumptions.empty()) json.texts("assumptions", told.assumptions);
    std::vector<Diagnostic> warnings = told.diagnostics;
    std::erase_if(warnings,
                  [](const Diagnostic &diagnostic) { return !checks::warnsOfIntent(diagnostic.check); });
    if (!warnings.empty())
      json.objects("warnings", warnings, [&](const Diagnostic &warning) { writeDiagnostic(warning); });
    json.objects("diagnostics", told.diagnostics,
                 [&](const Diagnostic &diagnostic) { writeDiagnostic(diagnostic); });
  }

  void writeResult(const PolicyReport &result) {
    json.text("policy", result.policy);
    json.text("verdict", convergenceWord(result.convergence.verdict));
    json.attribute("claimed", result.claimed);
    writeEvidence(result.convergence);
    if (!result.remedy.empty()) json.text("remedy", result.remedy);
    using enum PropertyReport::Kind;
    const auto write = [&](const PropertyReport &property) { writeProperty(property); };
    json.objects("invariants", propertiesOfKind(result, Invariant), write);
    if (const std::vector<PropertyReport> ensures = propertiesOfKind(result, Postcondition); !ensures.empty())
      json.objects("ensures", ensures, write);
    for (const PropertyReport &model : propertiesOfKind(result, Model))
      json.attributeObject("model", [&] { write(model); });
  }

  void writeProperty(const PropertyReport &property) {
    json.text("name", property.name);
    json.text("verdict", propertyWord(property.finding.verdict));
    if (!property.condition.empty()) json.text("condition", property.condition);
    writeEvidence(property.finding);
  }

  void writeEvidence(const Finding &finding) {
    switch (finding.verdict) {
    case Verdict::Proved:
      json.texts("inferred", finding.facts);
      json.texts("assumptions", finding.assumptions);
      break;
    case Verdict::Refuted: json.attributeObject("counterexample", [&] { writeStory(*finding.story); }); break;
    case Verdict::Unknown:
      json.text("reason", finding.reason);
      writePlace(finding.reasonLocation);
      [[fallthrough]];
    case Verdict::Bounded: json.attribute("searchedEvents", finding.searchedEvents); break;
    }
    if (finding.verdict != Verdict::Proved && !finding.assumptions.empty())
      json.texts("assumptions", finding.assumptions);
  }

  void writeStory(const Story &story) {
    json.objects("events", story.events, [&](const Story::Event &event) {
      json.text("operation", event.operation);
      json.texts("arguments", event.arguments);
      json.text("replica", replicaName(event.replica));
    });
    unsigned next = 0;
    json.objects("replicas", story.replicas, [&](const Story::Replica &replica) {
      json.text("name", replicaName(next++));
      if (!replica.id.empty()) json.text("id", replica.id);
      json.text("initialState", replica.initialState);
    });
    json.objects("steps", story.steps, [&](const Story::Step &step) { writeStep(step); });
    json.objects("answers", story.answers, [&](const Story::Answer &answer) {
      json.text("replica", replicaName(answer.replica));
      json.text("question", answer.question);
      json.text("value", answer.value);
    });
    if (!story.allowed.empty())
      json.objects("allowed", story.allowed, [&](const Story::Allowed &allowed) {
        json.attribute("order", llvm::json::Array(allowed.order));
        json.texts("values", allowed.values);
      });
    if (!story.losses.empty())
      json.objects("losses", story.losses, [&](const Story::Loss &loss) {
        if (!loss.field.empty()) json.text("field", loss.field);
        json.text("expected", loss.expected);
        json.text("actual", loss.actual);
      });
    json.attributeObject("outcome", [&] { writeNote(story.outcome); });
    if (story.cause) json.attributeObject("cause", [&] { writeNote(*story.cause); });
    json.texts("advice", story.advice);
  }

  void writeStep(const Story::Step &step) {
    json.text("action", actionWord(step.action));
    json.text("replica", replicaName(step.replica));
    if (step.event != 0) json.attribute("event", step.event);
    if (step.takesFromSender()) {
      json.text("from", replicaName(step.from));
      json.attribute("sentAfter", step.sentAfter);
    }
    if (!step.wire.empty()) json.text("wire", step.wire);
    json.text("state", step.stateAfter);
    writeNote({step.location, step.text});
  }

  void writeSuggestion(const Suggestion &suggestion) {
    json.text("policy", suggestion.policy);
    json.attributeArray("sync", [&] {
      for (const Suggestion::Pair &pair : suggestion.sync)
        json.value(llvm::json::Array{validUtf8(pair.first), validUtf8(pair.second)});
    });
    json.texts("red", suggestion.red);
    json.texts("keys", suggestion.keys);
    json.attribute("minimal", suggestion.provedMinimal);
    json.objects("edits", suggestion.fix.edits, [&](const Edit &edit) {
      writePlace(edit.location);
      json.attribute("length", edit.location.length);
      json.text("text", edit.text);
    });
    if (!suggestion.configLines.empty()) json.text("config", suggestion.configLines);
  }

  const FormatOptions &options;
  JsonStream json;
};

} // namespace

void writeJson(const Report &report, const FormatOptions &options, llvm::raw_ostream &out) {
  JsonWriter(options, out).write(report);
  out << '\n';
}

} // namespace crdt::report
