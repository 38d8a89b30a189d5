#include "tidy/RecoverCommand.h"

#include "clang/Basic/TargetInfo.h"
#include "clang/Frontend/CompilerInvocation.h"
#include "clang/Lex/HeaderSearch.h"
#include "clang/Lex/HeaderSearchOptions.h"
#include "clang/Lex/Preprocessor.h"
#include "clang/Lex/PreprocessorOptions.h"

namespace crdt::tidy {
namespace {

/// The options that bear on what the code means, as flags of the compiler proper.
std::vector<std::string> frontEndFlags(clang::Preprocessor &preprocessor) {
  clang::CompilerInvocation invocation;
  // Its constructor leaves some options uninitialized.
  clang::CompilerInvocation::CreateFromArgs(invocation, {"-xc++"}, preprocessor.getDiagnostics());
  invocation.getFrontendOpts().Inputs.clear();
  invocation.getLangOpts() = preprocessor.getLangOpts();
  invocation.getTargetOpts() = preprocessor.getTargetInfo().getTargetOpts();
  invocation.getHeaderSearchOpts() = preprocessor.getHeaderSearchInfo().getHeaderSearchOpts();
  clang::PreprocessorOptions &options = invocation.getPreprocessorOpts() = preprocessor.getPreprocessorOpts();
  // clang-tidy defines __clang_analyzer__, and we check the code that ships.
  options.SetUpStaticAnalyzer = false;
  // CMake names a precompiled header's source too, and only that shows the marks.
  if (!options.Includes.empty()) options.ImplicitPCHInclude.clear();
  return invocation.getCC1CommandLine();
}

} // namespace

driver::Command recoverCommand(clang::Preprocessor &preprocessor) {
  const clang::SourceManager &sources = preprocessor.getSourceManager();
  llvm::vfs::FileSystem &disk = sources.getFileManager().getVirtualFileSystem();
  llvm::SmallString<256> file = sources.getFileEntryRefForID(sources.getMainFileID())->getName();
  sources.getFileManager().makeAbsolutePath(file);
  const llvm::ErrorOr<std::string> directory = disk.getCurrentWorkingDirectory();

  driver::Command command{std::string(file), directory ? *directory : "/", {"clang++", "-nostdinc"}};
  std::vector<std::string> &arguments = command.arguments;
  // The compiler proper has no flag to switch exceptions off once the driver has switched them on.
  if (!preprocessor.getLangOpts().CXXExceptions) arguments.emplace_back("-fno-exceptions");
  arguments.push_back("--target=" + preprocessor.getTargetInfo().getTriple().str());
  for (std::string &flag : frontEndFlags(preprocessor)) {
    arguments.emplace_back("-Xclang");
    arguments.push_back(std::move(flag));
  }
  arguments.insert(arguments.end(), {"-x", "c++", command.file});
  return command;
}

} // namespace crdt::tidy
