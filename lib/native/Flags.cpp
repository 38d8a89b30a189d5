#include "native/Flags.h"

#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/SmallString.h>
#include <llvm/Support/FileSystem.h>
#include <llvm/Support/Path.h>

#include <array>

namespace crdt::native {
namespace {

/// Our part of a generated program needs C++17.
std::string withRecentStandard(llvm::StringRef flag) {
  static constexpr std::array old{"98", "03", "0x", "11", "1y", "14"};
  const auto [language, year] = flag.split("++");
  const bool isOld = flag.ltrim('-').starts_with("std=") && llvm::is_contained(old, year);
  return isOld ? language.str() + "++17" : flag.str();
}

} // namespace

std::string absolutePath(const BuildRecipe &recipe, const std::string &path) {
  llvm::SmallString<256> absolute(path);
  if (!llvm::sys::path::is_absolute(absolute)) {
    absolute = recipe.directory;
    llvm::sys::path::append(absolute, path);
  }
  llvm::sys::path::remove_dots(absolute);
  return absolute.str().str();
}

std::vector<std::string> filesOf(const BuildRecipe &recipe) {
  std::vector<std::string> files{recipe.file};
  for (const std::string &source : recipe.sources)
    if (!llvm::sys::fs::equivalent(source, recipe.file)) files.push_back(source);
  return files;
}

std::vector<std::string> meaningfulFlags(const BuildRecipe &recipe) {
  static constexpr std::array droppedWithValue{"-o", "-x", "-MF", "-MT", "-MQ", "-MJ", "-resource-dir"};
  static constexpr std::array dropped{"-c", "-S", "-E", "--", "-fsyntax-only", "-pg", "--coverage"};
  static constexpr std::array droppedPrefixes{"-W",
                                              "-M",
                                              "-O",
                                              "-g",
                                              "-x",
                                              "-flto",
                                              "-fsanitize",
                                              "-fprofile",
                                              "-pedantic",
                                              "--driver-mode",
                                              "-resource-dir",
                                              "-fno-exceptions",
                                              "-fno-rtti",
                                              "-DCRDT_CHECKING"};
  std::vector<std::string> flags;
  for (std::size_t i = 1; i < recipe.command.size(); ++i) {
    const llvm::StringRef word = recipe.command[i];
    const auto startsWord = [&](llvm::StringRef prefix) { return word.starts_with(prefix); };
    if (llvm::is_contained(droppedWithValue, word))
      ++i;
    else if (!llvm::is_contained(dropped, word) && llvm::none_of(droppedPrefixes, startsWord) &&
             !llvm::sys::fs::equivalent(absolutePath(recipe, word.str()), recipe.file))
      flags.push_back(withRecentStandard(word));
  }
  return flags;
}

} // namespace crdt::native
