// Interprets the first query of each class in a file, and says how each that does not return ends.
// Usage: run-facts FILE [--unused=GROUP] [compiler flags]
// With `--unused`, it also fails if the file needs no model of some name in that group: see unusedModels.
#include "frontend/Frontend.h"
#include "frontend/library/ModelledLibrary.h"
#include "interpret/Interpreter.h"

#include <fmt/format.h>

#include <filesystem>

namespace {

const char *describe(crdt::interpret::Ending ending) {
  using enum crdt::interpret::Ending;
  switch (ending) {
  case Returned: return "returns";
  case Threw: return "throws";
  case Asserted: return "fails";
  case Undefined: return "undefined";
  case BrokenPromise: return "broken promise";
  case Overflow: return "overflow";
  case Unsupported: return "unsupported";
  case Limit: return "limit";
  }
  return "";
}

bool holds(const crdt::ir::Class &fact) {
  crdt::interpret::Interpreter interpreter(fact, {});
  crdt::interpret::Run run = interpreter.run({.method = &fact.constructor});
  if (run.ending == crdt::interpret::Ending::Returned)
    run = interpreter.run({.method = &fact.queries.front(), .state = crdt::interpret::Snapshot(run.state)});
  if (run.ending == crdt::interpret::Ending::Returned) return true;
  fmt::print("{}:{}: {}: {}\n", fact.name, run.stoppedAt ? run.stoppedAt->position.line : 0,
             describe(run.ending), run.reason);
  return false;
}

} // namespace

int main(int count, char **arguments) {
  if (count < 2) return 2;
  crdt::frontend::Request request;
  request.file = std::filesystem::absolute(arguments[1]).string();
  request.directory = std::filesystem::current_path().string();
  request.command = {"clang++"};
  constexpr std::string_view option = "--unused=";
  const bool listsUnused = count > 2 && std::string_view(arguments[2]).starts_with(option);
  request.command.insert(request.command.end(), arguments + (listsUnused ? 3 : 2), arguments + count);
  request.command.push_back(request.file);
  const crdt::frontend::Translation translation = crdt::frontend::translate(request);
  for (const crdt::frontend::Problem &problem : translation.problems)
    fmt::print("{}:{}: {}\n", problem.location.file, problem.location.line, problem.message);
  unsigned held = 0;
  for (const auto &fact : translation.classes) held += holds(*fact) ? 1 : 0;
  fmt::print("{} of {} facts hold\n", held, translation.classes.size());
  if (listsUnused) {
    const std::vector<std::string> unused = crdt::frontend::unusedModels(arguments[2] + option.size());
    for (const std::string &name : unused) fmt::print("no fact uses {}\n", name);
    if (!unused.empty()) return 1;
  }
  return held != 0 && held == translation.classes.size() ? 0 : 1;
}
