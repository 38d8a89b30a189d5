#include "driver/commands/Toolchain.h"

#include "Build.h"
#include "driver/base/FileAccess.h"

#include "clang/Basic/Diagnostic.h"
#include "clang/Basic/TargetInfo.h"
#include "clang/Driver/ToolChain.h"
#include "clang/Frontend/CompilerInvocation.h"
#include "clang/Lex/HeaderSearchOptions.h"
#include "clang/Lex/PreprocessorOptions.h"
#include "llvm/Config/llvm-config.h"
#include "llvm/Option/ArgList.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/VirtualFileSystem.h"

#if LLVM_VERSION_MAJOR >= 22
#include "clang/Driver/CreateInvocationFromArgs.h"
#include "clang/Options/Options.h"
#else
#include "clang/Driver/Options.h"
#include "clang/Frontend/Utils.h"
#endif

#include <fmt/format.h>

namespace crdt::driver {
namespace {

#if LLVM_VERSION_MAJOR >= 22
using clang::getDriverOptTable;
namespace clangOptions = clang::options;
#else
using clang::driver::getDriverOptTable;
namespace clangOptions = clang::driver::options;
#endif

using Words = std::vector<std::string>;

/// One option with its values, spelled canonically.
struct CompilerFlag {
  llvm::opt::Option option;
  Words words;
  std::string value;

