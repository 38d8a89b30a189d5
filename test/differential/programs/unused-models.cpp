// Lowers some classes, and prints the library's modelled names that none of them needed.
//
// usage: unused-models [FILE -std=STANDARD NAMESPACE...]...
#include "frontend/Frontend.h"
#include "frontend/library/ModelledLibrary.h"

#include <fmt/format.h>
#include <llvm/ADT/ArrayRef.h>
#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/StringRef.h>

#include <string>

int main(int count, char **words) {
  using namespace crdt;
  for (llvm::ArrayRef<char *> rest(words + 1, words + count); rest.size() >= 2;) {
    const llvm::ArrayRef<char *> namespaces =
        rest.drop_front(2).take_until([](llvm::StringRef word) { return word.contains('/'); });
    frontend::Request request{rest[0], "/", {"clang++", rest[1], "-w", rest[0]}};
    request.wanted = [&](const std::string &name, const ir::Location &) {
      return llvm::is_contained(namespaces, llvm::StringRef(name).split("::").first);
    };
    if (frontend::translate(request).classes.size() != namespaces.size()) {
      fmt::print(stderr, "{} does not have a class in each namespace\n", rest[0]);
      return 2;
    }
    rest = rest.drop_front(2 + namespaces.size());
  }
  for (const std::string &name : frontend::unusedModels()) fmt::print("{}\n", name);
  return 0;
}
