// The runner of verdict tests: checks each class of a file against the file's `// expect:` lines, and runs
// the prover alone on whatever the search refutes.
//
// usage: check-verdicts FILE [COMPILER FLAGS]
#include "Expectation.h"
#include "Outcome.h"
#include "frontend/Frontend.h"

#include <fmt/format.h>
#include <llvm/Support/MemoryBuffer.h>
#include <llvm/Support/thread.h>

#include <filesystem>
#include <set>

namespace crdt::test {
namespace {

constexpr unsigned deepStack = 256U << 20U;

/// The limits on work that users get, with time enough that a slow build changes no verdict.
Limits patientLimits() {
  constexpr unsigned slowdown = 20;
  Limits limits;
  limits.time *= slowdown;
  limits.workPerSecond /= slowdown;
  return limits;
}

class Runner {
public:
  Runner(std::string file, std::vector<Expectation> expectations)
      : file(std::move(file)), expectations(std::move(expectations)) {}

  int run(llvm::ArrayRef<char *> flags) {
    frontend::Request request{file, std::filesystem::current_path().string(), {"clang++", "-std=c++20"}};
    request.command.insert(request.command.end(), flags.begin(), flags.end());
    request.command.push_back(file);
    const frontend::Translation translation = frontend::translate(request);
    for (const frontend::Problem &problem : translation.problems)
      if (problem.severity == frontend::Problem::Severity::Error)
        fault(problem.location.line, problem.message);
    for (const auto &checked : translation.classes) judge(checked);
    for (const Expectation &expected : expectations)
      if (!used.contains(&expected))
        fault(expected.line, fmt::format("no class is named '{}'", expected.className));
    fmt::print("{} verdicts, {} faults\n", verdicts, faults);
    return verdicts != 0 && faults == 0 ? 0 : 1;
  }

private:
  void fault(unsigned line, const std::string &message) {
    fmt::print("{}:{}: error: {}\n", file, line, message);
    ++faults;
  }

  void judge(const std::shared_ptr<const ir::Class> &checked) {
    std::vector<const Expectation *> asked;
    check::Options options{.limits = patientLimits()};
    for (const Expectation &expected : expectations)
      if (fitsPattern(expected.className, checked->name)) {
        asked.push_back(&expected);
        options.claims.push_back(expected.policy);
      }
    if (asked.empty())
      return fault(checked->location.line, fmt::format("'{}' has no expect line", checked->name));

    const check::ClassResult result = check::checkClass(checked, options);
    prove::Prover loneProver(*checked, options.limits, nullptr);
    for (const Expectation *expected : asked) {
      used.insert(expected);
      ++verdicts;
      if (const std::string miss = missOf(*expected, outcomeOf(result, *expected, loneProver)); !miss.empty())
        fault(expected->line, fmt::format("'{}' under {}{}{}: {}", checked->name, expected->policy.name,
                                          expected->property.empty() ? "" : ".", expected->property, miss));
    }
  }

  /// Empty if the outcome is the one expected.
  static std::string missOf(const Expectation &expected, const std::optional<Outcome> &outcome) {
    if (!outcome) return "there is no such property";
    if (outcome->isProvedAndRefuted)
      return fmt::format("it {}, and yet is {}", outcome->verdict, outcome->account);
    const bool isExcused =
        expected.allowsUnknown && outcome->verdict == (expected.verdict == "bounded" ? "holds" : "unknown");
    if (outcome->verdict != expected.verdict && !isExcused)
      return fmt::format("expected {}, got {}; {}", expected.verdict, outcome->verdict, outcome->account);
    if (expected.calls && *expected.calls != outcome->calls && !isExcused)
      return fmt::format("expected a history of {} calls, got {}", *expected.calls, outcome->calls);
    if (!fitsPattern("*" + expected.account + "*", outcome->account))
      return fmt::format("expected \"{}\", got \"{}\"", expected.account, outcome->account);
    return "";
  }

  const std::string file;
  const std::vector<Expectation> expectations;
  std::set<const Expectation *> used;
  unsigned verdicts = 0, faults = 0;
};

int runFile(const std::string &file, llvm::ArrayRef<char *> flags) {
  const auto source = llvm::MemoryBuffer::getFile(file);
  llvm::Expected<std::vector<Expectation>> expectations =
      source ? readExpectations((*source)->getBuffer()) : llvm::errorCodeToError(source.getError());
  if (expectations) return Runner(file, std::move(*expectations)).run(flags);
  fmt::print("{}: error: {}\n", file, llvm::toString(expectations.takeError()));
  return 2;
}

} // namespace
} // namespace crdt::test

int main(int count, char **words) {
  if (count < 2) return 2;
  int status = 2;
  llvm::thread(std::optional(crdt::test::deepStack), [&] {
    status = crdt::test::runFile(std::filesystem::absolute(words[1]).string(), {words + 2, words + count});
  }).join();
  return status;
}
