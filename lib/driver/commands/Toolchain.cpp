#include "driver/commands/Toolchain.h"

#include "Build.h"
#include "driver/base/FileAccess.h"
#include "driver/commands/BuildCommand.h"
#include "driver/commands/RecordingFileSystem.h"
#include "frontend/parse/SilentDriver.h"

#include "clang/Basic/Diagnostic.h"
#include "clang/Basic/TargetInfo.h"
#include "clang/Driver/ToolChain.h"
#include "clang/Frontend/CompilerInvocation.h"
#include "clang/Lex/HeaderSearchOptions.h"
#include "clang/Lex/PreprocessorOptions.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Config/llvm-config.h"
#include "llvm/Option/ArgList.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Program.h"

#if LLVM_VERSION_MAJOR >= 22
#include "clang/Options/Options.h"
#else
#include "clang/Driver/Options.h"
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

std::vector<CompilerFlag> parseFlags(llvm::ArrayRef<std::string> words,
                                     unsigned visibility = clangOptions::ClangOption) {
  unsigned missingAt = 0, missing = 0;
  const llvm::opt::InputArgList list =
      getDriverOptTable().ParseArgs(pointersTo(words), missingAt, missing, llvm::opt::Visibility(visibility));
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
                                       "-include-pch",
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
      if (exists(header)) flag.words = {"-Xclang", "-include", "-Xclang", header};
    } else if (flag.option.matches(OPT_include) &&
               (exists(flag.value + ".gch") || exists(flag.value + ".pch"))) {
      flag.words = {"-Xclang", "-include", "-Xclang", flag.value};
    }
    kept.push_back(std::move(flag));
  }
  return kept;
}

/// Clang's spelling of one of cl's flags. Nothing for one that does not bear on what the code means.
Words respellClFlag(const CompilerFlag &flag) {
  using namespace clangOptions;
  if (flag.option.matches(OPT__SLASH_std)) {
    if (!flag.value.starts_with("c++")) return {};
    return {"-std=" + (flag.value == "c++latest" || flag.value == "c++23preview" ? "c++2b" : flag.value)};
  }
  if (flag.option.matches(OPT_D)) { // cl takes `#` for `=`.
    std::string definition = flag.value;
    if (const std::size_t at = definition.find_first_of("#="); at != std::string::npos) definition[at] = '=';
    return {"-D", definition};
  }
  if (flag.option.matches(OPT__SLASH_clang)) return {flag.value};
  if (flag.option.matches(OPT__SLASH_imsvc)) return {"-isystem", flag.value};
  if (flag.option.matches(OPT__SLASH_winsysroot)) return {"-Xmicrosoft-windows-sys-root", flag.value};
  if (flag.option.matches(OPT__SLASH_J)) return {"-funsigned-char"};
  if (flag.isAnyOf({OPT__SLASH_MDd, OPT__SLASH_MTd, OPT__SLASH_LDd})) return {"-D_DEBUG"};
  return flag.option.hasVisibilityFlag(ClangOption) ? flag.words : Words();
}

Words respellClFlags(Words words, const std::string &file) {
  // cl would take the `/Users/me/a.cpp` of another system for the flag /U.
  for (std::string &word : words)
    if (word.starts_with('/') && (word == file || hasCxxExtension(word)) && llvm::sys::fs::exists(word))
      word = "input.cpp";
  Words respelled;
  for (const CompilerFlag &flag : parseFlags(words, clangOptions::CLOption))
    if (!flag.isAnyOf({clangOptions::OPT_INPUT, clangOptions::OPT_UNKNOWN, clangOptions::OPT__DASH_DASH}))
      llvm::append_range(respelled, respellClFlag(flag));
  return respelled;
}