  bool isAnyOf(std::initializer_list<unsigned> ids) const {
    return llvm::any_of(ids, [&](unsigned id) { return option.matches(id); });
  }
};

bool startsWithAny(llvm::StringRef text, std::initializer_list<llvm::StringRef> prefixes) {
  return llvm::any_of(prefixes, [&](llvm::StringRef prefix) { return text.starts_with(prefix); });
}

std::vector<const char *> pointersTo(llvm::ArrayRef<std::string> words) {
  std::vector<const char *> pointers;
  for (const std::string &word : words) pointers.push_back(word.c_str());
  return pointers;
}

std::vector<CompilerFlag> parseFlags(llvm::ArrayRef<std::string> words) {
  unsigned missingAt = 0, missing = 0;
  const llvm::opt::InputArgList list = getDriverOptTable().ParseArgs(
      pointersTo(words), missingAt, missing, llvm::opt::Visibility(clangOptions::ClangOption));
  std::vector<CompilerFlag> flags;
  for (const llvm::opt::Arg *argument : list) {
    llvm::opt::ArgStringList spelled;
    argument->render(list, spelled);
    flags.push_back({argument->getOption(), Words(spelled.begin(), spelled.end()),
                     argument->getNumValues() ? argument->getValue() : ""});
  }
  return flags;
}

bool isFolderFlag(const CompilerFlag &flag) {
  using namespace clangOptions;
  return flag.isAnyOf({OPT_I, OPT_iquote, OPT_isystem, OPT_idirafter}) &&
         !startsWithAny(flag.value, {"=", "$SYSROOT"});
}

/// Macros and include folders vary from file to file, and Clang's driver need not be asked about them.
bool isPlainFlag(const CompilerFlag &flag) {
  return isFolderFlag(flag) || flag.isAnyOf({clangOptions::OPT_D, clangOptions::OPT_U});
}

/// Whether the flag is dropped: inputs, outputs, warnings, code generation, plug-ins and modules, and
/// whatever Clang does not know.
bool isBesideThePoint(const CompilerFlag &flag) {
  using namespace clangOptions;
  if (flag.option.matches(OPT_Wp_COMMA)) return llvm::StringRef(flag.value).starts_with("-M");
  return flag.option.hasFlag(Unsupported) || flag.option.hasFlag(Ignored) ||
         flag.option.hasFlag(LinkerInput) ||
         flag.isAnyOf({OPT_INPUT, OPT_UNKNOWN, OPT__DASH_DASH, OPT_o, OPT_x, OPT_v, OPT_w, OPT_H,
                       OPT_driver_mode, OPT_Action_Group, OPT_M_Group, OPT_g_Group, OPT_Link_Group,
                       OPT_Wa_COMMA, OPT_mllvm, OPT__HASH_HASH_HASH, OPT_fmodules, OPT_clang_ignored_f_Group,
                       OPT_clang_ignored_gcc_optimization_f_Group}) ||
         (flag.option.matches(OPT_Diag_Group) && !llvm::StringRef(flag.words[0]).starts_with("-Wno-")) ||
         startsWithAny(flag.words[0], {"-pedantic",
                                       "-save-",
                                       "--serialize",
                                       "-serialize",
                                       "-flto",
                                       "-fprofile",
                                       "-fcoverage",
                                       "--coverage",
                                       "-coverage",
                                       "-ftest-coverage",
                                       "-fplugin",
                                       "-fpass-plugin",
                                       "-ftime-",
                                       "-fdiagnostics-",
                                       "-fcolor-",
                                       "-fmodule-output",
                                       "-fmodule-header",
                                       "-fpch-",
                                       "-print-",
                                       "--print-",
                                       "-dump",
                                       "--version",
                                       "--help",
                                       "-help",
                                       "-fsanitize-ignorelist",
                                       "-fsanitize-blacklist"});
}

/// A precompiled header suits only the compiler that made it, so its text is read in its place.
std::vector<CompilerFlag> withoutPrecompiled(std::vector<CompilerFlag> flags, const std::string &directory) {
  using namespace clangOptions;
  const auto exists = [&](const std::string &path) {
    return llvm::sys::fs::exists(absolutePath(path, directory));
  };
  std::vector<CompilerFlag> kept;
  for (std::size_t i = 0; i < flags.size(); ++i) {
    CompilerFlag &flag = flags[i];
    if (flag.option.matches(OPT_Xclang)) {
      if (startsWithAny(flag.value, {"-emit-", "-fno-pch"})) continue;
      if (startsWithAny(flag.value, {"-include-pch", "-load", "-add-plugin", "-plugin"})) {
        ++i;
        continue;
      }
    } else if (flag.option.matches(OPT_include_pch)) {
      const std::string header = llvm::StringRef(flag.value).rsplit('.').first.str();
      if (!exists(header)) continue;
      flag.words = {"-Xclang", "-include", "-Xclang", header};
    } else if (flag.option.matches(OPT_include) &&
               (exists(flag.value + ".gch") || exists(flag.value + ".pch"))) {
      flag.words = {"-Xclang", "-include", "-Xclang", flag.value};
    }
    kept.push_back(std::move(flag));
  }
  return kept;
}

llvm::Error expandResponseFiles(Words &words, const std::string &directory) {
  if (llvm::none_of(words, [](const std::string &word) { return word.starts_with('@'); }))
    return llvm::Error::success();
  llvm::BumpPtrAllocator allocator;
  llvm::cl::ExpansionContext expansion(allocator, llvm::cl::TokenizeGNUCommandLine);
  llvm::SmallVector<const char *> expanded{llvm::ArrayRef<const char *>(pointersTo(words))};
  if (llvm::Error error = expansion.setCurrentDir(directory).expandResponseFiles(expanded)) return error;
  words = Words(expanded.begin(), expanded.end());
  // CMake writes a module map only once the build has begun.
  for (const std::string &word : words)
    if (word.starts_with('@') && !word.ends_with(".modmap"))
      return failure(
          fmt::format("cannot read the response file '{}'", absolutePath(word.substr(1), directory)));
  return llvm::Error::success();
}

/// Takes the launchers and the compiler off the front, and gives the compiler.
std::string takeCompiler(Words &words) {
  const auto isLauncher = [](llvm::StringRef word) {
    const llvm::StringRef name = llvm::sys::path::stem(word);
    return word.contains('=') || name.ends_with("ccache") ||
           llvm::is_contained({"buildcache", "icecc", "icerun", "distcc", "gomacc", "env", "time"}, name);
  };
  const auto isFlag = [](const std::string &word) { return word.starts_with('-') || word.starts_with('@'); };
  const auto flags = std::ranges::find_if(words, isFlag);
  const auto compiler = std::find_if_not(words.begin(), flags, isLauncher);
  std::string name = compiler == flags ? "" : *compiler;
  words.erase(words.begin(), flags);
  return name;
}

/// The driver looks for a standard library beside the compiler, so a toolchain of the user's own is kept.
Words compilerFor(const std::string &compiler) {
  const std::string real = llvm::sys::path::is_absolute(compiler) ? realPath(compiler) : "";
  const llvm::StringRef name = llvm::sys::path::filename(real);
  const bool isOwn = (name.contains("clang") || name.contains("g++") || name.contains("gcc")) &&
                     !real.starts_with("/usr/bin/") && llvm::sys::fs::exists(real);
  Words words{isOwn ? real : std::string(build::llvmToolsDirectory) + "/clang++", "--driver-mode=g++"};
  const std::string target = clang::driver::ToolChain::getTargetAndModeFromProgramName(compiler).TargetPrefix;
  if (llvm::Triple(target).getArch() != llvm::Triple::UnknownArch) words.push_back("--target=" + target);
  return words;
}

bool hasCxxExtension(llvm::StringRef file) {
  return llvm::is_contained(
      {".cpp", ".cc", ".cxx", ".c++", ".C", ".cp", ".CPP", ".CC", ".CXX", ".cppm", ".ixx"},
      llvm::sys::path::extension(file));
}

std::optional<SearchPath> askDriver(const std::string &directory, Words arguments) {
  arguments.insert(arguments.end(), {"-w", "-x", "c++", "-"});
  clang::IgnoringDiagConsumer silence;
#if LLVM_VERSION_MAJOR >= 21
  clang::DiagnosticOptions diagnosticOptions;
#else
  const auto diagnosticOptions = llvm::makeIntrusiveRefCnt<clang::DiagnosticOptions>();
#endif
  clang::CreateInvocationOptions options;
  options.Diags = llvm::makeIntrusiveRefCnt<clang::DiagnosticsEngine>(
      llvm::makeIntrusiveRefCnt<clang::DiagnosticIDs>(), diagnosticOptions, &silence,
      /*ShouldOwnClient=*/false);
  options.VFS = llvm::vfs::createPhysicalFileSystem();
  std::ignore = options.VFS->setCurrentWorkingDirectory(directory);
  const auto invocation = clang::createInvocation(pointersTo(arguments), options);
  if (!invocation) return std::nullopt;
#if LLVM_VERSION_MAJOR >= 21
  clang::TargetOptions &targetOptions = invocation->getTargetOpts();
#else
  const auto targetOptions = std::make_shared<clang::TargetOptions>(invocation->getTargetOpts());
#endif
  const llvm::IntrusiveRefCntPtr<clang::TargetInfo> target =
      clang::TargetInfo::CreateTargetInfo(*options.Diags, targetOptions);
  if (options.Diags->hasErrorOccurred()) return std::nullopt;

  const clang::HeaderSearchOptions &search = invocation->getHeaderSearchOpts();
  const clang::PreprocessorOptions &preprocessor = invocation->getPreprocessorOpts();
  SearchPath path{.forcedIncludes = preprocessor.Includes};
  llvm::append_range(path.forcedIncludes, preprocessor.MacroIncludes);
  path.isPlain = search.VFSOverlayFiles.empty() && preprocessor.ImplicitPCHInclude.empty() &&
                 preprocessor.RemappedFiles.empty() && !target->getTriple().isOSDarwin();
  for (const clang::HeaderSearchOptions::Entry &entry : search.UserEntries) {
    path.directories.push_back(
        absolutePath(entry.IgnoreSysRoot ? entry.Path : search.Sysroot + entry.Path, directory));
    path.isPlain &= !entry.IsFramework;
  }
  return path;
}

} // namespace

const std::optional<SearchPath> &Toolchain::ask(const std::string &directory, const Words &arguments) {
  const auto [answer, isNew] = answers.try_emplace({directory, arguments});
  if (isNew) answer->second = askDriver(directory, arguments);
  return answer->second;
}

llvm::Expected<Command> Toolchain::clean(const std::string &file, const std::string &directory,
                                         Words arguments) {
  const bool fromBuild = namesCompiler(arguments);
  Command command{file, directory, compilerFor(takeCompiler(arguments))};
  if (llvm::Error error = expandResponseFiles(arguments, directory)) return error;
  std::vector<CompilerFlag> flags = withoutPrecompiled(parseFlags(arguments), directory);
  for (const CompilerFlag &flag : flags)
    if (!fromBuild && flag.option.matches(clangOptions::OPT_INPUT) && hasCxxExtension(flag.value) &&
        absolutePath(flag.value, directory) != file)
      return failure(
          fmt::format("'{}' stands among the compiler's flags: files to check go before '--'", flag.value));
  std::erase_if(flags, isBesideThePoint);

  // Clang knows some of GCC's flags but not all of their values. A standard that it lacks is left to fail.
  const auto isStandard = [](const CompilerFlag &flag) {
    return flag.isAnyOf({clangOptions::OPT_std_EQ, clangOptions::OPT_ansi});
  };
  const auto isDoubtful = [&](const CompilerFlag &flag) {
    return !isPlainFlag(flag) && !isStandard(flag) && !flag.option.matches(clangOptions::OPT_Xclang) &&
           flag.words[0] != "-Xclang" && !flag.option.matches(clangOptions::OPT_include);
  };
  Words trial = command.arguments;
  for (const CompilerFlag &flag : flags)
    if (isDoubtful(flag)) llvm::append_range(trial, flag.words);
  const bool takesAll = trial == command.arguments || ask(directory, trial);
  trial = command.arguments;
  // What the build's compiler accepts should not fail on a warning that Clang makes an error by default.
  llvm::append_range(command.arguments, fromBuild ? Words{"-w", "-Wno-everything"} : Words{"-w"});
  if (!fromBuild && llvm::none_of(flags, isStandard)) command.arguments.emplace_back("-std=gnu++20");
  for (const CompilerFlag &flag : flags) {
    if (!takesAll && isDoubtful(flag)) {
      Words next = trial;
      llvm::append_range(next, flag.words);
      if (!ask(directory, next)) continue;
      trial = std::move(next);
    }
    llvm::append_range(command.arguments, flag.words);
  }
  if (!hasCxxExtension(file) || file.ends_with(".ixx"))
    llvm::append_range(
        command.arguments,
        Words{"-x", llvm::sys::path::extension(file).starts_with_insensitive(".h") ? "c++-header" : "c++"});
  command.arguments.push_back(file);
  return command;
}

SearchPath Toolchain::searchPath(const Command &command, const Words &extraFlags) {
  Words words(command.arguments.begin() + 1, command.arguments.end());
  llvm::append_range(words, extraFlags);
  Words question{command.arguments.front()}, folders;
  for (const CompilerFlag &flag : parseFlags(words)) {
    if (isFolderFlag(flag)) folders.push_back(absolutePath(flag.value, command.directory));
    if (!isPlainFlag(flag) && !flag.isAnyOf({clangOptions::OPT_INPUT, clangOptions::OPT_x}))
      llvm::append_range(question, flag.words);
  }
  SearchPath path = ask(command.directory, question).value_or(SearchPath{.isPlain = false});
  path.directories.insert(path.directories.begin(), folders.begin(), folders.end());
  path.directories.push_back(std::string(build::clangResourceDirectory) + "/include");
  path.isPlain &=
      llvm::none_of(path.directories, [](const std::string &folder) { return folder.ends_with(".hmap"); });
  return path;
}

bool compilesCxx(const std::string &file, const Words &arguments) {
  for (std::size_t i = arguments.size(); i-- > 0;) {
    if (!arguments[i].starts_with("-x")) continue;
    const std::string language =
        arguments[i] == "-x" && i + 1 < arguments.size() ? arguments[i + 1] : arguments[i].substr(2);
    if (language != "none") return language.starts_with("c++");
  }
  const llvm::StringRef extension = llvm::sys::path::extension(file);
  if (hasCxxExtension(file) || llvm::is_contained({".hpp", ".hh", ".hxx"}, extension)) return true;
  Words words = arguments;
  return (extension == ".c" || extension == ".h") &&
         llvm::sys::path::filename(takeCompiler(words)).contains("++");
}

bool namesCompiler(const Words &arguments) {
  return !arguments.empty() && !arguments[0].starts_with('-') && !arguments[0].starts_with('@');
}

} // namespace crdt::driver
