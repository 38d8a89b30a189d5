// Runs the front end, under the verifier, over code that was not written for it. Every method of every class
// in the files whose paths hold FRAGMENT is treated as if it were marked. A refusal is fine; a crash or
// malformed code is a failure.
// Usage: lower-everything FILE FRAGMENT [compiler flags]
#include "frontend/library/ModelledLibrary.h"
#include "frontend/lower/ClassContext.h"
#include "frontend/lower/Lower.h"
#include "frontend/marks/ClassInventory.h"
#include "frontend/marks/ClassMarks.h"
#include "frontend/marks/FieldUses.h"
#include "frontend/marks/Spellings.h"
#include "frontend/marks/TypeTests.h"
#include "frontend/parse/Locations.h"
#include "frontend/parse/Parse.h"
#include "ir/Verifier.h"

#include <fmt/format.h>
#include <llvm/Support/Signals.h>

#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>
#include <filesystem>
#include <map>
#include <set>
#include <vector>

namespace {

using namespace crdt;
using namespace crdt::frontend;

/// Lives in shared memory, so that it outlasts a process that crashes.
struct Tally {
  std::size_t nextClass, classes, methods, unrefused, faults;
};

/// The functions that hold a refusal, or that call one which does.
std::set<const ir::Function *> refusingFunctions(const ir::Module &module) {
  std::multimap<const ir::Function *, const ir::Function *> callers;
  std::vector<const ir::Function *> waiting;
  for (const ir::Function &function : module.functions)
    for (std::vector<const ir::Node *> nodes = {function.body}; !nodes.empty();) {
      const ir::Node &node = *nodes.back();
      nodes.pop_back();
      if (node.op == ir::Op::Unsupported) waiting.push_back(&function);
      if (node.function) callers.emplace(node.function, &function);
      llvm::append_range(nodes, node.operands);
    }
  std::set<const ir::Function *> refusing;
  while (!waiting.empty()) {
    const ir::Function *callee = waiting.back();
    waiting.pop_back();
    if (!refusing.insert(callee).second) continue;
    for (const auto &call : llvm::make_range(callers.equal_range(callee))) waiting.push_back(call.second);
  }
  return refusing;
}

class ClassSweep {
public:
  ClassSweep(ParsedFile &parsedFile, const clang::CXXRecordDecl &record, Tally &tally)
      : parsedFile(parsedFile), record(record), tally(tally),
        definitions{[&](const clang::FunctionDecl *function) { return parsedFile.define(*function); },
                    [&](const clang::VarDecl *variable) { return parsedFile.define(*variable); },
                    &parsedFile.sema()} {}

  /// A template that is not instantiated has only its text to be read.
  void run() {
    for (const clang::CXXMethodDecl *method : record.methods()) fieldUsesOf(record, *method);
    if (record.isDependentContext()) return;
    ++tally.classes;
    lowerBodies();
    if (!record.isUnion() && record.getIdentifier()) lowerAsMarked();
  }

private:
  void report(const std::optional<ir::Malformation> &fault) {
    if (!fault) return;
    fmt::print("{}:{}: {}\n", fault->location.file, fault->location.line, fault->description);
    ++tally.faults;
  }

  /// Marked methods are refused for some types of parameter, so each body is also lowered directly.
  void lowerBodies() {
    const MarkedClass marked{&record, std::make_shared<ir::Class>()};
    ClassContext context(marked, definitions, modelledLibrary());
    std::vector<const ir::Function *> lowered;
    std::vector<const clang::FunctionDecl *> defined;
    for (const clang::CXXMethodDecl *method : llvm::to_vector(record.methods()))
      if (const clang::FunctionDecl *definition =
              method->isImplicit() ? nullptr : parsedFile.define(*method)) {
        defined.push_back(definition);
        lowered.push_back(&context.functions.function(*definition));
      }
    context.functions.finish();
    findTypeTest(record, defined);
    const ir::Module &module = marked.checked->module;
    for (const ir::Function &function : module.functions) report(ir::verify(function, module));
    const std::set<const ir::Function *> refusing = refusingFunctions(module);
    tally.methods += lowered.size();
    for (const ir::Function *function : lowered) tally.unrefused += refusing.contains(function) ? 0 : 1;
  }

