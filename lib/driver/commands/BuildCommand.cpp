#include "driver/commands/BuildCommand.h"

#include "driver/base/FileAccess.h"
#include "driver/commands/Compilers.h"
#include "driver/commands/RecordingFileSystem.h"

#include "clang/Driver/Types.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Regex.h"
#include "llvm/Support/StringSaver.h"

#include <array>
#include <fmt/format.h>

namespace crdt::driver {
namespace {

namespace types = clang::driver::types;
using Words = std::vector<std::string>;

/// A flag of another compiler that takes a value, after `=` or as the next word.
struct ForeignFlag {
  llvm::StringRef name;
  llvm::StringRef clangName; ///< What goes before each of the value's parts, which commas separate.
  bool isList = false;
};

/// Of nvcc, and of the compilers of TI, IAR and Arm.
constexpr std::array foreignFlags{ForeignFlag{"-Xcompiler", "", true},
                                  ForeignFlag{"--compiler-options", "", true},
                                  ForeignFlag{"--options-file", "@", true},
                                  ForeignFlag{"-optf", "@", true},
                                  ForeignFlag{"--include-path", "-I", true},
                                  ForeignFlag{"--system-include", "-isystem", true},
                                  ForeignFlag{"--pre-include", "--include=", true},
                                  ForeignFlag{"--cmd_file", "@"},
                                  ForeignFlag{"--via", "@"},
                                  ForeignFlag{"--define", "-D"},
                                  ForeignFlag{"--undefine", "-U"},
                                  ForeignFlag{"--include_path", "-I"},
                                  ForeignFlag{"--preinclude", "--include="}};

Words splitAsShell(llvm::StringRef text) {
  llvm::BumpPtrAllocator allocator;
  llvm::StringSaver saver(allocator);
  llvm::SmallVector<const char *> words;
  llvm::cl::TokenizeGNUCommandLine(text, saver, words);
  return {words.begin(), words.end()};
}

Words respellForeignFlags(const Words &words) {
  Words respelled;
  for (std::size_t i = 0; i < words.size(); ++i) {
    auto [name, value] = llvm::StringRef(words[i]).split('=');
    const auto *flag = std::ranges::find(foreignFlags, name, &ForeignFlag::name);
    if (flag == foreignFlags.end()) {
      respelled.push_back(words[i]);
      continue;
    }
    if (name == words[i] && i + 1 < words.size()) value = words[++i];
    llvm::SmallVector<llvm::StringRef> parts;
    value.split(parts, ',', flag->isList ? -1 : 0, /*KeepEmpty=*/false);
    for (const llvm::StringRef part : parts)
      llvm::append_range(respelled, flag->clangName.empty() ? splitAsShell(part)
                                                            : Words{(flag->clangName + part).str()});
  }
  return respelled;
}

llvm::Error expandResponseFiles(BuildCommand &command, const std::string &directory) {
  Words &words = command.flags;
  if (llvm::none_of(words, [](const std::string &word) { return word.starts_with('@'); }))
    return llvm::Error::success();
  RecordingFileSystem files(directory);
  llvm::BumpPtrAllocator allocator;
  llvm::cl::ExpansionContext expansion(allocator, command.takesClFlags ? llvm::cl::TokenizeWindowsCommandLine
                                                                       : llvm::cl::TokenizeGNUCommandLine);
  llvm::SmallVector<const char *> expanded;
  for (const std::string &word : words) expanded.push_back(word.c_str());
  if (llvm::Error error = expansion.setVFS(&files).setCurrentDir(directory).expandResponseFiles(expanded))
    return error;
  words = respellForeignFlags(Words(expanded.begin(), expanded.end()));
  command.responseFiles = std::move(files.opened);
  // CMake writes a module map only once the build has begun.
  for (const std::string &word : words)
    if (word.starts_with('@') && !word.ends_with(".modmap"))
      return failure(
          fmt::format("cannot read the response file '{}'", absolutePath(word.substr(1), directory)));
  return llvm::Error::success();
}

bool isAssignment(llvm::StringRef word) { return word.contains('=') && !word.split('=').first.contains('/'); }

bool isLauncher(llvm::StringRef word) {
  const llvm::StringRef name = llvm::sys::path::stem(word);
  return isAssignment(word) || name.ends_with("ccache") ||
         llvm::is_contained({"buildcache", "icecc", "icerun", "distcc", "gomacc", "env", "time", "nice",
                             "cmake", "libtool", "xcrun", "rewrapper", "sh", "bash", "dash", "cd"},
                            name);
}

/// The flags that do what a launcher's assignment, such as `CPATH=a:b`, does.
Words flagsOfAssignment(llvm::StringRef word) {
  const auto [variable, folders] = word.split('=');
  Words flags;
  if (variable == "CPATH" || variable == "CPLUS_INCLUDE_PATH")
    for (const llvm::StringRef folder : llvm::split(folders, ':'))
      flags.insert(flags.end(),
                   {variable == "CPATH" ? "-I" : "-isystem", folder.empty() ? "." : folder.str()});
  return flags;
}

/// Takes the launchers and the compiler off the front.
BuildCommand takeCompiler(Words words) {
  if (words.size() >= 3 && llvm::sys::path::stem(words[0]).ends_with("sh") && words[1] == "-c")
    words = splitAsShell(words[2]);
  if (!namesCompiler(words)) return {.flags = std::move(words)};
  const auto isFlag = [](const std::string &word) { return !namesCompiler({word}); };
  auto compiler = std::find_if_not(words.begin(), words.end(), isLauncher);
  // A launcher may have options of its own, as in `nice -n 5 g++`. None of them says how to compile.
  const auto isCompileFlag = [](llvm::StringRef word) {
    return word == "-c" || word == "-x" || word.starts_with("-D") || word.starts_with("-I");
  };
  const auto end = compiler == words.begin() ? std::ranges::find_if(words, isFlag)
                                             : std::ranges::find_if(words, isCompileFlag);
  if (const auto known = std::find_if(std::min(compiler, end), end, isKnownCompiler); known != end)
    compiler = known;
  BuildCommand command;
  const bool isNamed = compiler != words.end() && !isFlag(*compiler);
  if (isNamed) command.compiler = *compiler;
  command.flags.assign(compiler + (isNamed ? 1 : 0), words.end());
  auto insertion = std::ranges::find(command.flags, "--");
  for (const std::string &word : llvm::make_range(words.begin(), compiler))
    for (const std::string &flag : flagsOfAssignment(word))
      insertion = command.flags.insert(insertion, flag) + 1;
  return command;
}

types::ID typeByExtension(llvm::StringRef file) {
  const llvm::StringRef extension = llvm::sys::path::extension(file).substr(1);
  const types::ID type = types::lookupTypeForExtension(extension);
  if (type != types::TY_INVALID) return type;
  const bool isCxx =
      llvm::is_contained({"cpp", "cxx", "cc", "ixx", "hpp", "h++", "hp", "inl", "ipp", "tcc", "tpp"},
                         llvm::StringRef(extension.lower()));
  return isCxx ? types::TY_CXX : types::TY_INVALID;
}

/// The type that the flags give `file`, or TY_Nothing if they leave that to its name. `-x` counts for the
/// files after it, and Intel's compilers also name a processor with it.
types::ID typeByFlags(const std::string &file, const std::string &directory, const BuildCommand &command) {
  types::ID type = types::TY_Nothing;
  const Words &flags = command.flags;
  for (std::size_t i = 0; i < flags.size(); ++i) {
    llvm::StringRef word = flags[i];
    if (command.takesClFlags) {
      if (word.substr(1) == "TC" || word.substr(1).starts_with("Tc")) type = types::TY_C;
      if (word.substr(1) == "TP" || word.substr(1).starts_with("Tp")) type = types::TY_CXX;
    } else if (word.consume_front("-x") || word.consume_front("--language") || word.consume_front("--x")) {
      if (!word.consume_front("=") && word.empty() && i + 1 < flags.size()) word = flags[++i];
      const types::ID named = types::lookupTypeForTypeSpecifier(word.str().c_str());
      if (named != types::TY_INVALID) type = named;
    } else if (word.ends_with(llvm::sys::path::filename(file)) && absolutePath(word, directory) == file) {
      break;
    }
  }
  return type;
}

} // namespace

llvm::Expected<BuildCommand> readBuildCommand(Words words, const std::string &directory, bool isCl) {
  BuildCommand command = takeCompiler(std::move(words));
  command.takesClFlags = isCl || familyOf(command.compiler).takesClFlags ||
                         llvm::is_contained(command.flags, "--driver-mode=cl");
  command.flags = respellForeignFlags(command.flags);
  if (llvm::Error error = expandResponseFiles(command, directory)) return error;
  return command;
}

bool looksLikeClFlag(const std::string &word) {
  static const llvm::Regex form("^/([DU]([A-Za-z0-9_]*|[A-Za-z0-9_]+[=#].*)|FI.*|std:.*)$");
  return word.starts_with('/') && form.match(word) && !llvm::sys::fs::exists(word);
}

bool namesCompiler(const Words &words) {
  return !words.empty() && !words[0].starts_with('-') && !words[0].starts_with('@') &&
         !looksLikeClFlag(words[0]);
}

SourceLanguage languageOf(const std::string &file, const std::string &directory, const Words &words) {
  // A response file that cannot be read is reported when the file's turn comes.
  const BuildCommand command =
      llvm::expectedToOptional(readBuildCommand(words, directory)).value_or(takeCompiler(words));
  types::ID type = typeByFlags(file, directory, command);
  if (type == types::TY_Nothing) {
    type = typeByExtension(file);
    if ((type == types::TY_C || type == types::TY_CHeader) &&
        (familyOf(command.compiler).compilesCAsCxx || llvm::is_contained(command.flags, "--driver-mode=g++")))
      type = types::TY_CXX;
  }
  if (!types::isCXX(type)) return SourceLanguage::Other;
  return types::isCuda(type) || types::isHIP(type) || types::isObjC(type) ? SourceLanguage::CxxDialect
                                                                          : SourceLanguage::Cxx;
}

bool hasCxxExtension(llvm::StringRef file) {
  return llvm::is_contained(
      {".cpp", ".cc", ".cxx", ".c++", ".C", ".cp", ".CPP", ".CC", ".CXX", ".cppm", ".ixx"},
      llvm::sys::path::extension(file));
}

} // namespace crdt::driver
