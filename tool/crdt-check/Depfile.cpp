#include "Depfile.h"

#include "driver/base/FileAccess.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

#include <fmt/format.h>

namespace crdt::command {
namespace {

/// A backslash goes before each of the `special` letters, and doubles those that stand before it.
std::string escapedForMake(llvm::StringRef path, llvm::StringRef special) {
  std::string text;
  std::size_t backslashes = 0;
  for (const char letter : path) {
    if (special.contains(letter)) text.append(backslashes + 1, '\\');
    if (letter == ';') text.append(3, '\\'); // Make takes backslashes off a semicolon twice.
    text.append(letter == '$' ? 2 : 1, letter);
    backslashes = letter == '\\' ? backslashes + 1 : 0;
  }
  return text;
}

} // namespace

llvm::Error writeDepfile(const std::string &path, const std::string &target,
                         const std::set<std::string> &dependencies) {
  const llvm::StringRef stem = llvm::StringRef(path).drop_back(llvm::sys::path::extension(path).size());
  std::string rule = escapedForMake(target.empty() ? stem : llvm::StringRef(target), " \t#:%") + ":";
  std::vector<std::string> existing;
  llvm::copy_if(dependencies, std::back_inserter(existing),
                [](const std::string &file) { return llvm::sys::fs::exists(file); });
  // Make takes `target: a=b` for the setting of a variable, and no escape prevents that.
  if (!existing.empty() && llvm::is_contained(existing.front(), '='))
    existing.insert(existing.begin(), "/dev/null");
  for (const std::string &file : existing) {
    if (llvm::is_contained(file, '\n'))
      return driver::failure(fmt::format("cannot write '{}': Make has no way to spell '{}'", path, file));
    rule += " \\\n  " + escapedForMake(file, " \t#:|");
  }
  return driver::writeFile(path, rule + "\n");
}

} // namespace crdt::command
