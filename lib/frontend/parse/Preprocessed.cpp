#include "frontend/parse/Preprocessed.h"

#include "frontend/parse/SilentDriver.h"

#include <clang/Basic/TargetInfo.h>
#include <clang/Basic/Version.h>
#include <clang/Frontend/CompilerInstance.h>
#include <clang/Lex/HeaderSearchOptions.h>
#include <clang/Lex/Preprocessor.h>
#include <clang/Lex/PreprocessorOptions.h>
#include <clang/Sema/Sema.h>
#include <fmt/format.h>
#include <llvm/Config/llvm-config.h>
#include <llvm/Support/VirtualFileSystem.h>

namespace crdt::frontend {
namespace {

/// The compiler's driver gives the system's own folders the first kind.
bool isToolchainFile(llvm::StringRef path, clang::SrcMgr::CharacteristicKind kind) {
  return kind == clang::SrcMgr::C_ExternCSystem ||
         (clang::SrcMgr::isSystem(kind) &&
          (path.contains("/c++/") || path.contains("/clang/" CLANG_VERSION_MAJOR_STRING "/include/") ||
           path.contains("/crdt-check/clang/include/")));
}

class FirstError : public clang::DiagnosticConsumer {
public:
  explicit FirstError(std::string &error) : error_(error) {}

  void HandleDiagnostic(clang::DiagnosticsEngine::Level level, const clang::Diagnostic &diagnostic) override {
    if (level < clang::DiagnosticsEngine::Error || !error_.empty()) return;
    llvm::SmallString<128> message;
    diagnostic.FormatDiagnostic(message);
    error_ = message.str();
  }

private:
  std::string &error_;
};

class InclusionRecorder : public clang::PPCallbacks {
public:
  InclusionRecorder(const clang::Preprocessor &preprocessor, PreprocessedSource &result)
      : sources_(preprocessor.getSourceManager()), language_(preprocessor.getLangOpts()), result_(result) {}

  void InclusionDirective(clang::SourceLocation hash, const clang::Token &, llvm::StringRef name, bool,
                          clang::CharSourceRange, clang::OptionalFileEntryRef file, llvm::StringRef,
                          llvm::StringRef, const clang::Module *, bool,
                          clang::SrcMgr::CharacteristicKind kind) override {
    if (file && isToolchainFile(file->getName(), kind) && !isOfToolchain(sources_.getFileID(hash)))
      result_.toolchainIncludes += std::exchange(macroLines_, {}) + "#include <" + name.str() + ">\n";
  }

  void FileChanged(clang::SourceLocation start, FileChangeReason reason, clang::SrcMgr::CharacteristicKind,
                   clang::FileID) override {
    if (reason != EnterFile) return;
    const clang::FileID file = sources_.getFileID(start);
    if (const auto entry = sources_.getFileEntryRefForID(file))
      result_.paths.push_back(entry->getName().str());
    if (isInToolchainHeader(sources_, start))
      ofToolchain_.insert(file);
    else if (sources_.getFileEntryRefForID(file))
      result_.files.insert(file);
  }

  void MacroDefined(const clang::Token &name, const clang::MacroDirective *directive) override {
    const clang::MacroInfo &macro = *directive->getMacroInfo();
    if (noteOwnMacro(name)) {
      const clang::SourceLocation last = macro.getDefinitionEndLoc();
      const std::string_view text(sources_.getCharacterData(name.getLocation()),
                                  sources_.getCharacterData(last) +
                                      clang::Lexer::MeasureTokenLength(last, sources_, language_));
      macroLines_ += fmt::format("#define {}\n", text);
    }
    if (const clang::FileID file = sources_.getFileID(name.getLocation()); result_.files.contains(file))
      result_.macros[name.getIdentifierInfo()->getName().str()] = file;
  }

  void MacroUndefined(const clang::Token &name, const clang::MacroDefinition &,
                      const clang::MacroDirective *) override {
    if (noteOwnMacro(name)) macroLines_ += "#undef " + name.getIdentifierInfo()->getName().str() + "\n";
  }

  bool isOfToolchain(clang::FileID file) const { return file.isValid() && ofToolchain_.contains(file); }

private:
  /// Reserved names configure the standard library, which cannot change once a part of it has been read.
  bool noteOwnMacro(const clang::Token &name) {
    const llvm::StringRef word = name.getIdentifierInfo()->getName();
    const bool isOwn =
        !word.starts_with("_") && (result_.files.contains(sources_.getFileID(name.getLocation())) ||
                                   sources_.isWrittenInCommandLineFile(name.getLocation()));
    if (isOwn) result_.ownMacros.insert(word.str());
    return isOwn;
  }