/// The build's flags and the user's extra ones, in Clang's spelling.
llvm::Expected<BuildCommand> readAllFlags(const std::string &file, const std::string &directory,
                                          Words arguments, const ExtraFlags &extra) {
  const auto saysCl = [](const Words &words) { return llvm::is_contained(words, "--driver-mode=cl"); };
  llvm::Expected<BuildCommand> build =
      readBuildCommand(std::move(arguments), directory, saysCl(extra.before) || saysCl(extra.after));
  if (!build) return build;
  Words &flags = build->flags;
  flags.erase(std::ranges::find(flags, "--"), flags.end());
  if (build->takesClFlags) flags = respellClFlags(std::move(flags), file);
  for (const Words *words : {&extra.before, &extra.after}) {
    Words listed{"-w"}; // So that no word is taken for a compiler.
    llvm::append_range(listed, *words);
    llvm::Expected<BuildCommand> added = readBuildCommand(std::move(listed), directory);
    if (!added) return added;
    for (std::string &word : added->flags)
      if (build->takesClFlags && looksLikeClFlag(word))
        if (const Words respelled = respellClFlags({word}, file); !respelled.empty())
          word = llvm::join(respelled, "");
    flags.insert(words == &extra.before ? flags.begin() : flags.end(), added->flags.begin(),
                 added->flags.end());
    llvm::append_range(build->responseFiles, added->responseFiles);
  }
  return build;
}

/// A word that Clang takes for an input, and that is none.
llvm::Error checkInput(const std::string &word, const Command &command, bool fromBuild) {
  if (looksLikeClFlag(word))
    return failure(fmt::format("'{}' looks like a flag for cl, but the compiler is not known to be cl: add "
                               "--extra-arg-before=--driver-mode=cl",
                               word));
  if (!fromBuild && hasCxxExtension(word) && absolutePath(word, command.directory) != command.file)
    return failure(
        fmt::format("'{}' stands among the compiler's flags: files to check go before '--'", word));
  return llvm::Error::success();
}

/// Whether the code means something else once the flag is dropped.
bool changesMeaning(const CompilerFlag &flag) {
  return startsWithAny(flag.words[0], {"-fsingle-precision-constant", "-funsigned-bitfields",
                                       "-fno-signed-bitfields", "-fexec-charset=", "-fwide-exec-charset=",
                                       "-mint8", "-include-pch", "-fshort-double", "--target=", "-target"});
}

/// `c++` and `cc` are links to the compiler that they stand for.
std::string realNameOf(const std::string &compiler) {
  std::string name = llvm::sys::path::filename(compiler).str();
  if (name != "c++" && name != "cc") return name;
  const llvm::ErrorOr<std::string> path = llvm::sys::findProgramByName(compiler);
  return path ? llvm::sys::path::filename(realPath(*path)).str() : name;
}

/// The driver looks for a standard library beside the compiler, so a toolchain of the user's own is kept.
Words compilerFor(const BuildCommand &build) {
  const std::string &compiler = build.compiler;
  const std::string real = llvm::sys::path::is_absolute(compiler) ? realPath(compiler) : "";
  const llvm::StringRef name = llvm::sys::path::filename(real);
  const bool isOwn = (name.contains("clang") || name.contains("g++") || name.contains("gcc")) &&
                     !real.starts_with("/usr/bin/") && llvm::sys::fs::exists(real);
  Words words{isOwn ? real : std::string(crdt::build::llvmToolsDirectory) + "/clang++", "--driver-mode=g++"};
  const std::string target = clang::driver::ToolChain::getTargetAndModeFromProgramName(compiler).TargetPrefix;
  if (build.takesClFlags) words.emplace_back("--target=x86_64-pc-windows-msvc");
  if (llvm::Triple(target).getArch() != llvm::Triple::UnknownArch) words.push_back("--target=" + target);
  return words;
}

