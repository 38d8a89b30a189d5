// SARIF 2.1.0, as GitHub's code scanning wants it. Proofs are left out, since every result there is an alert.
#include "Build.h"
#include "report/Formats.h"
#include "report/JsonStream.h"
#include "report/Wording.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/ConvertUTF.h"
#include "llvm/Support/xxhash.h"

#include <fmt/format.h>

namespace crdt::report {
namespace {

struct SarifRule {
  std::string_view id, name, level, summary, description, help;
};

constexpr std::array<SarifRule, 10> sarifRules{{
    {checks::diverges, "ReplicasDiverge", "error", "Replicas can diverge",
     "Two replicas that have received the same calls can give different answers, or one can fail while it "
     "applies "
     "a message, under a consistency policy that the class claims.",
     "Follow the history. Change the code that it blames, or claim a stronger policy that your system "
     "provides; "
     "crdt-check --suggest finds the least that will do."},
    {checks::invariant, "InvariantBroken", "error", "An invariant can be broken",
     "A method marked CRDT_INVARIANT is false in a state that a replica can reach under a claimed policy.",
     "Follow the history. Guard the operation, or coordinate it; crdt-check --suggest finds which ones need "
     "that."},
    {checks::unknown, "VerdictUnknown", "error", "A claim is neither proved nor refuted",
     "crdt-check found no proof and no counterexample. The message gives the construct, the open question or "
     "the limit.",
     "Rewrite the construct, state what callers guarantee with CRDT_REQUIRE, or test the class with "
     "--execute."},
    {checks::annotation, "AnnotationMisused", "error", "An annotation is misused or missing",
     "A CRDT_ macro is in the wrong place, or the marks do not cover all that changes the replicated state.",
     "Write what the message asks for."},
    {checks::config, "ConfigInvalid", "error", "The config file is wrong",
     "The config file has a key that is unknown, or names something that the code lacks.",
     "Correct the line that the message points at."},
    {checks::suggest, "LeastCoordination", "note", "The least coordination for a class",
     "A policy and marks under which the class was proved to converge and to keep its invariants.",
     "Run crdt-check --fix to write it into the source."},
    {checks::ensure, "PostconditionBroken", "error", "A postcondition can be broken",
     "The condition of a CRDT_ENSURE is false once a call has returned, in a state that its replica can "
     "reach.",
     "Follow the history, and let the call take effect in that state too."},
    {checks::model, "ModelNotFollowed", "error", "A replica can depart from its model",
     "A replica gives answers that the class of CRDT_MODEL gives in no allowed order of the same calls.",
     "Follow the history: it shows a call that is lost, or that takes effect in the wrong order."},
    {checks::vacuous, "ConvergesVacuously", "warning", "A call or a class does nothing",
     "An operation or update never returns or never sends, or no calls change any answer.",
     "Look for a test that is always true, or for a query that reads the wrong field."},
    {checks::unreplicated, "FieldUnreplicated", "warning", "A field never leaves its replica",
     "A call writes a field that is not marked local, and that has no effect on any other replica.",
     "Merge the field, or mark it CRDT_LOCAL."},
}};

std::string percentEncoded(std::string_view path) {
  std::string uri;
  for (const char byte : path)
    uri += llvm::isAlnum(byte) || llvm::StringRef("/-._~").contains(byte)
               ? std::string(1, byte)
               : fmt::format("%{:02X}", static_cast<unsigned char>(byte));
  return uri;
}

std::string withBracketsEscaped(std::string_view text) {
  std::string escaped;
  for (const char letter : text) {
    if (letter == '[' || letter == ']' || letter == '\\') escaped += '\\';
    escaped += letter;
  }
  return escaped;
}

/// In a message, `[text](target)` is a link, and the user's names must not make one.
std::string withoutLinks(std::string_view text) {
  return llvm::StringRef(text).contains("](") ? withBracketsEscaped(text) : std::string(text);
}

/// Code scanning shows a related location only where the message links to its id.
std::string messageWithNotes(const Diagnostic &diagnostic) {
  std::string text =
      diagnostic.notes.empty() ? withoutLinks(diagnostic.message) : withBracketsEscaped(diagnostic.message);
  for (const auto &[index, note] : llvm::enumerate(diagnostic.notes))
    text += fmt::format("\n[{}]({})", withBracketsEscaped(note.message), index + 1);
  return text;
}

class SarifWriter {
public:
  SarifWriter(const Report &report, const FormatOptions &options, llvm::raw_ostream &out)
      : report(report),
        root(options.repository.ends_with('/') ? options.repository : options.repository + "/"),
        files(report.sources), json(out) {}

