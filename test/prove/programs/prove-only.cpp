// Runs the prover on the claims of a file, with no search before it that could hide a wrong proof.
//
// usage: prove-only FILE [POLICY...] [-- FLAG...]
#include "check/Prover.h"
#include "frontend/Frontend.h"

#include <fmt/format.h>
#include <llvm/ADT/SmallString.h>
#include <llvm/Support/FileSystem.h>

#include <algorithm>
#include <array>

namespace {

using namespace crdt;

std::string wordsFor(const check::Proof &proof) {
  constexpr std::array rules{"non-interference", "commutation", "semilattice", "induction"};
  constexpr std::array obstacles{"unsupported", "limit",      "initial", "fails",       "same-everywhere",
                                 "source",      "redelivery", "commute", "commutative", "associative",
                                 "idempotent",  "moves-up",   "delta",   "invariant"};
  if (const std::optional<check::Obstacle> &open = proof.obstacle)
    return fmt::format("open {} ({}) {} at line {}", obstacles.at(static_cast<std::size_t>(open->kind)),
                       fmt::join(open->methods, ", "), open->detail, open->location.line);
  std::string words = "proved by";
  for (const check::Proof::Rule rule : proof.rules)
    words += fmt::format(" {}", rules.at(static_cast<std::size_t>(rule)));
  return proof.invariants.empty() ? words : words + " with invariants";
}

void proveClaims(const ir::Class &checked, const std::vector<std::string> &policies) {
  check::Prover prover(checked, {}, nullptr);
  for (const std::string &name : policies.empty() ? checked.claims : policies) {
    const check::Policy policy = check::findPolicy(name).value_or(check::policies.front());
    const auto start = std::chrono::steady_clock::now();
    const unsigned before = prover.solverQueries();
    const check::Proof proof = prover.converges(policy, checked.coordination, check::Prover::Effort::Full);
    const auto took =
        std::chrono::duration_cast<std::chrono::milliseconds>(std::chrono::steady_clock::now() - start);
    fmt::print("{} {}: {} [{} queries, {} ms]\n", checked.name, policy.name, wordsFor(proof),
               prover.solverQueries() - before, took.count());
    for (unsigned index = 0; index < checked.invariants.size(); ++index)
      fmt::print("{}::{} {}: {}\n", checked.name, checked.invariants[index].name, policy.name,
                 wordsFor(prover.keeps(index, policy, checked.coordination)));
  }
}

} // namespace

int main(int count, char **words) {
  const std::vector<std::string> arguments(words + 1, words + count);
  const auto flags = std::ranges::find(arguments, "--");
  if (flags == arguments.begin()) return 2;
  llvm::SmallString<128> directory;
  if (llvm::sys::fs::current_path(directory)) return 2;

  frontend::Request request{
      .file = arguments.front(), .directory = directory.str().str(), .command = {"clang++", "-std=c++20"}};
  if (flags != arguments.end()) request.command.insert(request.command.end(), flags + 1, arguments.end());
  request.command.push_back(request.file);
  const frontend::Translation translation = frontend::translate(request);
  for (const frontend::Problem &problem : translation.problems)
    if (problem.severity == frontend::Problem::Severity::Error) {
      fmt::print(stderr, "line {}: {}\n", problem.location.line, problem.message);
      return 2;
    }
  for (const auto &checked : translation.classes) proveClaims(*checked, {arguments.begin() + 1, flags});
  return 0;
}
