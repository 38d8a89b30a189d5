// The way through the front end. Each folder uses only those that its arrows come from.
//
//   config/ ─► parse/ ─► marks/ ─┬─► lower/ ─► library/
//                                └─► draft/
//
// `translate` parses a file, finds and marks its classes, and lowers them. lower/ reaches the models in
// library/ only through the StandardLibrary interface, which this file connects.
#include "frontend/Frontend.h"

#include "frontend/library/ModelledLibrary.h"
#include "frontend/lower/Lower.h"
#include "frontend/marks/ClassMarks.h"
#include "frontend/marks/Spellings.h"
#include "frontend/parse/Locations.h"
#include "frontend/parse/Parse.h"
#include "ir/Verifier.h"

#include <fmt/format.h>
#include <llvm/Support/MemoryBuffer.h>

namespace crdt::frontend {
namespace {

/// A verdict on malformed code could be wrong, so such a class gets none.
void addIfWellFormed(const std::shared_ptr<const ir::Class> &checked, Translation &result) {
  const std::optional<ir::Malformation> fault = ir::verify(*checked);
  if (!fault) return result.classes.push_back(checked);
  result.problems.push_back({Problem::Kind::Internal, Problem::Severity::Error,
                             fault->location.line != 0 ? fault->location : checked->location,
                             fmt::format("crdt-check misread '{}', which is its own fault and not yours: {}",
                                         checked->name, fault->description)});
}

void translateClasses(const Request &request, ParsedFile &parsedFile,
                      llvm::function_ref<bool(const Candidate &)> isWanted, Translation &result) {
  const auto guarded = [&](const Candidate &candidate, const std::function<void()> &work) {
    request.guardClass ? request.guardClass(candidate.name, locate(*candidate.written), work) : work();
  };
  // All are marked before any is lowered, since lowering may read sources that change what names mean.
  const std::vector<Candidate> candidates = findCandidates(parsedFile, result);
  std::vector<std::optional<MarkedClass>> classes(candidates.size());
  for (std::size_t i = 0; i < candidates.size(); ++i)
    if (isWanted(candidates[i]))
      guarded(candidates[i], [&] { classes[i] = markClass(parsedFile, candidates[i], result.problems); });

  const DefinitionFinder definitions{
      [&](const clang::FunctionDecl *function) { return parsedFile.define(*function); },
      [&](const clang::VarDecl *variable) { return parsedFile.define(*variable); }, &parsedFile.sema()};
  const auto lower = [&](const MarkedClass &marked) {
    if (marked.record) {
      lowerClass(marked, definitions, modelledLibrary());
      addSpellings(marked);
    }
    addIfWellFormed(marked.checked, result);
  };
  parsedFile.withAccessChecks(false, [&] {
    for (std::size_t i = 0; i < candidates.size(); ++i)
      if (classes[i]) guarded(candidates[i], [&] { lower(*classes[i]); });
  });
  if (parsedFile.sourceErrors().empty()) return;
  llvm::append_range(result.problems, parsedFile.sourceErrors());
  result.classes.clear();
}

/// The instantiations of a template repeat its faults.
void dropRepeats(std::vector<Problem> &problems) {
  std::set<std::pair<ir::Location, std::string>> seen;
  bool isRepeat = false;
  std::vector<Problem> kept;
  for (Problem &problem : problems) {
    if (problem.severity != Problem::Severity::Note)
      isRepeat = !seen.emplace(problem.location, problem.message).second;
    if (!isRepeat) kept.push_back(std::move(problem));
  }
  problems = std::move(kept);
}

/// Adds the text of the system headers in which a class or a problem lies, which the parse does not keep.
void addMissingSources(const Request &request, Translation &result) {
  const auto add = [&](const std::string &path) {
    if (result.sources.contains(path)) return;
    result.systemSources.insert(path);
    if (const auto buffer = request.buffers.find(path); buffer != request.buffers.end())
      result.sources[path] = std::make_shared<std::string>(buffer->second);
    else if (const auto file = llvm::MemoryBuffer::getFile(path))
      result.sources[path] = std::make_shared<std::string>((*file)->getBuffer());
  };
  for (const Problem &problem : result.problems) add(problem.location.file);
  for (const auto &checked : result.classes) {
    add(checked->location.file);
    for (const std::string &path : checked->module.files) add(path);
  }
}

} // namespace

Translation translate(const Request &request) {
  // `request.wanted` is asked about each class once, however often the file is parsed.
  std::map<std::pair<std::string, ir::Location>, bool> answers;
  const auto isWanted = [&](const Candidate &candidate) {
    const auto [answer, isNew] = answers.try_emplace({candidate.name, locate(*candidate.written)}, true);
    if (isNew && request.wanted) answer->second = request.wanted(answer->first.first, answer->first.second);
    return answer->second;
  };
  Translation result;
  parse(request, result,
        [&](ParsedFile &parsedFile) { translateClasses(request, parsedFile, isWanted, result); });
  dropRepeats(result.problems);
  addMissingSources(request, result);
  return result;
}

} // namespace crdt::frontend
