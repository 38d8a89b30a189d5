#include "frontend/parse/Parse.h"

#include "Build.h"
#include "frontend/parse/LibraryTrimming.h"
#include "frontend/parse/Linker.h"
#include "frontend/parse/Locations.h"
#include "frontend/parse/ParsedFile.h"
#include "frontend/parse/Preamble.h"

#include <clang/AST/ASTConsumer.h>
#include <clang/Basic/DiagnosticSema.h>
#include <clang/Basic/Version.h>
#include <clang/Frontend/CompilerInstance.h>
#include <clang/Frontend/FrontendAction.h>

#include <clang/Lex/Preprocessor.h>
#include <clang/Lex/PreprocessorOptions.h>
#include <clang/Tooling/Tooling.h>
#include <fmt/format.h>
#include <llvm/Support/Path.h>
#include <llvm/Support/VirtualFileSystem.h>

#include <dlfcn.h>
#include <mutex>
#include <sys/mman.h>

namespace crdt::frontend {

namespace {

constexpr llvm::StringRef ownIncludes = "/crdt-check-builtin";
constexpr llvm::StringRef annotationsHeader =
#include "embedded/annotations.h.inc"
    ;

/// The folder of the program or library that holds `address`.
std::string folderOf(const void *address) {
  Dl_info info{};
  llvm::SmallString<256> path;
  if (dladdr(address, &info) == 0 || !info.dli_fname || llvm::sys::fs::real_path(info.dli_fname, path))
    path = llvm::sys::fs::getMainExecutable(nullptr, nullptr);
  return llvm::sys::path::parent_path(path).str();
}

std::string findResourceDirectory() {
  const std::string clangLibrary = folderOf(reinterpret_cast<const void *>(&clang::getClangFullVersion));
  for (const std::string &candidate : {folderOf(&ownIncludes) + "/../lib/crdt-check/clang",
                                       clangLibrary + "/clang/" CLANG_VERSION_MAJOR_STRING})
    if (llvm::sys::fs::exists(candidate + "/include/stddef.h")) return candidate;
  return std::string(build::clangResourceDirectory);
}

/// The real files, and a record of which were asked for.
class WatchedFiles : public llvm::vfs::ProxyFileSystem {
public:
  WatchedFiles() : ProxyFileSystem(llvm::vfs::createPhysicalFileSystem()) {}

  llvm::ErrorOr<llvm::vfs::Status> status(const llvm::Twine &path) override {
    auto found = ProxyFileSystem::status(path);
    if (!found) note(path, record.missed);
    return found;
  }

  llvm::ErrorOr<std::unique_ptr<llvm::vfs::File>> openFileForRead(const llvm::Twine &path) override {
    auto file = ProxyFileSystem::openFileForRead(path);
    note(path, file ? record.read : record.missed);
    return file;
  }

  FileRecord record;

private:
  void note(const llvm::Twine &path, std::set<std::string> &into) const {
    llvm::SmallString<256> absolute;
    path.toVector(absolute);
    if (!makeAbsolute(absolute) && !absolute.starts_with(ownIncludes)) into.insert(absolute.str().str());
  }
};

class ErrorCollector : public clang::DiagnosticConsumer {
public:
  explicit ErrorCollector(CompileErrors &errors) : errors_(errors) {}

