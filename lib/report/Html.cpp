// One page that needs nothing else and runs no script.
#include "Build.h"
#include "report/Diagram.h"
#include "report/Formats.h"
#include "report/Passages.h"
#include "report/Wording.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/raw_ostream.h"

#include <algorithm>
#include <fmt/format.h>
#include <set>

namespace crdt::report {
namespace {

constexpr std::string_view styleSheet =
#include "embedded/report.css.inc"
    ;

constexpr unsigned longestExcerpt = 16;

/// The lines of one file that a finding concerns.
struct Excerpt {
  std::set<unsigned> shown, blamed;
  std::map<unsigned, std::string> badges;
};

std::string_view toneOf(Verdict verdict) {
  return verdict == Verdict::Proved ? "good" : verdict == Verdict::Refuted ? "bad" : "open";
}

std::string_view titleOf(const std::string &policy) {
  return ir::findPolicy(policy).value_or(ir::Policy{}).title;
}

/// A message that opens with one of the user's names has it in quotes, so no name changes case.
std::string asSentence(std::string message) {
  if (!message.empty()) message.front() = llvm::toUpper(message.front());
  return message + ".";
}

class HtmlWriter {
public:
  HtmlWriter(const Report &report, const FormatOptions &options, llvm::raw_ostream &out)
      : report(report), options(options), out(out), files(report.sources) {}

  void write() {
    out << "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
           "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
           "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src "
           "'unsafe-inline'\">\n";
    put("<title>crdt-check: {}</title>\n", summaryOf(report));
    out << "<style>\n" << styleSheet << "</style>\n</head>\n<body>\n";
    put("<header><h1>crdt-check</h1><p>{}</p></header>\n", summaryOf(report));
    for (const Diagnostic &problem : report.problems) writeProblem(problem);
    if (!report.classes.empty()) writeTable();
    for (std::size_t i = 0; i < report.classes.size(); ++i) writeClass(i);
    put("<footer>crdt-check {}</footer>\n</body>\n</html>\n", build::version);
  }

private:
  /// Every argument is escaped.
  template <class... Arguments> void put(std::string_view markup, const Arguments &...arguments) {
    out << fmt::format(fmt::runtime(markup), escapedHtml(fmt::to_string(arguments))...);
  }

  std::string placeOf(const ir::Location &location) const {
    return options.paths(location.file) + (location.line ? fmt::format(":{}", location.line) : "");
  }

  static std::string anchorOf(std::size_t classIndex, const std::string &policy, std::size_t row) {
    return fmt::format("c{}-{}-{}", classIndex + 1, policy, row);
  }

  /// Row 0 is convergence, and the properties follow.
  static const Finding &findingAt(const PolicyReport &result, std::size_t row) {
    return row ? result.properties[row - 1].finding : result.convergence;
  }
  static std::size_t rowsOf(const ClassReport &told) {
    return 1 + (told.results.empty() ? 0 : told.results.front().properties.size());
  }

  void writeProblem(const Diagnostic &problem) {
    put("<div class=\"problem {}\"><p><b>{}</b> <code>{}</code> {}</p>\n",
        problem.severity == Severity::Error ? "bad" : "open", severityWord(problem.severity),
        placeOf(problem.location), problem.message);
    for (const Note &note : problem.notes)
      put("<p class=\"minor\"><code>{}</code> {}</p>\n", placeOf(note.location), note.message);
    out << "</div>\n";
  }

  void writeTable() {
    const std::vector<std::string> policies = policiesOf(report);
    out << "<div class=\"scroll\"><table class=\"verdicts\">\n<tr><th>Class</th>";
    for (const std::string &policy : policies) put("<th>{}<small>{}</small></th>", policy, titleOf(policy));
    out << "</tr>\n";
    for (std::size_t i = 0; i < report.classes.size(); ++i) {
      const ClassReport &told = report.classes[i];
      for (std::size_t row = 0; row < rowsOf(told); ++row) {
        if (row)
          put("<tr><th class=\"invariant\"><code>{}</code></th>",
              told.results.front().properties[row - 1].label());
        else
          put("<tr><th><a href=\"#c{}\"><code>{}</code></a></th>", i + 1, told.name);
        for (const std::string &policy : policies) writeCell(i, resultUnder(told, policy), row);
        out << "</tr>\n";
      }
    }
    out << "</table></div>\n<p class=\"minor\">An outline marks a policy that the class claims.</p>\n";
  }

