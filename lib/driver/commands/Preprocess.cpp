#include "driver/commands/Preprocess.h"

#include "Build.h"
#include "driver/base/FileAccess.h"

#include "clang/Frontend/CompilerInstance.h"
#include "clang/Frontend/FrontendAction.h"
#include "clang/Lex/HeaderSearchOptions.h"
#include "clang/Lex/Preprocessor.h"
#include "clang/Tooling/Tooling.h"

namespace crdt::driver {
namespace {

enum class SystemHeaders : std::uint8_t { Read, LeftOut };
using UsePreprocessor = llvm::function_ref<void(clang::Preprocessor &)>;

class PreprocessAction : public clang::PreprocessorFrontendAction {
public:
  PreprocessAction(SystemHeaders systemHeaders, UsePreprocessor use)
      : systemHeaders(systemHeaders), use(use) {}

private:
  bool BeginInvocation(clang::CompilerInstance &compiler) override {
    compiler.getDependencyOutputOpts() = {};
    if (systemHeaders == SystemHeaders::Read) return true;
    compiler.getDiagnostics().setSuppressAllDiagnostics(true);
    clang::HeaderSearchOptions &search = compiler.getHeaderSearchOpts();
    search.UseBuiltinIncludes = search.UseStandardSystemIncludes = search.UseStandardCXXIncludes = false;
    std::erase_if(search.UserEntries, [](const clang::HeaderSearchOptions::Entry &entry) {
      return entry.Group != clang::frontend::Quoted && entry.Group != clang::frontend::Angled;
    });
    return true;
  }

  void ExecuteAction() override { use(getCompilerInstance().getPreprocessor()); }

  SystemHeaders systemHeaders;
  UsePreprocessor use;
};

/// Gives whether there was no error.
bool preprocess(const Command &command, const std::vector<std::string> &extraFlags,
                SystemHeaders systemHeaders, UsePreprocessor use) {
  std::vector<std::string> arguments = command.arguments;
  arguments.insert(arguments.end() - 1, extraFlags.begin(), extraFlags.end());
  arguments.insert(arguments.begin() + 1, {"-fsyntax-only", "-fno-caret-diagnostics", "-w", "-DCRDT_CHECKING",
                                           "-resource-dir=" + std::string(build::clangResourceDirectory)});
  const llvm::IntrusiveRefCntPtr<llvm::vfs::FileSystem> disk = llvm::vfs::createPhysicalFileSystem();
  if (disk->setCurrentWorkingDirectory(command.directory)) return false;
  const auto manager = llvm::makeIntrusiveRefCnt<clang::FileManager>(clang::FileSystemOptions(), disk);
  clang::DiagnosticConsumer errors;
  clang::tooling::ToolInvocation invocation(arguments, std::make_unique<PreprocessAction>(systemHeaders, use),
                                            manager.get());
  invocation.setDiagnosticConsumer(&errors);
  return invocation.run() && errors.getNumErrors() == 0;
}

/// Keeps CRDT_TYPE from expanding, so that its name shows among the tokens even where the project has its own
/// copy of the annotations header.
class MarkKeeper : public clang::PPCallbacks {
public:
  explicit MarkKeeper(clang::Preprocessor &preprocessor) : preprocessor(preprocessor) {}

  void MacroDefined(const clang::Token &name, const clang::MacroDirective *) override {
    if (clang::IdentifierInfo *identifier = name.getIdentifierInfo(); identifier->isStr("CRDT_TYPE"))
      preprocessor.getMacroInfo(identifier)->DisableMacro();
  }

private:
  clang::Preprocessor &preprocessor;
};

} // namespace

std::optional<std::vector<std::string>> filesReadBy(const Command &command,
                                                    const std::vector<std::string> &extraFlags) {
  std::vector<std::string> files;
  const auto listFiles = [&](clang::Preprocessor &preprocessor) {
    preprocessor.SetMacroExpansionOnlyInDirectives();
    preprocessor.EnterMainSourceFile();
    preprocessor.LexTokensUntilEOF();
    const clang::SourceManager &sources = preprocessor.getSourceManager();
    for (const auto &file : llvm::make_range(sources.fileinfo_begin(), sources.fileinfo_end()))
      files.push_back(absolutePath(file.first.getName(), command.directory));
  };
  if (!preprocess(command, extraFlags, SystemHeaders::Read, listFiles)) return std::nullopt;
  return files;
}

std::map<std::string, LinesOfCode> linesOfCodeIn(const Command &command,
                                                 const std::vector<std::string> &extraFlags,
                                                 const std::set<std::string> &classNames) {
  std::map<std::string, LinesOfCode> byPath;
  preprocess(command, extraFlags, SystemHeaders::LeftOut, [&](clang::Preprocessor &preprocessor) {
    preprocessor.SetSuppressIncludeNotFoundError(true);
    preprocessor.addPPCallbacks(std::make_unique<MarkKeeper>(preprocessor));
    preprocessor.EnterMainSourceFile();
    const clang::SourceManager &sources = preprocessor.getSourceManager();
    llvm::DenseMap<clang::FileID, LinesOfCode *> byId;
    bool followsClassKey = false;
    clang::Token token;
    for (preprocessor.Lex(token); token.isNot(clang::tok::eof); preprocessor.Lex(token)) {
      const auto [id, offset] = sources.getDecomposedExpansionLoc(token.getLocation());
      const clang::OptionalFileEntryRef file = sources.getFileEntryRefForID(id);
      if (!file || token.isAnnotation()) continue;
      LinesOfCode *&lines = byId[id];
      if (!lines) lines = &byPath[realPath(absolutePath(file->getName(), command.directory))];
      const unsigned line = sources.getLineNumber(id, offset);
      lines->all.insert(lines->all.end(), line);
      const llvm::StringRef name =
          token.is(clang::tok::identifier) ? token.getIdentifierInfo()->getName() : "";
      if (name == "CRDT_TYPE" || (followsClassKey && classNames.contains(name.str())))
        lines->declaringClass.insert(line);
      followsClassKey = token.isOneOf(clang::tok::kw_class, clang::tok::kw_struct) ||
                        (followsClassKey && !name.empty()); // An export macro may stand before the name.
    }
  });
  return byPath;
}

} // namespace crdt::driver
