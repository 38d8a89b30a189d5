// prove-alone FILE NAMESPACE=POLICY...
//
// Asks the prover about the class in each namespace, without the search. In the command, a history that the
// search finds would hide a false proof.
#include "check/Prover.h"
#include "frontend/Frontend.h"

#include <llvm/ADT/STLExtras.h>
#include <llvm/Support/raw_ostream.h>

int main(int count, char **words) {
  using namespace crdt;
  if (count < 2) return 2;
  const std::vector<llvm::StringRef> questions(words + 2, words + count);
  const auto namespaceOf = [](llvm::StringRef name) { return name.split("::").first; };
  frontend::Request request{words[1], "/", {"clang++", "-std=c++20", "-w", words[1]}};
  request.wanted = [&](const std::string &name, const ir::Location &) {
    return llvm::any_of(questions,
                        [&](llvm::StringRef asked) { return asked.split('=').first == namespaceOf(name); });
  };
  const frontend::Translation translation = frontend::translate(request);
  for (const frontend::Problem &problem : translation.problems) {
    if (problem.severity != frontend::Problem::Severity::Error) continue;
    llvm::errs() << problem.location.line << ": " << problem.message << '\n';
    return 2;
  }
  for (const auto &checked : translation.classes) {
    const check::Limits limits{.time = std::chrono::hours(1)};
    check::Prover prover(*checked, limits, {});
    for (const llvm::StringRef question : questions) {
      const auto [name, policyName] = question.split('=');
      const std::optional<check::Policy> policy = check::findPolicy(policyName);
      if (!policy || name != namespaceOf(checked->name)) continue;
      const check::Proof proof =
          prover.converges(*policy, checked->coordination, check::Prover::Effort::Full);
      llvm::outs() << name << ' ' << policyName
                   << (proof.obstacle ? " open " + proof.obstacle->detail : " proved") << '\n';
    }
  }
  return 0;
}
