#include "native/Flags.h"

#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/SmallString.h>
#include <llvm/Support/FileSystem.h>
#include <llvm/Support/Path.h>

#include <array>

namespace crdt::native {
namespace {

bool namesOldStandard(llvm::StringRef flag) {
  static constexpr std::array old{"98", "03", "0x", "11", "1y", "14"};
  return flag.ltrim('-').starts_with("std=") && llvm::is_contained(old, flag.split("++").second);
}

void makePathsAbsolute(const CompileStep &step, std::vector<std::string> &flags) {
  for (std::size_t i = 0; i < flags.size(); ++i)
    for (const llvm::StringRef name : {"-I", "-isystem", "-iquote", "-idirafter", "-include", "-imacros"}) {
      if (!llvm::StringRef(flags[i]).starts_with(name)) continue;
      const bool isSeparate = flags[i] == name && i + 1 < flags.size();
      const std::size_t start = isSeparate ? 0 : name.size();
      if (isSeparate) ++i;
      if (const std::string path = absolutePath(step, flags[i].substr(start)); llvm::sys::fs::exists(path))
        flags[i] = flags[i].substr(0, start) + path;
      break;
    }
}

} // namespace

std::string absolutePath(const CompileStep &step, const std::string &path) {
  llvm::SmallString<256> absolute(path);
  if (!llvm::sys::path::is_absolute(absolute)) {
    absolute = step.directory;
    llvm::sys::path::append(absolute, path);
  }
  llvm::sys::path::remove_dots(absolute);
  return absolute.str().str();
}

std::vector<std::string> filesOf(const BuildRecipe &recipe) {
  std::vector<std::string> files{recipe.file};
  llvm::append_range(files, recipe.included);
  return files;
}

std::vector<std::string> meaningfulFlags(const CompileStep &step) {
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
  for (std::size_t i = 1; i < step.command.size(); ++i) {
    const llvm::StringRef word = step.command[i];
    const auto startsWord = [&](llvm::StringRef prefix) { return word.starts_with(prefix); };
    if (llvm::is_contained(droppedWithValue, word))
      ++i;
    else if (!llvm::is_contained(dropped, word) && llvm::none_of(droppedPrefixes, startsWord) &&
             !llvm::sys::fs::equivalent(absolutePath(step, word.str()), step.file))
      flags.push_back(word.str());
  }
  makePathsAbsolute(step, flags);
  return flags;
}

bool hasOldStandard(const CompileStep &step) { return llvm::any_of(step.command, namesOldStandard); }

std::vector<std::string> flagsForGlue(const BuildRecipe &recipe) {
  std::vector<std::string> flags;
  if (hasOldStandard(recipe)) flags = {"-Wno-register", "-Wno-dynamic-exception-spec", "-Wno-increment-bool"};
  for (const std::string &flag : meaningfulFlags(recipe))
    flags.push_back(namesOldStandard(flag) ? flag.substr(0, flag.size() - 2) + "17" : flag);
  return flags;
}

std::vector<std::string> flagsForObject(const CompileStep &step, const std::string &output) {
  std::vector<std::string> flags = meaningfulFlags(step);
  const bool isInC = step.file.ends_with(".c");
  if (isInC) flags.emplace_back("-std=gnu17");
  flags.insert(flags.end(), {"-Dmain=crdtMainOf" + llvm::sys::path::stem(output).str(), "-x",
                             isInC ? "c" : "c++", "-c", step.file, "-o", output});
  return flags;
}

} // namespace crdt::native