  /// Each of the class's own methods is an operation and its own effector, and a query if it has a result.
  void lowerAsMarked() {
    const Candidate candidate{&originOf(record), &record, nullptr, qualifiedName(record)};
    ClassMarks marks = readMarks(parsedFile, candidate);
    MarkedClass marked{&record, std::make_shared<ir::Class>()};
    marked.construction.emplace_back();
    for (MemberFunction &member : marks.members) {
      const clang::CXXMethodDecl &method = *member.declaration;
      if (method.isTemplated() || method.isStatic() || method.isVariadic() || method.getParent() != &record ||
          !parsedFile.define(method))
        continue;
      MarkedMethod described{&method, std::vector(method.getNumParams(), ir::Role::Plain)};
      if (member.isConstructor()) {
        marked.construction = {{described}};
        marked.constructorParameters = method.getNumParams();
        for (unsigned i = 0; i < method.getNumParams(); ++i) marked.construction[0].arguments.emplace_back(i);
        continue;
      }
      if (!method.getReturnType()->isVoidType()) marked.queries.push_back(described);
      described.isEffector = true;
      marked.calls.push_back(described);
      if (method.isConst()) member.marks = {{Mark::Operation, {}}, {Mark::Effector, {}}};
    }
    checkMarks(marks);
    warnOfUnmarkedWriters(marks);
    lowerClass(marked, definitions, modelledLibrary());
    addSpellings(marked);
    report(ir::verify(*marked.checked));
  }

  ParsedFile &parsedFile;
  const clang::CXXRecordDecl &record;
  Tally &tally;
  const DefinitionFinder definitions;
};

/// Sweeps in a child process. After a crash, another child goes on from the next class.
void sweepFile(ParsedFile &parsedFile, llvm::StringRef fragment, Tally &tally) {
  const ClassInventory found = takeInventory(parsedFile);
  std::vector<const clang::CXXRecordDecl *> records;
  for (const auto *record : llvm::concat<const clang::CXXRecordDecl *const>(found.written, found.instances))
    if (llvm::StringRef(locate(*record).file).contains(fragment)) records.push_back(record);
  for (tally = {}; tally.nextClass < records.size(); ++tally.nextClass) {
    std::fflush(stdout);
    if (fork() == 0) {
      for (; tally.nextClass < records.size(); ++tally.nextClass) {
        const clang::CXXRecordDecl *record = records[tally.nextClass];
        if (!record->isDependentContext()) record = parsedFile.complete(*record);
        if (record) parsedFile.withAccessChecks(false, [&] { ClassSweep(parsedFile, *record, tally).run(); });
        std::fflush(stdout);
      }
      _exit(0);
    }
    wait(nullptr);
    if (tally.nextClass == records.size()) return;
    const clang::CXXRecordDecl &culprit = *records[tally.nextClass];
    fmt::print("{}:{}: crashed on '{}'\n", locate(culprit).file, locate(culprit).line,
               qualifiedName(culprit));
    ++tally.faults;
  }
}

} // namespace

int main(int count, char **arguments) {
  if (count < 3) return 2;
  llvm::sys::PrintStackTraceOnErrorSignal(arguments[0]);
  void *shared = mmap(nullptr, sizeof(Tally), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (shared == MAP_FAILED) return 2;
  Tally &tally = *static_cast<Tally *>(shared);
  Request request;
  request.file = std::filesystem::absolute(arguments[1]).string();
  request.directory = std::filesystem::current_path().string();
  request.command = {"clang++"};
  request.command.insert(request.command.end(), arguments + 3, arguments + count);
  request.command.push_back(request.file);
  Translation translation;
  parse(request, translation, [&](ParsedFile &parsedFile) { sweepFile(parsedFile, arguments[2], tally); });
  for (const Problem &problem : translation.problems)
    fmt::print("{}:{}: {}\n", problem.location.file, problem.location.line, problem.message);
  fmt::print("{} classes and {} methods lowered, {} of them with no refusal; {} faults\n", tally.classes,
             tally.methods, tally.unrefused, tally.faults);
  return tally.methods != 0 && tally.faults == 0 ? 0 : 1;
}