  void HandleDiagnostic(clang::DiagnosticsEngine::Level level, const clang::Diagnostic &diagnostic) override {
    const bool isNote = level == clang::DiagnosticsEngine::Note;
    if (!isNote) inError_ = level >= clang::DiagnosticsEngine::Error;
    if (!inError_) return;
    llvm::SmallString<128> message;
    diagnostic.FormatDiagnostic(message);
    const ir::Location location = diagnostic.hasSourceManager()
                                      ? locate(diagnostic.getSourceManager(), diagnostic.getLocation())
                                      : ir::Location{};
    if (isNote && (location.line == 0 || llvm::StringRef(location.file).starts_with(ownIncludes))) return;
    errors_.problems.push_back({Problem::Kind::Compile,
                                isNote ? Problem::Severity::Note : Problem::Severity::Error, location,
                                message.str().str()});
    if (isNote) return;
    // Without its parentheses the macro is taken for the name of a class.
    if (message.str().contains(" CRDT_TYPE'"))
      errors_.problems.push_back(
          {Problem::Kind::Compile, Problem::Severity::Note, location,
           "CRDT_TYPE needs <crdt/annotations.h> and parentheses: write 'CRDT_TYPE()', or 'CRDT_TYPE(cc)'"});
    ++errors_.count;
    namespace diag = clang::diag;
    errors_.lastWasUnknownName = llvm::is_contained<unsigned>(
        {diag::err_undeclared_var_use, diag::err_no_member, diag::err_no_template,
         diag::err_no_member_template, diag::err_unknown_typename, diag::err_typename_nested_not_found},
        diagnostic.getID());
  }

private:
  CompileErrors &errors_;
  bool inError_ = false;
};

/// The standard library is modelled by name, so its bodies are of no use. Clang keeps those that it needs.
class BodySkipper : public clang::ASTConsumer {
  bool shouldSkipFunctionBody(clang::Decl *declaration) override { return isInStandardLibrary(*declaration); }
};

/// Page faults are a seventh of a parse. So this thread's heap is grown in one step, on huge pages. The first
/// block sets the heap up. The second is mapped apart, and freeing it teaches glibc to serve and keep the
/// third in the heap.
void prepareHeap() {
#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
  constexpr std::size_t bytes = std::size_t{30} << 20U;
  constexpr std::size_t page = 4096;
  for (const std::size_t size : {page, bytes + page * 4, bytes}) {
    void *block = std::aligned_alloc(page, size);
    if (block && size == bytes) madvise(block, size, MADV_HUGEPAGE);
    const void *volatile kept = block; // Or the compiler drops the allocation.
    std::free(const_cast<void *>(kept));
  }
#endif
}

/// What earlier attempts at a file have taught.
struct ParsePlan {
  bool mayTrim = false;
  std::string standard; ///< If set, takes the place of the command's.
  std::set<std::string> triedStandards;
  std::set<std::string> leftOut; ///< Sources that cannot be linked.
};

/// Gives false if the source itself is at fault, so that no other plan can help.
bool planAround(const LinkFailure &failure, const Request &request, ParsePlan &plan, Translation &failures) {
  Translation alone;
  parse(requestAlone(failure.source, request), alone, [](ParsedFile &) {});
  addFilesOf(alone, failures);
  if (!alone.problems.empty() && !isInC(failure.source)) {
    llvm::append_range(failures.problems, alone.problems);
    return false;
  }
  if (!failure.newerStandard.empty() && plan.triedStandards.insert(failure.newerStandard).second) {
    plan.standard = failure.newerStandard;
    return true;
  }
  plan.leftOut.insert(failure.source.file);
  failures.problems.push_back(
      {Problem::Kind::Internal, Problem::Severity::Warning,
       failure.cause.location.line != 0 ? failure.cause.location : ir::Location{failure.source.file},
       fmt::format("the definitions in '{}' are left out, because crdt-check cannot read "
                   "that file together with '{}': {}",
                   llvm::sys::path::filename(failure.source.file).str(),
                   llvm::sys::path::filename(request.file).str(), failure.cause.message)});
  return true;
}

class Parsing : public clang::tooling::FrontendActionFactory {
public:
  Parsing(const Request &request, Translation &result, llvm::function_ref<void(ParsedFile &)> use,
          const ParsePlan &plan)
      : request_(request), result_(result), use_(use), plan_(plan) {}

  /// Whether an error may be due to the trimming of the standard library.
  bool isInDoubt() const { return isTrimmed_ && (!used_ || errors_.count != 0); }
  bool hasCompiled() const { return used_; }
  const std::optional<LinkFailure> &linkFailure() const { return linkFailure_; }