  const clang::SourceManager &sources_;
  const clang::LangOptions &language_;
  PreprocessedSource &result_;
  std::string macroLines_; ///< Since the last #include of a toolchain's header.
  llvm::DenseSet<clang::FileID> ofToolchain_;
};

/// Of the pragmas that speak to the parser, only this one changes what code means to us.
class PackPragma : public clang::PragmaHandler {
public:
  PackPragma(clang::Preprocessor &host, std::function<void(const clang::Token &)> add)
      : PragmaHandler("pack"), host_(host), add_(std::move(add)) {}

  void HandlePragma(clang::Preprocessor &preprocessor, clang::PragmaIntroducer,
                    clang::Token &token) override {
    using clang::Sema;
    auto *pack = new (host_.getPreprocessorAllocator()) Sema::PragmaPackInfo{Sema::PSK_Reset, {}, {}};
    pack->Alignment.startToken();
    clang::Token annotation;
    annotation.startToken();
    annotation.setKind(clang::tok::annot_pragma_pack);
    annotation.setAnnotationRange(token.getLocation());
    annotation.setAnnotationValue(pack);
    for (preprocessor.Lex(token); token.isNot(clang::tok::eod); preprocessor.Lex(token)) {
      const llvm::StringRef word =
          token.is(clang::tok::identifier) ? token.getIdentifierInfo()->getName() : "";
      if (token.is(clang::tok::numeric_constant)) {
        pack->Alignment = token;
        pack->Action = static_cast<Sema::PragmaMsStackAction>(pack->Action | Sema::PSK_Set);
      } else if (word == "push" || word == "pop" || word == "show") {
        pack->Action = word == "push" ? Sema::PSK_Push : word == "pop" ? Sema::PSK_Pop : Sema::PSK_Show;
      } else if (!word.empty()) {
        pack->SlotLabel = host_.getIdentifierInfo(word)->getName();
      }
    }
    add_(annotation);
  }

private:
  clang::Preprocessor &host_;
  std::function<void(const clang::Token &)> add_;
};

/// The host's file manager works in the host's folder, so the command's relative paths are made absolute.
std::shared_ptr<clang::CompilerInvocation> invocationOf(const SourceCommand &source) {
  const llvm::IntrusiveRefCntPtr<llvm::vfs::FileSystem> disk = llvm::vfs::createPhysicalFileSystem();
  if (!source.directory.empty() && disk->setCurrentWorkingDirectory(source.directory)) return nullptr;
  SilentDriver driver;
  std::shared_ptr<clang::CompilerInvocation> invocation = driver.invocationOf(source.command, disk);
  if (!invocation || driver.diagnostics().hasErrorOccurred()) return nullptr;

  const auto absolute = [&](const std::string &path) {
    llvm::SmallString<256> result(path);
    return disk->makeAbsolute(result) ? path : result.str().str();
  };
  for (clang::HeaderSearchOptions::Entry &entry : invocation->getHeaderSearchOpts().UserEntries)
    entry.Path = absolute(entry.Path);
  clang::PreprocessorOptions &preprocessor = invocation->getPreprocessorOpts();
  for (std::vector<std::string> *forced : {&preprocessor.Includes, &preprocessor.MacroIncludes})
    for (std::string &name : *forced)
      if (disk->exists(name)) name = absolute(name);
  preprocessor.DisablePragmaDebugCrash = true;
  invocation->getDependencyOutputOpts() = {};
  invocation->getDiagnosticOpts().DiagnosticSerializationFile.clear();
  return invocation;
}

void describeFlags(const clang::CompilerInstance &compiler, PreprocessedSource &result) {
  const clang::LangOptions &language = compiler.getLangOpts();
  result.standard = language.LangStd;
  result.dataModel =
      fmt::format("{} {} {} {} {}", compiler.getTarget().getTriple().str(), +language.CharIsSigned,
                  +language.ShortEnums, +language.WCharSize, +language.PackStruct);
  const clang::PreprocessorOptions &preprocessor = compiler.getPreprocessorOpts();
  for (const auto &[macro, isUndefined] : preprocessor.Macros)
    result.macroAndPathFlags.push_back((isUndefined ? "-U" : "-D") + macro);
  llvm::append_range(result.macroAndPathFlags, preprocessor.Includes);
  for (const clang::HeaderSearchOptions::Entry &entry : compiler.getHeaderSearchOpts().UserEntries)
    result.macroAndPathFlags.push_back(entry.Path);
}

std::string_view textOf(const clang::Token &token) {
  if (token.isAnnotation()) return "#";
  if (const char *punctuator = clang::tok::getPunctuatorSpelling(token.getKind())) return punctuator;
  if (token.isLiteral()) return {token.getLiteralData(), token.getLength()};
  return token.getIdentifierInfo() ? token.getIdentifierInfo()->getName() : "?";
}

} // namespace

bool isInToolchainHeader(const clang::SourceManager &sources, clang::SourceLocation location) {
  for (location = sources.getExpansionLoc(location); location.isValid();) {
    // `#pragma GCC system_header` does not change the kind that this entry holds.
    const clang::SrcMgr::FileInfo &file = sources.getSLocEntry(sources.getFileID(location)).getFile();
    if (!clang::SrcMgr::isSystem(file.getFileCharacteristic())) return false;
    if (isToolchainFile(file.getName(), file.getFileCharacteristic())) return true;
    location = sources.getExpansionLoc(file.getIncludeLoc());
  }
  return false;
}

std::optional<llvm::ArrayRef<clang::dependency_directives_scan::Directive>>
SourcePreprocessor::directivesOf(clang::FileEntryRef file) {
  if (!file.getName().contains("/include/c++/")) return std::nullopt;
  const auto [entry, isNew] = directives_.try_emplace(&file.getFileEntry());
  Directives &found = entry->second;
  if (isNew)
    if (const auto text = host_.getSourceManager().getMemoryBufferForFileOrNone(file))
      found.isValid = !clang::scanSourceForDependencyDirectives(text->getBuffer(), found.tokens, found.list);
  return found.isValid ? std::optional(llvm::ArrayRef(found.list)) : std::nullopt;
}

PreprocessedSource SourcePreprocessor::preprocess(const SourceCommand &source) {
  PreprocessedSource result;
  std::shared_ptr<clang::CompilerInvocation> invocation = invocationOf(source);
  const clang::OptionalFileEntryRef file = host_.getFileManager().getOptionalFileRef(source.file, true);
  if (!invocation || !file) return {.error = "Clang cannot read the file with its command"};

  FirstError errors(result.error);
#if LLVM_VERSION_MAJOR >= 21
  clang::CompilerInstance compiler(std::move(invocation));
#else
  invocation->getPreprocessorOpts().DependencyDirectivesForFile =
      std::bind_front(&SourcePreprocessor::directivesOf, this);
  clang::CompilerInstance compiler;
  compiler.setInvocation(std::move(invocation));
#endif
#if LLVM_VERSION_MAJOR >= 22
  compiler.setVirtualFileSystem(host_.getVirtualFileSystemPtr());
#endif
#if LLVM_VERSION_MAJOR == 20 || LLVM_VERSION_MAJOR == 21
  compiler.createDiagnostics(host_.getVirtualFileSystem(), &errors, /*ShouldOwnClient=*/false);
#else
  compiler.createDiagnostics(&errors, /*ShouldOwnClient=*/false);
#endif
  clang::SourceManager &sources = host_.getSourceManager();
  compiler.setFileManager(&host_.getFileManager());
  compiler.setSourceManager(&sources);
  compiler.getDiagnostics().setSourceManager(&sources);
  if (!compiler.createTarget()) return {.error = "Clang does not know the file's target"};
  describeFlags(compiler, result);
  compiler.createPreprocessor(clang::TU_Complete);
  clang::Preprocessor &preprocessor = compiler.getPreprocessor();
  preprocessor.getBuiltinInfo().initializeBuiltins(preprocessor.getIdentifierTable(), compiler.getLangOpts());

  auto recorder = std::make_unique<InclusionRecorder>(preprocessor, result);
  const auto add = [&, &inclusions = *recorder](clang::Token token) {
    if (inclusions.isOfToolchain(sources.getFileID(sources.getExpansionLoc(token.getLocation())))) return;
    if (!token.isAnnotation() && token.getIdentifierInfo())
      token.setIdentifierInfo(
          host_.getPreprocessor().getIdentifierInfo(token.getIdentifierInfo()->getName()));
    result.tokens.push_back(token);
    result.texts.push_back(textOf(token));
  };
  preprocessor.addPPCallbacks(std::move(recorder));
  preprocessor.AddPragmaHandler(std::make_unique<PackPragma>(host_.getPreprocessor(), add).release());
  // Clang orders locations by where their files are included, and this file comes after the host's.
  const clang::FileID hostFile = sources.getMainFileID();
  sources.setMainFileID(
      sources.createFileID(*file, sources.getLocForEndOfFile(hostFile), clang::SrcMgr::C_User));
  preprocessor.EnterMainSourceFile();
  clang::Token token;
  for (preprocessor.Lex(token); token.isNot(clang::tok::eof); preprocessor.Lex(token)) add(token);
  sources.setMainFileID(hostFile);
  result.topLevel = topLevelOf(result.texts);
  return result;
}

} // namespace crdt::frontend