  void write() {
    json.object([&] {
      json.attribute("$schema", "https://json.schemastore.org/sarif-2.1.0.json");
      json.attribute("version", "2.1.0");
      json.onlyObject("runs", [&] {
        json.attributeObject("tool", [&] { json.attributeObject("driver", [&] { writeTool(); }); });
        json.attributeObject("originalUriBaseIds", [&] {
          json.attributeObject("SRCROOT", [&] { json.text("uri", "file://" + percentEncoded(root)); });
        });
        json.attribute("columnKind", "utf16CodeUnits");
        json.onlyObject("invocations", [&] { writeInvocation(); });
        json.attributeArray("results", [&] {
          for (const Diagnostic &problem : report.problems) writeResult(problem, nullptr);
          for (const ClassReport &told : report.classes)
            for (const Diagnostic &diagnostic : told.diagnostics) writeResult(diagnostic, &told);
        });
      });
    });
  }

private:
  void writeMessage(llvm::StringRef key, std::string_view message) {
    writeLinkedMessage(key, withoutLinks(message));
  }

  /// SARIF takes single braces in a message for placeholders, so they are doubled.
  void writeLinkedMessage(llvm::StringRef key, std::string_view message) {
    std::string text;
    for (const char letter : message) text.append(letter == '{' || letter == '}' ? 2 : 1, letter);
    json.attributeObject(key, [&] { json.text("text", text); });
  }

  void writeTool() {
    json.attribute("name", "crdt-check");
    json.text("version", build::version);
    json.objects("rules", sarifRules, [&](const SarifRule &rule) {
      json.text("id", rule.id);
      json.text("name", rule.name);
      writeMessage("shortDescription", rule.summary);
      writeMessage("fullDescription", rule.description);
      writeMessage("help", rule.help);
      json.attributeObject("defaultConfiguration", [&] { json.text("level", rule.level); });
    });
  }

  static const SarifRule *ruleOf(const Diagnostic &diagnostic) {
    const auto rule = std::ranges::find(sarifRules, diagnostic.check, &SarifRule::id);
    return rule == sarifRules.end() || diagnostic.location.file.empty() ? nullptr : &*rule;
  }

  static std::string_view levelOf(Severity severity) {
    return severity == Severity::Remark ? "note" : severityWord(severity);
  }

  void writeInvocation() {
    json.attribute("executionSuccessful",
                   std::ranges::count(report.problems, Severity::Error, &Diagnostic::severity) == 0);
    std::vector<Diagnostic> notifications = report.problems;
    std::erase_if(notifications, ruleOf);
    json.objects("toolExecutionNotifications", notifications, [&](const Diagnostic &problem) {
      json.text("level", levelOf(problem.severity));
      writeMessage("message", problem.message);
      if (!problem.location.file.empty())
        json.onlyObject("locations", [&] { writeLocation(problem.location); });
    });
  }

  void writeResult(const Diagnostic &diagnostic, const ClassReport *told) {
    const SarifRule *rule = ruleOf(diagnostic);
    if (!rule) return;
    json.object([&] {
      json.text("ruleId", rule->id);
      json.attribute("ruleIndex", rule - sarifRules.data());
      json.text("level", levelOf(diagnostic.severity));
      writeLinkedMessage("message", messageWithNotes(diagnostic));
      json.onlyObject("locations", [&] { writeLocation(diagnostic.location); });
      json.attributeObject("partialFingerprints", [&] {
        const std::string fingerprint = fingerprintOf(diagnostic, told);
        json.text("crdtCheck/v1", fingerprint);
        json.text("primaryLocationLineHash", fingerprint); // The only one that code scanning reads.
      });
      unsigned id = 0;
      json.objects("relatedLocations", diagnostic.notes, [&](const Note &note) {
        json.attribute("id", ++id);
        writeLocation(orElse(note.location, diagnostic.location));
        writeMessage("message", note.message);
      });
      if (const Story *story = told ? storyOf(*told, diagnostic) : nullptr; story && !story->answers.empty())
        json.onlyObject("codeFlows", [&] { writeFlow(*story); });
      if (!diagnostic.fixes.empty())
        json.objects("fixes", diagnostic.fixes, [&](const Fix &fix) { writeFix(fix); });
    });
  }