  void writeCell(std::size_t classIndex, const PolicyReport *result, std::size_t row) {
    if (!result || row > result->properties.size()) return put("<td></td>");
    const Verdict verdict = findingAt(*result, row).verdict;
    put("<td><a class=\"verdict {}{}\" href=\"#{}\">{}</a></td>", toneOf(verdict),
        result->claimed ? " claimed" : "", anchorOf(classIndex, result->policy, row),
        row ? propertyWord(verdict) : convergenceWord(verdict));
  }

  /// Policies that have the same finding share one section.
  void writeClass(std::size_t index) {
    const ClassReport &told = report.classes[index];
    put("<h2 id=\"c{}\"><code>{}</code> <small>{}</small></h2>\n", index + 1, told.name,
        placeOf(told.location));
    if (!told.compiledIn.empty())
      put("<p class=\"minor\">As compiled for <code>{}</code>.</p>\n", options.paths(told.compiledIn));
    for (const Diagnostic &diagnostic : told.diagnostics)
      if (checks::warnsOfIntent(diagnostic.check)) writeProblem(diagnostic);
    for (const std::string &assumption : told.assumptions)
      put("<p class=\"minor\">Assumed: {}.</p>\n", assumption);
    for (const Verdict verdict : {Verdict::Refuted, Verdict::Unknown, Verdict::Bounded, Verdict::Proved}) {
      for (std::size_t row = 0; row < rowsOf(told); ++row) {
        std::vector<std::vector<const PolicyReport *>> groups;
        for (const PolicyReport &result : told.results) {
          if (row > result.properties.size() || findingAt(result, row).verdict != verdict) continue;
          const auto group = std::ranges::find_if(groups, [&](const auto &others) {
            return verdict == Verdict::Proved || findingAt(*others.front(), row) == findingAt(result, row);
          });
          (group == groups.end() ? groups.emplace_back() : *group).push_back(&result);
        }
        for (const auto &group : groups) writeFinding(index, group, row);
      }
    }
    for (const Suggestion &suggestion : told.suggestions.value_or(std::vector<Suggestion>()))
      put("<p class=\"suggestion\">Least coordination: <code>{}</code></p>\n", suggestion.text);
  }

  void writeFinding(std::size_t classIndex, const std::vector<const PolicyReport *> &group, std::size_t row) {
    const PolicyReport &result = *group.front();
    const Finding &finding = findingAt(result, row);
    put("<section class=\"{}\">", toneOf(finding.verdict));
    std::vector<std::string> names;
    for (const PolicyReport *each : group) {
      put("<span id=\"{}\"></span>", anchorOf(classIndex, each->policy, row));
      names.push_back(each->policy);
    }
    put("<h3><span class=\"verdict {}\">{}</span> {}under {}</h3>\n", toneOf(finding.verdict),
        row ? propertyWord(finding.verdict) : convergenceWord(finding.verdict),
        row ? result.properties[row - 1].label() + " " : "",
        group.size() == 1 ? fmt::format("{} ({})", titleOf(result.policy), result.policy) : listed(names));
    switch (finding.verdict) {
    case Verdict::Proved: writeProof(result, finding); break;
    case Verdict::Refuted:
      writeStory(*finding.story,
                 row == 0 || result.properties[row - 1].kind == PropertyReport::Kind::Invariant
                     ? result.remedy
                     : "");
      break;
    case Verdict::Bounded:
      put("<p>There is no proof, and the search found no violation in histories of up to {}.</p>\n",
          counted(finding.searchedEvents, "call"));
      break;
    case Verdict::Unknown: writeUnknown(finding); break;
    }
    out << "</section>\n";
  }

  void writeProof(const PolicyReport &result, const Finding &finding) {
    if (finding.facts.empty() && finding.assumptions.empty()) return;
    put("<details><summary>What the proof under {} used</summary><ul>\n", result.policy);
    for (const std::string &fact : finding.facts)
      put("<li>Inferred and proved: <code>{}</code></li>\n", fact);
    for (const std::string &assumption : finding.assumptions) put("<li>Assumed: {}</li>\n", assumption);
    out << "</ul></details>\n";
  }

