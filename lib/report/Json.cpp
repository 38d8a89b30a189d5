#include "report/Formats.h"
#include "report/JsonStream.h"
#include "report/Wording.h"

namespace crdt::report {
namespace {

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
    json.objects("diagnostics", told.diagnostics,
                 [&](const Diagnostic &diagnostic) { writeDiagnostic(diagnostic); });
  }

  void writeResult(const PolicyReport &result) {
    json.text("policy", result.policy);
    json.text("verdict", convergenceWord(result.convergence.verdict));
    json.attribute("claimed", result.claimed);
    writeEvidence(result.convergence);
    if (!result.remedy.empty()) json.text("remedy", result.remedy);
    json.objects("invariants", result.invariants, [&](const InvariantReport &invariant) {
      json.text("name", invariant.name);
      json.text("verdict", invariantWord(invariant.finding.verdict));
      writeEvidence(invariant.finding);
    });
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
      json.attribute("searchedEvents", finding.searchedEvents);
      break;
    }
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
    json.attributeObject("outcome", [&] { writeNote(story.outcome); });
    if (story.cause) json.attributeObject("cause", [&] { writeNote(*story.cause); });
    json.texts("advice", story.advice);
  }

  void writeStep(const Story::Step &step) {
    using enum Story::Step::Action;
    json.text("action", step.action == Call ? "call" : step.action == Deliver ? "deliver" : "merge");
    json.text("replica", replicaName(step.replica));
    if (step.action != MergeState) json.attribute("event", step.event);
    if (step.action != Call) {
      json.text("from", replicaName(step.from));
      json.attribute("sentAfter", step.sentAfter);
    }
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