  void run() {
    auto builtin = llvm::makeIntrusiveRefCnt<llvm::vfs::InMemoryFileSystem>();
    builtin->addFile(ownIncludes + "/crdt/annotations.h", 0,
                     llvm::MemoryBuffer::getMemBuffer(annotationsHeader));
    for (const auto &[path, text] : request_.buffers)
      if (!llvm::sys::fs::exists(path)) builtin->addFile(path, 0, llvm::MemoryBuffer::getMemBuffer(text));
    auto system = llvm::makeIntrusiveRefCnt<llvm::vfs::OverlayFileSystem>(watched_);
    system->pushOverlay(builtin);
    if (!request_.directory.empty())
      if (const std::error_code error = system->setCurrentWorkingDirectory(request_.directory))
        return fail("cannot enter the command's folder '" + request_.directory + "': " + error.message());

    const auto files = llvm::makeIntrusiveRefCnt<clang::FileManager>(clang::FileSystemOptions(), system);
    ErrorCollector collector(errors_);
    std::vector<std::string> command = commandFor(request_);
    if (!plan_.standard.empty())
      command.insert(llvm::find(command, "--"), {"-Xclang", "-std=" + plan_.standard});
    clang::tooling::ToolInvocation invocation(std::move(command), this, files.get(),
                                              std::make_shared<clang::PCHContainerOperations>());
    invocation.setDiagnosticConsumer(&collector);
    invocation.run();
    if (!used_ && errors_.count == 0) fail("Clang could not read '" + request_.file + "'");
    if (!used_) llvm::append_range(result_.problems, errors_.problems);
    result_.sources.merge(watched_->record.texts);
    std::erase_if(result_.sources,
                  [](const auto &file) { return llvm::StringRef(file.first).starts_with(ownIncludes); });
    llvm::append_range(result_.filesRead, watched_->record.read);
    llvm::append_range(result_.filesMissed, watched_->record.missed);
  }

private:
  class Action : public clang::ASTFrontendAction {
  public:
    explicit Action(Parsing &parsing) : parsing_(parsing) {}

  private:
    std::unique_ptr<clang::ASTConsumer> CreateASTConsumer(clang::CompilerInstance &,
                                                          llvm::StringRef) override {
      return std::make_unique<BodySkipper>();
    }
    void ExecuteAction() override { parsing_.execute(getCompilerInstance()); }

    Parsing &parsing_;
  };

  void fail(std::string message) {
    result_.problems.push_back({Problem::Kind::Compile, Problem::Severity::Error, {}, std::move(message)});
  }

  std::unique_ptr<clang::FrontendAction> create() override { return std::make_unique<Action>(*this); }

  bool runInvocation(std::shared_ptr<clang::CompilerInvocation> invocation, clang::FileManager *files,
                     std::shared_ptr<clang::PCHContainerOperations> containers,
                     clang::DiagnosticConsumer *consumer) override {
    if (errors_.count != 0) return false;
    // What the driver looked at to find the system's headers is no input of the file.
    watched_->record = {};
    invocation->getDiagnosticOpts().ShowCarets = false; // Or Clang prints a count of errors.
    invocation->getDiagnosticOpts().DiagnosticSerializationFile.clear();
    invocation->getDependencyOutputOpts() = {};
    invocation->getFrontendOpts().Plugins.clear();
    invocation->getFrontendOpts().AddPluginActions.clear();
    invocation->getLangOpts().DelayedTemplateParsing = false;
    clang::PreprocessorOptions &preprocessor = invocation->getPreprocessorOpts();
    preprocessor.DisablePragmaDebugCrash = true;
    preprocessor.RetainRemappedFileBuffers = true;
    for (const auto &[path, text] : request_.buffers) {
      buffers_.push_back(llvm::MemoryBuffer::getMemBuffer(text, path));
      preprocessor.addRemappedFile(path, buffers_.back().get());
    }
    const llvm::IntrusiveRefCntPtr<clang::FileManager> manager =
        request_.preamble ? usePreamble(*invocation, *files) : files;
    return FrontendActionFactory::runInvocation(std::move(invocation), manager.get(), std::move(containers),
                                                consumer);
  }