  /// A fingerprint holds no line number, so that an alert outlives edits around it.
  std::string fingerprintOf(const Diagnostic &diagnostic, const ClassReport *told) {
    const std::string subject =
        told ? joined({relative(told->location.file), told->name, diagnostic.policy, diagnostic.property})
             : joined({relative(diagnostic.location.file), diagnostic.message});
    const std::string key = diagnostic.check + subject;
    return fmt::format("{:016x}:{}", llvm::xxh3_64bits(key), ++occurrences[key]);
  }

  void writeFlow(const Story &story) {
    std::map<unsigned, std::vector<std::pair<unsigned, Note>>> threads;
    unsigned order = 0;
    for (const Story::Step &step : story.steps)
      threads[step.replica].push_back(
          {++order,
           {step.location, step.number ? fmt::format("{}. {}", step.number, step.text) : step.text}});
    for (const Story::Answer &answer : story.answers)
      threads[answer.replica].push_back(
          {++order,
           {story.outcome.location, fmt::format("at replica {}, {}: {}", replicaName(answer.replica),
                                                answer.question, answer.value)}});
    writeMessage("message", story.outcome.message);
    json.objects("threadFlows", threads, [&](const auto &thread) {
      json.text("id", "replica " + replicaName(thread.first));
      json.objects("locations", thread.second, [&](const std::pair<unsigned, Note> &step) {
        json.attribute("executionOrder", step.first);
        json.attributeObject("location", [&] {
          writeLocation(orElse(step.second.location, story.outcome.location));
          writeMessage("message", step.second.message);
        });
      });
    });
  }

  void writeFix(const Fix &fix) {
    std::map<std::string, std::vector<Edit>> byFile;
    for (const Edit &edit : fix.edits) byFile[edit.location.file].push_back(edit);
    writeMessage("description", fix.title);
    json.objects("artifactChanges", byFile, [&](const auto &change) {
      writeArtifact(change.first);
      json.objects("replacements", change.second, [&](const Edit &edit) {
        json.attributeObject("deletedRegion", [&] { writeRegion(edit.location); });
        json.attributeObject("insertedContent", [&] { json.text("text", edit.text); });
      });
    });
  }

  std::string relative(const std::string &path) const {
    return path.starts_with(root) ? path.substr(root.size()) : path;
  }

  void writeArtifact(const std::string &path) {
    json.attributeObject("artifactLocation", [&] {
      json.text("uri", (path.starts_with(root) || !path.starts_with('/') ? "" : "file://") +
                           percentEncoded(relative(path)));
      if (path.starts_with(root)) json.attribute("uriBaseId", "SRCROOT");
    });
  }

  void writeLocation(ir::Location location) {
    location.length = std::max(location.length, 1U);
    json.attributeObject("physicalLocation", [&] {
      writeArtifact(location.file);
      if (location.line) json.attributeObject("region", [&] { writeRegion(location); });
    });
  }

  void writeRegion(const ir::Location &location) {
    const ir::Location end = files.endOf(location);
    json.attribute("startLine", location.line);
    json.attribute("startColumn", columnOf(location));
    json.attribute("endLine", end.line);
    json.attribute("endColumn", columnOf(end));
  }

  std::size_t columnOf(const ir::Location &location) const {
    const std::size_t bytes = std::max(location.column, 1U) - 1;
    const std::optional<std::string_view> line = files.line(location.file, location.line);
    if (!line) return bytes + 1;
    llvm::StringRef before = line->substr(0, bytes);
    before.consume_front(byteOrderMark);
    llvm::SmallVector<llvm::UTF16> units;
    llvm::convertUTF8ToUTF16String(validUtf8(before), units);
    return units.size() + 1;
  }

  const Report &report;
  const std::string root;
  const SourceFiles files;
  JsonStream json;
  std::map<std::string, unsigned> occurrences;
};

} // namespace

void writeSarif(const Report &report, const FormatOptions &options, llvm::raw_ostream &out) {
  SarifWriter(report, options, out).write();
  out << '\n';
}

} // namespace crdt::report
