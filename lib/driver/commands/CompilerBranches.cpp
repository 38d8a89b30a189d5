#include "driver/commands/CompilerBranches.h"

#include "driver/commands/Compilers.h"
#include "driver/commands/IncludeScanner.h"
#include "driver/commands/Preprocess.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringRef.h"

#include <algorithm>
#include <fmt/format.h>
#include <iterator>

namespace crdt::driver {
namespace {

bool asksWhichCompiler(const frontend::Translation &translation, const CompilerFamily &family) {
  for (const auto &[path, text] : translation.sources)
    for (const llvm::StringRef flag : family.disguise)
      if (llvm::StringRef(*text).contains(flag.drop_front(2).split('=').first)) return true;
  return false;
}

std::set<std::string> filesOfClasses(const frontend::Translation &translation) {
  std::set<std::string> files;
  for (const auto &checked : translation.classes) {
    files.insert(checked->location.file);
    files.insert(checked->module.files.begin(), checked->module.files.end());
  }
  return files;
}

} // namespace

CompilerBranches findCompilerBranches(const Command &command, const frontend::Config *config,
                                      const frontend::Translation &translation) {
  const CompilerFamily family = familyOf(command.compiler);
  if (!asksWhichCompiler(translation, family)) return {};
  const std::set<std::string> names = classNamesOf(config), classFiles = filesOfClasses(translation);
  std::vector<std::string> flags = config ? config->flags : std::vector<std::string>();
  std::map<std::string, LinesOfCode> asClang = linesOfCodeIn(command, flags, names);
  // The compiler proper takes these last, after any flags that clang-tidy's command gave it.
  for (const std::string &flag : family.disguise) flags.insert(flags.end(), {"-Xclang", flag});
  std::map<std::string, LinesOfCode> asBuilt = linesOfCodeIn(command, flags, names);
  for (const auto &[file, lines] : asClang) asBuilt.try_emplace(file);

  CompilerBranches found;
  for (const auto &[file, built] : asBuilt) {
    found.filesRead.push_back(file);
    const LinesOfCode &checked = asClang[file];
    std::vector<unsigned> unseen, differing;
    std::ranges::set_difference(built.declaringClass, checked.declaringClass, std::back_inserter(unseen));
    std::ranges::set_symmetric_difference(built.all, checked.all, std::back_inserter(differing));
    for (const unsigned line : unseen)
      found.warnings.push_back(
          {{file, line, 1},
           fmt::format("this class is not checked: {} compiles it, but crdt-check reads the "
                       "file as Clang does; make its #if hold under CRDT_CHECKING too",
                       family.title)});
    if (unseen.empty() && !differing.empty() && classFiles.contains(file))
      found.warnings.push_back({{file, differing.front(), 1},
                                fmt::format("{} and Clang compile different code here, and the verdicts are "
                                            "about Clang's; choose the branch to check with CRDT_CHECKING",
                                            family.title)});
  }
  return found;
}

} // namespace crdt::driver
