// Interprets each query of each class in some files, and says how each one that does not return ends. In the
// place of a file, `--unused` lists the library's modelled names that the files so far did not need.
//
// usage: interpret-queries [-std=STANDARD | FILE | --unused]...
#include "frontend/Frontend.h"
#include "frontend/library/ModelledLibrary.h"
#include "interpret/Interpreter.h"

#include <fmt/format.h>
#include <llvm/ADT/ArrayRef.h>
#include <llvm/ADT/StringRef.h>

#include <string>

namespace {

using namespace crdt;

void interpretQueries(const ir::Class &checked) {
  interpret::Interpreter interpreter(checked, {});
  const interpret::Run built = interpreter.run({.method = &checked.constructor});
  for (const ir::Method &query : checked.queries) {
    const interpret::Run run =
        built.ending == interpret::Ending::Returned
            ? interpreter.run({.method = &query, .state = interpret::Snapshot(built.state)})
            : built;
    const char *outcome = run.ending == interpret::Ending::Returned      ? "returns"
                          : run.ending == interpret::Ending::Unsupported ? "refused"
                                                                         : "fails";
    fmt::print("{} {} {}\n", outcome, checked.name, run.reason);
  }
}

} // namespace

int main(int count, char **words) {
  std::string standard = "-std=c++20";
  for (const std::string word : llvm::ArrayRef(words + 1, words + count)) {
    if (word.starts_with("-std=")) {
      standard = word;
    } else if (word == "--unused") {
      for (const std::string &name : frontend::unusedModels()) fmt::print("unused {}\n", name);
    } else {
      const frontend::Translation translation =
          frontend::translate({word, "/", {"clang++", standard, "-w", word}});
      for (const frontend::Problem &problem : translation.problems)
        if (problem.severity == frontend::Problem::Severity::Error) {
          fmt::print(stderr, "{}:{}: {}\n", word, problem.location.line, problem.message);
          return 2;
        }
      for (const auto &checked : translation.classes) interpretQueries(*checked);
    }
  }
  return 0;
}