  clang::FileManager *usePreamble(clang::CompilerInvocation &invocation, clang::FileManager &files) {
    const llvm::StringRef path = invocation.getFrontendOpts().Inputs.front().getFile();
    llvm::IntrusiveRefCntPtr<llvm::vfs::FileSystem> system = files.getVirtualFileSystemPtr();
    const auto unsaved = llvm::find_if(request_.buffers, [&](const auto &buffer) {
      const auto status = system->status(path);
      const auto other = system->status(buffer.first);
      return buffer.first == path || (status && other && status->equivalent(*other));
    });
    auto text = unsaved == request_.buffers.end() ? system->getBufferForFile(path)
                                                  : llvm::MemoryBuffer::getMemBuffer(unsaved->second, path);
    if (!text) return &files;
    buffers_.push_back(std::move(*text));
    // The compiler proper's flags also show what the driver took from its config files.
    std::vector<std::string> key = invocation.getCC1CommandLine();
    key.push_back(request_.directory);
    request_.preamble->apply(key, invocation, system, *buffers_.back(), watched_->record);
    return new clang::FileManager(files.getFileSystemOpts(), system);
  }

  void execute(clang::CompilerInstance &compiler) {
    // Clang refuses UTF-16 only after a byte-order mark, and otherwise reads it as nonsense.
    const clang::SourceManager &sources = compiler.getSourceManager();
    const llvm::StringRef start = sources.getBufferData(sources.getMainFileID()).take_front(4);
    if (start.count('\0') == 2) {
      errors_.problems.push_back({Problem::Kind::Compile,
                                  Problem::Severity::Error,
                                  {pathOf(sources, sources.getMainFileID()), 1, 1},
                                  "the file is in UTF-16; save it as UTF-8"});
      ++errors_.count;
      return;
    }
    if (plan_.mayTrim) trimStandardLibrary(compiler.getPreprocessor(), isTrimmed_);
    ParsedFile parsedFile(compiler, errors_, request_, plan_.leftOut);
    used_ = errors_.count == 0;
    if (used_) use_(parsedFile);
    parsedFile.linker().report(result_);
    linkFailure_ = parsedFile.linker().failure();
    watched_->record.keepText(compiler.getSourceManager());
  }

  const Request &request_;
  Translation &result_;
  llvm::function_ref<void(ParsedFile &)> use_;
  const ParsePlan &plan_;
  std::optional<LinkFailure> linkFailure_;
  bool isTrimmed_ = false;
  llvm::IntrusiveRefCntPtr<WatchedFiles> watched_ = llvm::makeIntrusiveRefCnt<WatchedFiles>();
  std::vector<std::unique_ptr<llvm::MemoryBuffer>> buffers_;
  CompileErrors errors_;
  bool used_ = false;
};

} // namespace

std::vector<std::string> commandFor(const Request &request) {
  static const std::string resources = findResourceDirectory();
  std::vector<std::string> command = request.command;
  if (command.empty()) command = {"clang++", request.file};
  if (request.config)
    command.insert(llvm::find(command, "--"), request.config->flags.begin(), request.config->flags.end());
  // Our own header comes first: a project's copy may be of another version.
  command.insert(command.begin() + 1, {"-fsyntax-only", "-w", "-DCRDT_CHECKING", "-I" + ownIncludes.str(),
                                       "-resource-dir=" + resources});
  return command;
}

void parse(const Request &request, Translation &result, llvm::function_ref<void(ParsedFile &)> use) {
  std::unique_lock<std::mutex> lock;
  if (request.preamble) lock = std::unique_lock(request.preamble->inUse);
  prepareHeap();
  ParsePlan plan{.mayTrim = !request.preamble};
  Translation failures;
  for (bool isSettled = false; !isSettled;) {
    result = {};
    Parsing parsing(request, result, use, plan);
    parsing.run();
    if (parsing.isInDoubt())
      plan.mayTrim = false;
    else if (!plan.standard.empty() && !parsing.hasCompiled())
      plan.standard.clear();
    else
      isSettled = !parsing.linkFailure() || !planAround(*parsing.linkFailure(), request, plan, failures);
    if (isSettled && parsing.linkFailure()) result.classes.clear();
  }
  llvm::append_range(result.problems, failures.problems);
  addFilesOf(failures, result);
  result.standard = plan.standard;
  std::erase_if(result.linkedFiles, [](llvm::StringRef path) { return path.starts_with(ownIncludes); });
  if (request.config)
    result.sources[request.config->path] = std::make_shared<std::string>(request.config->text);
}

} // namespace crdt::frontend