std::optional<ResolvedFlags> askDriver(const std::string &directory, Words arguments) {
  arguments.insert(arguments.end(), {"-w", "-fno-color-diagnostics", "-x", "c++", "-"});
  const auto files = llvm::makeIntrusiveRefCnt<RecordingFileSystem>(directory);
  Words frontEndFlags;
  frontend::SilentDriver driver;
  const auto invocation = driver.invocationOf(arguments, files, &frontEndFlags);
  if (!invocation) return std::nullopt;
#if LLVM_VERSION_MAJOR >= 21
  clang::TargetOptions &targetOptions = invocation->getTargetOpts();
#else
  const auto targetOptions = std::make_shared<clang::TargetOptions>(invocation->getTargetOpts());
#endif
  const llvm::IntrusiveRefCntPtr<clang::TargetInfo> target =
      clang::TargetInfo::CreateTargetInfo(driver.diagnostics(), targetOptions);
  if (driver.diagnostics().hasErrorOccurred()) return std::nullopt;

  const clang::HeaderSearchOptions &search = invocation->getHeaderSearchOpts();
  const clang::PreprocessorOptions &preprocessor = invocation->getPreprocessorOpts();
  ResolvedFlags path{.forcedIncludes = preprocessor.Includes,
                     .frontEndFlags = std::move(frontEndFlags),
                     .driverFiles = files->opened};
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

const std::optional<ResolvedFlags> &Toolchain::ask(const std::string &directory, const Words &arguments) {
  const auto [answer, isNew] = answers.try_emplace({directory, arguments});
  if (isNew) answer->second = askDriver(directory, arguments);
  return answer->second;
}

llvm::Expected<Command> Toolchain::clean(const std::string &file, const std::string &directory,
                                         Words arguments, const ExtraFlags &extra) {
  const bool fromBuild = namesCompiler(arguments);
  llvm::Expected<BuildCommand> build = readAllFlags(file, directory, std::move(arguments), extra);
  if (!build) return build.takeError();
  const auto [compiler, isNew] = realCompilers.try_emplace(build->compiler);
  if (isNew) compiler->second = realNameOf(build->compiler);
  Command command{.file = file,
                  .directory = directory,
                  .arguments = compilerFor(*build),
                  .compiler = compiler->second,
                  .flagFiles = std::move(build->responseFiles)};
  std::vector<CompilerFlag> flags = withoutPrecompiled(parseFlags(build->flags), directory);
  const auto noteIgnored = [&](const CompilerFlag &flag) {
    if (changesMeaning(flag)) command.ignoredFlags.push_back(llvm::join(flag.words, " "));
  };
  for (const CompilerFlag &flag : flags) {
    if (flag.option.matches(clangOptions::OPT_INPUT))
      if (llvm::Error error = checkInput(flag.value, command, fromBuild)) return error;
    if (isBesideThePoint(flag)) noteIgnored(flag);
  }
  std::erase_if(flags, isBesideThePoint);

  // Clang knows some of GCC's flags but not all of their values. A standard that it lacks is left to fail.
  const auto isStandard = [](const CompilerFlag &flag) {
    return flag.isAnyOf({clangOptions::OPT_std_EQ, clangOptions::OPT_ansi});
  };
  const auto isDoubtful = [&](const CompilerFlag &flag) {
    return !isPlainFlag(flag) && !isStandard(flag) && !flag.option.matches(clangOptions::OPT_Xclang) &&
           flag.words[0] != "-Xclang" && !flag.isAnyOf({clangOptions::OPT_include, clangOptions::OPT_config});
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
      if (!ask(directory, next)) {
        noteIgnored(flag);
        continue;
      }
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

ResolvedFlags Toolchain::resolve(const Command &command, const Words &extraFlags) {
  Words words(command.arguments.begin() + 1, command.arguments.end());
  llvm::append_range(words, extraFlags);
  Words question{command.arguments.front()}, folders;
  for (const CompilerFlag &flag : parseFlags(words)) {
    if (isFolderFlag(flag)) folders.push_back(absolutePath(flag.value, command.directory));
    if (!isPlainFlag(flag) && !flag.isAnyOf({clangOptions::OPT_INPUT, clangOptions::OPT_x}))
      llvm::append_range(question, flag.words);
  }
  ResolvedFlags path = ask(command.directory, question).value_or(ResolvedFlags{.isPlain = false});
  path.directories.insert(path.directories.begin(), folders.begin(), folders.end());
  path.directories.push_back(std::string(build::clangResourceDirectory) + "/include");
  path.isPlain &=
      llvm::none_of(path.directories, [](const std::string &folder) { return folder.ends_with(".hmap"); });
  return path;
}

} // namespace crdt::driver