  void writeUnknown(const Finding &finding) {
    put("<p>No verdict, because {}. The search covered histories of up to {}.</p>\n", finding.reason,
        counted(finding.searchedEvents, "call"));
    std::map<std::string, Excerpt> excerpts;
    blame(excerpts, finding.reasonLocation);
    writeExcerpts(excerpts);
  }

  void writeStory(const Story &story, const std::string &remedy) {
    put("<p class=\"lead\">{}</p>\n", asSentence(story.cause.value_or(story.outcome).message));
    out << "<div class=\"beside\">\n<div class=\"scroll\">" << diagramOf(story) << "</div>\n";
    std::map<std::string, Excerpt> excerpts;
    for (const Story::Step &step : story.steps) show(excerpts, step.location);
    const std::vector<Passage> passages = passagesOf(story);
    for (const Passage &passage : passages)
      if (const ir::Location &location = passage.first->location; location.line)
        excerpts[location.file].badges[location.line] += fmt::format("<b>{}</b>", passage.numbers);
    show(excerpts, story.outcome.location);
    blame(excerpts, story.blamed());
    writeExcerpts(excerpts);
    out << "</div>\n<ul class=\"story\">\n";
    if (story.start) put("<li>{}</li>\n", story.start->message);
    for (const Passage &passage : passages) put("<li><b>{}.</b> {}</li>\n", passage.numbers, passage.text);
    put("<li class=\"outcome\">{}</li>\n</ul>\n", story.outcome.message);
    for (const std::string &advice : story.advice) put("<p class=\"advice\">{}</p>\n", asSentence(advice));
    if (const auto policy = ir::findPolicy(remedy))
      put("<p class=\"advice\">It is proved under {} ({}), which you can claim if {}.</p>\n", policy->title,
          remedy, demandOf(*policy));
  }

  /// An excerpt runs from the location's line to the one that closes what it opens.
  void show(std::map<std::string, Excerpt> &excerpts, const ir::Location &location) const {
    std::ptrdiff_t depth = 0;
    for (unsigned number = location.line; number < location.line + longestExcerpt; ++number) {
      const std::optional<std::string_view> line = files.line(location.file, number);
      if (!line) return;
      excerpts[location.file].shown.insert(number);
      depth += std::ranges::count(*line, '{') - std::ranges::count(*line, '}');
      if (depth <= 0 && line->find_first_of(";}") != std::string_view::npos) return;
    }
  }

  void blame(std::map<std::string, Excerpt> &excerpts, const ir::Location &location) const {
    const bool isInside = excerpts[location.file].shown.contains(location.line);
    show(excerpts, location);
    if (!location.line) return;
    Excerpt &excerpt = excerpts[location.file];
    excerpt.blamed.insert(location.line);
    if (!isInside)
      for (unsigned number = std::max(location.line, 3U) - 2; number <= location.line + 2; ++number)
        if (files.line(location.file, number)) excerpt.shown.insert(number);
  }

  void writeExcerpts(const std::map<std::string, Excerpt> &excerpts) {
    out << "<div class=\"sources\">\n";
    for (const auto &[file, excerpt] : excerpts) {
      if (excerpt.shown.empty()) continue;
      put("<figure class=\"scroll\"><figcaption>{}</figcaption><table>\n", options.paths(file));
      unsigned last = *excerpt.shown.begin() - 1;
      for (const unsigned number : excerpt.shown) {
        if (std::exchange(last, number) + 1 != number)
          out << "<tr class=\"gap\"><td colspan=\"3\"></td></tr>\n";
        const auto badges = excerpt.badges.find(number);
        out << (excerpt.blamed.contains(number) ? "<tr class=\"blamed\">" : "<tr>") << "<td class=\"badges\">"
            << (badges == excerpt.badges.end() ? "" : badges->second);
        put("</td><td class=\"number\">{}</td><td>{}</td></tr>\n", number,
            files.line(file, number).value_or("").substr(0, 400));
      }
      out << "</table></figure>\n";
    }
    out << "</div>\n";
  }

  const Report &report;
  const FormatOptions &options;
  llvm::raw_ostream &out;
  const SourceFiles files;
};

} // namespace

void writeHtml(const Report &report, const FormatOptions &options, llvm::raw_ostream &out) {
  HtmlWriter(report, options, out).write();
}

} // namespace crdt::report
