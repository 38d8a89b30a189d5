#include "frontend/parse/Preamble.h"

#include "frontend/parse/Locations.h"

#include <clang/Basic/Diagnostic.h>
#include <clang/Frontend/CompilerInstance.h>
#include <clang/Lex/PreprocessorOptions.h>
#include <llvm/Support/VirtualFileSystem.h>

namespace crdt::frontend {
namespace {

class PreambleObserver : public clang::PreambleCallbacks {
public:
  explicit PreambleObserver(FileRecord &record) : record_(record) {}

private:
  void AfterExecute(clang::CompilerInstance &compiler) override {
    record_.keepText(compiler.getSourceManager());
  }
  bool shouldSkipFunctionBody(clang::Decl *declaration) override { return isInStandardLibrary(*declaration); }

  FileRecord &record_;
};

std::optional<clang::PrecompiledPreamble>
precompile(clang::CompilerInvocation invocation, const llvm::IntrusiveRefCntPtr<llvm::vfs::FileSystem> &files,
           const llvm::MemoryBuffer &text, clang::PreambleBounds bounds, FileRecord &record) {
  invocation.getFrontendOpts().SkipFunctionBodies = true;
  invocation.getLangOpts().PCHInstantiateTemplates = true;
  clang::IgnoringDiagConsumer silent;
#if LLVM_VERSION_MAJOR < 20
  const auto engine =
      clang::CompilerInstance::createDiagnostics(&invocation.getDiagnosticOpts(), &silent, false);
#elif LLVM_VERSION_MAJOR < 21
  const auto engine =
      clang::CompilerInstance::createDiagnostics(*files, &invocation.getDiagnosticOpts(), &silent, false);
#else
  const auto engine =
      clang::CompilerInstance::createDiagnostics(*files, invocation.getDiagnosticOpts(), &silent, false);
#endif
#if LLVM_VERSION_MAJOR < 22
  clang::DiagnosticsEngine &diagnostics = *engine;
#else
  const auto &diagnostics = engine;
#endif
  PreambleObserver observer(record);
  auto built = clang::PrecompiledPreamble::Build(invocation, &text, bounds, diagnostics, files,
                                                 std::make_shared<clang::PCHContainerOperations>(),
                                                 /*StoreInMemory=*/true, "", observer);
  if (!built || engine->hasErrorOccurred()) return std::nullopt;
  return std::move(*built);
}

llvm::sys::TimePoint<> modificationTime(llvm::vfs::FileSystem &files, const std::string &path) {
  const auto status = files.status(path);
  return status ? status->getLastModificationTime() : llvm::sys::TimePoint<>();
}

} // namespace

void FileRecord::keepText(const clang::SourceManager &sources) {
  for (unsigned i = 0; i < sources.local_sloc_entry_size(); ++i) {
    const clang::SrcMgr::SLocEntry &entry = sources.getLocalSLocEntry(i);
    if (!entry.isFile() || clang::SrcMgr::isSystem(entry.getFile().getFileCharacteristic())) continue;
    const clang::FileID file =
        sources.getFileID(clang::SourceLocation::getFromRawEncoding(entry.getOffset()));
    const auto text = entry.getFile().getContentCache().getBufferDataIfLoaded();
    if (text && sources.getFileEntryRefForID(file))
      texts[pathOf(sources, file)] = std::make_shared<std::string>(*text);
  }
}

std::shared_ptr<Preamble> makePreamble() { return std::make_shared<Preamble>(); }

void Preamble::apply(const std::vector<std::string> &command, clang::CompilerInvocation &invocation,
                     llvm::IntrusiveRefCntPtr<llvm::vfs::FileSystem> &files, llvm::MemoryBuffer &text,
                     FileRecord &record) {
  const clang::PreambleBounds bounds = clang::ComputePreambleBounds(invocation.getLangOpts(), text, 0);
  const auto isUnchanged = [&](const auto &file) {
    return modificationTime(*files, file.first) == file.second;
  };
  if (!built_ || command != command_ || !built_->CanReuse(invocation, text, bounds, *files) ||
      !llvm::all_of(modified_, isUnchanged)) {
    built_.reset();
    record = {};
    if (bounds.Size != 0) built_ = precompile(invocation, files, text, bounds, record);
    command_ = command;
    record_ = record;
    modified_.clear();
    for (const std::string &path : record_.read) modified_[path] = modificationTime(*files, path);
  }
  if (!built_) return;
  record.read.insert(record_.read.begin(), record_.read.end());
  record.missed.insert(record_.missed.begin(), record_.missed.end());
  record.texts = record_.texts;
  built_->AddImplicitPreamble(invocation, files, &text);
}

} // namespace crdt::frontend
