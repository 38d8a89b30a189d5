// Runs the prover on the claims of a file, with no search before it that could hide a wrong proof.
//
// usage: prove-only FILE [--time-limit=SECONDS] [NAMESPACE=POLICY...]
//
// With questions, it asks only those, about the class in each namespace.
#include "frontend/Frontend.h"
#include "prove/Prover.h"

#include <fmt/format.h>
#include <llvm/ADT/ArrayRef.h>
#include <llvm/ADT/SmallString.h>
#include <llvm/Support/FileSystem.h>

#include <chrono>

namespace {

using namespace crdt;

const char *wordFor(const prove::Proof &proof) { return proof.proved() ? "proved" : "open"; }

void proveClaims(const ir::Class &checked, const std::vector<std::string> &policies, bool withProperties,
                 std::chrono::seconds timeLimit) {
  prove::Prover prover(checked, {.time = timeLimit}, nullptr);
  for (const std::string &name : policies) {
    const ir::Policy policy = ir::findPolicy(name).value_or(ir::policies.front());
    const prove::Proof proof = prover.converges(policy, checked.coordination, prove::Prover::Effort::Full);
    fmt::print("{} {}: {}.\n", checked.name, policy.name, wordFor(proof));
    if (!withProperties) continue;
    for (const ir::Property property : checked.properties())
      fmt::print("{}::{} {}: {}.\n", checked.name, checked.nameOf(property), policy.name,
                 wordFor(prover.keeps(property, policy, checked.coordination)));
  }
}

} // namespace

int main(int count, char **words) {
  llvm::SmallString<128> directory;
  if (count < 2 || llvm::sys::fs::current_path(directory)) return 2;
  std::map<llvm::StringRef, std::vector<std::string>> questions;
  unsigned seconds = 3600;
  for (const llvm::StringRef word : llvm::ArrayRef(words + 2, words + count)) {
    const auto [name, value] = word.split('=');
    if (name != "--time-limit")
      questions[name].push_back(value.str());
    else if (value.getAsInteger(10, seconds))
      return 2;
  }
  const auto namespaceOf = [](llvm::StringRef name) { return name.split("::").first; };

  frontend::Request request{words[1], directory.str().str(), {"clang++", "-std=c++20", words[1]}};
  request.wanted = [&](const std::string &name, const ir::Location &) {
    return questions.empty() || questions.contains(namespaceOf(name));
  };
  const frontend::Translation translation = frontend::translate(request);
  for (const frontend::Problem &problem : translation.problems)
    if (problem.severity == frontend::Problem::Severity::Error) {
      fmt::print(stderr, "line {}: {}\n", problem.location.line, problem.message);
      return 2;
    }
  for (const auto &checked : translation.classes)
    proveClaims(*checked, questions.empty() ? checked->claims : questions[namespaceOf(checked->name)],
                questions.empty(), std::chrono::seconds(seconds));
  return 0;
}
