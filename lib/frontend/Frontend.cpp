// The way through the front end. Each folder uses only those that its arrows come from.
//
//   config/ ─► parse/ ─► marks/ ─┬─► lower/ ─► library/
//                                └─► draft/
//
// `translate` parses a file, finds and marks its classes, and lowers them; then it links the source
// files that have the definitions which lowering lacked, and goes round again. lower/ reaches the models in
// library/ only through the StandardLibrary interface, which this file connects.
#include "frontend/Frontend.h"

#include "frontend/CompiledCode.h"
#include "frontend/library/ModelledLibrary.h"
#include "frontend/lower/Lower.h"
#include "frontend/marks/ClassMarks.h"
#include "frontend/marks/Spellings.h"
#include "frontend/parse/Linker.h"
#include "frontend/parse/Locations.h"
#include "frontend/parse/Parse.h"
#include "ir/Verifier.h"

#include <fmt/format.h>
#include <llvm/ADT/SetVector.h>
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

using Entities = llvm::SetVector<const clang::ValueDecl *>;

/// A class as it is with the definitions that have been linked so far.
struct ClassReading {
  const Candidate *candidate = nullptr;
  std::optional<MarkedClass> marked;
  std::vector<Problem> problems;
  Entities reached; ///< The functions and variables whose definitions lowering asked for.
  bool isLinked = true;
};

class ClassTranslator {
public:
  ClassTranslator(const Request &request, ParsedFile &parsedFile)
      : request_(request), parsedFile_(parsedFile) {}

  /// A linked file may also complete a type or mark a parameter, so the classes are then read afresh.
  void translate(llvm::function_ref<bool(const Candidate &)> isWanted, Translation &result) {
    const std::vector<Candidate> candidates = findCandidates(parsedFile_, result);
    std::vector<ClassReading> classes;
    for (const Candidate &candidate : candidates)
      if (isWanted(candidate)) read(classes.emplace_back(&candidate));
    const Linker &linker = parsedFile_.linker();
    const auto mayFind = [&](const clang::ValueDecl *entity) { return linker.mayFind(*entity); };
    for (ClassReading &each : classes)
      if (request_.wantsLinked && llvm::any_of(each.reached, mayFind))
        each.isLinked = request_.wantsLinked(*each.marked->checked);

    while (linkAll(classes) && !linker.failure() && !linker.foundErrors())
      for (ClassReading &each : classes)
        if (each.isLinked) read(each);
    for (ClassReading &each : classes) {
      llvm::append_range(result.problems, each.problems);
      if (each.marked && !linker.failure() && !linker.foundErrors())
        addIfWellFormed(each.marked->checked, result);
    }
  }

private:
  void guarded(const Candidate &candidate, const std::function<void()> &work) const {
    request_.guardClass ? request_.guardClass(candidate.name, locate(*candidate.written), work) : work();
  }

  void read(ClassReading &reading) {
    reading = {reading.candidate};
    const auto defineHere = [&](const auto *entity) {
      reading.reached.insert(entity);
      return parsedFile_.defineHere(*entity);
    };
    guarded(*reading.candidate, [&] {
      reading.marked = markClass(parsedFile_, *reading.candidate, reading.problems);
      if (!reading.marked || !reading.marked->record) return;
      parsedFile_.withAccessChecks(false, [&] {
        lowerClass(*reading.marked, {defineHere, defineHere, &parsedFile_.sema()}, modelledLibrary());
        addSpellings(*reading.marked);
      });
      // A field of an incomplete type can stop the lowering before it asks for any body.
      for (const MarkedStep &step : reading.marked->construction)
        if (step.method.declaration) reading.reached.insert(step.method.declaration);
      for (const MarkedMethod &call : reading.marked->calls) reading.reached.insert(call.declaration);
    });
  }

  /// Gives whether any source was parsed.
  bool linkAll(std::vector<ClassReading> &classes) {
    bool hasGrown = false;
    for (ClassReading &each : classes) {
      if (!each.isLinked || each.reached.empty()) continue;
      guarded(*each.candidate, [&] {
        if (request_.linksForRunning) addCompiledCode(*each.marked->record, each.reached);
        for (const clang::ValueDecl *entity : each.reached) hasGrown |= parsedFile_.linker().link(*entity);
      });
    }
    return hasGrown;
  }

  const Request &request_;
  ParsedFile &parsedFile_;
};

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
        [&](ParsedFile &parsedFile) { ClassTranslator(request, parsedFile).translate(isWanted, result); });
  dropRepeats(result.problems);
  addMissingSources(request, result);
  return result;
}

} // namespace crdt::frontend
