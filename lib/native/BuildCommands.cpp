#include "native/BuildCommands.h"

#include "native/Flags.h"

#include <fmt/format.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/MemoryBuffer.h>
#include <llvm/Support/Regex.h>

namespace crdt::native {
namespace {

std::string shellWords(const std::vector<std::string> &words) {
  std::string line;
  for (const std::string &word : words) {
    const auto isPlain = [](char c) { return llvm::isAlnum(c) || llvm::StringRef("+,-./:=@_").contains(c); };
    line += !word.empty() && llvm::all_of(word, isPlain)
                ? " " + word
                : " '" + llvm::join(llvm::split(word, '\''), "'\\''") + "'";
  }
  return line;
}

/// Whether a function of the class's files has `throw(Error)`, which only Clang still takes in C++17.
bool listsExceptions(const ir::Class &checked) {
  const llvm::Regex list("(\\)|const)[[:space:]]*throw[[:space:]]*\\([^)]");
  return llvm::any_of(checked.module.files, [&](const std::string &file) {
    const auto text = llvm::MemoryBuffer::getFile(file);
    return text && list.match((*text)->getBuffer());
  });
}

} // namespace

std::string commandToBuild(const ir::Class &checked, const BuildRecipe &recipe, const std::string &flags) {
  constexpr std::string_view annotations = " -I FOLDER_THAT_HOLDS_crdt/annotations.h";
  // What only the rest of another source calls need not be linked.
  const bool hasSources = !recipe.included.empty() || !recipe.apart.empty();
  const std::string_view sections = hasSources ? " -ffunction-sections -fdata-sections" : "";
  std::string line, objects;
  for (const auto &[number, step] : llvm::enumerate(recipe.apart)) {
    const std::string object = fmt::format("source{}.o", number + 1);
    line += fmt::format("c++{}{}{} && ", annotations, sections, shellWords(flagsForObject(step, object)));
    objects += " " + object;
  }
  const std::string compiler = hasOldStandard(recipe) && listsExceptions(checked)
                                   ? shellWords({recipe.command.front()}).substr(1)
                                   : "c++";
  return line + fmt::format("{}{}{} THIS_FILE{}{}{}{} && ./a.out", compiler, flags, annotations, objects,
                            sections, hasSources ? " -Wl,--gc-sections" : "", shellWords(recipe.link));
}

} // namespace crdt::native
