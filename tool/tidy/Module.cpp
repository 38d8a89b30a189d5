// The crdt-* checks for `clang-tidy -load`. Each shows its share of one report, which is made once per file.
#include "driver/Driver.h"
#include "driver/Fix.h"
#include "driver/base/FileAccess.h"
#include "driver/commands/SourceIndex.h"
#include "tidy/RecoverCommand.h"

#include "clang-tidy/ClangTidyCheck.h"
#include "clang-tidy/ClangTidyModule.h"
#include "clang/Lex/Preprocessor.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Support/Registry.h"

namespace crdt::tidy {
namespace {

using clang::tidy::ClangTidyContext;

/// The classes that this run of clang-tidy has been given a fix for.
using FixedClasses = std::set<ir::Location>;

/// One file's report. It lives as long as that file's checks, which clang-tidy frees before the next file.
struct SharedReport {
  std::shared_ptr<FixedClasses> fixed;
  std::optional<report::Report> report;
};

/// Which of our checks shows the diagnostic. A failure to check is `unknown`, so that it never passes.
std::string_view checkShowing(const report::Diagnostic &diagnostic) {
  const bool failed = diagnostic.check == report::checks::compile || diagnostic.check == report::checks::tool;
  return failed ? report::checks::unknown : std::string_view(diagnostic.check);
}

/// clang-tidy goes on to work in the folder of each command.
const std::string startingFolder = driver::absolutePath(".");

/// The folder that clang-tidy's own `-p` names. Empty if that option is not given.
std::string buildDirectory() {
  const auto *option =
      static_cast<const llvm::cl::opt<std::string> *>(llvm::cl::getRegisteredOptions().lookup("p"));
  return option && !option->empty() ? driver::absolutePath(option->getValue(), startingFolder) : "";
}

bool hasRefutedClaim(const report::Report &report) {
  for (const report::ClassReport &checked : report.classes)
    for (const report::Diagnostic &diagnostic : checked.diagnostics)
      if (report::checks::refutes(diagnostic.check)) return true;
  return false;
}

/// clang-tidy applies the fixes of all the diagnostics of all its files, and several may concern one
/// declaration.
report::Report withOneFixPerClass(report::Report report, FixedClasses &fixed) {
  std::set<const report::Diagnostic *> chosen;
  for (const driver::FixChoice &choice : driver::chooseFixes(report, /*failedOnly=*/true))
    if (fixed.insert(choice.told->location).second) chosen.insert(choice.diagnostic);
  for (report::ClassReport &checked : report.classes)
    for (report::Diagnostic &diagnostic : checked.diagnostics)
      if (!chosen.contains(&diagnostic)) diagnostic.fixes.clear();
  return report;
}

class ReportCheck : public clang::tidy::ClangTidyCheck {
public:
  ReportCheck(llvm::StringRef name, ClangTidyContext *context, std::shared_ptr<SharedReport> shared)
      : ClangTidyCheck(name, context), name(name), context(*context), shared(std::move(shared)) {}

  bool isLanguageVersionSupported(const clang::LangOptions &language) const override {
    return language.CPlusPlus;
  }

  void registerPPCallbacks(const clang::SourceManager &, clang::Preprocessor *main,
                           clang::Preprocessor *) override {
    preprocessor = main;
  }

  /// clang-tidy runs no check that has no matcher.
  void registerMatchers(clang::ast_matchers::MatchFinder *finder) override {
    finder->addMatcher(clang::ast_matchers::translationUnitDecl(), this);
  }

  void check(const clang::ast_matchers::MatchFinder::MatchResult &) override {
    if (preprocessor->getDiagnostics().hasUncompilableErrorOccurred()) return; // clang-tidy says so itself.
    const bool isFirstCheck = !shared->report;
    if (isFirstCheck) shared->report = makeReport();
    for (const report::Diagnostic &problem : shared->report->problems) {
      // A file that could not be checked must not pass just because the check that says so is off.
      const bool isHidden =
          problem.severity == report::Severity::Error && !context.isCheckEnabled(checkShowing(problem));
      if (checkShowing(problem) == name ||
          (isHidden && isFirstCheck && problem.check != report::checks::annotation))
        show(problem);
    }
    for (const report::ClassReport &checked : shared->report->classes)
      for (const report::Diagnostic &diagnostic : checked.diagnostics)
        if (checkShowing(diagnostic) == name) show(diagnostic);
  }

private:
  report::Report makeReport() const {
    const auto &given = context.getOptions().CheckOptions;
    const auto option = [&](llvm::StringRef key) { return given.lookup(("crdt." + key).str()).Value; };
    driver::DriverOptions options;
    options.config = option("Config");
    options.cacheDirectory = option("CacheDir");
    const driver::Command command = recoverCommand(*preprocessor);
    driver::CommandFinder finder({.buildDirectory = buildDirectory(), .flags = command.arguments});
    driver::SourceIndex project(finder);
    options.project = &project;
    // Marks may show only under CRDT_CHECKING, so clang-tidy's own parse cannot tell that there are none.
    report::Report report = driver::checkFiles({command}, options, {.passOver = true}).report;
    if (!hasRefutedClaim(report)) return report;
    options.check.suggest = true; // Fixes cost a search of their own, so only files that need them pay.
    return withOneFixPerClass(driver::checkFiles({command}, options, {}).report, *shared->fixed);
  }

  void show(const report::Diagnostic &diagnostic) {
    if (diagnostic.severity == report::Severity::Remark) return;
    const bool isOurFailure =
        diagnostic.check == report::checks::tool && diagnostic.severity == report::Severity::Error;
    const clang::SourceManager &sources = preprocessor->getSourceManager();
    const clang::SourceLocation place =
        locate(diagnostic.location, sources.getLocForStartOfFile(sources.getMainFileID()));
    {
      const clang::DiagnosticBuilder warning =
          diag(place, "%0", isOurFailure ? clang::DiagnosticIDs::Error : clang::DiagnosticIDs::Warning);
      const bool namesFile = diagnostic.location.line == 0 && !diagnostic.location.file.empty();
      warning << (namesFile ? diagnostic.location.file + ": " : "") + diagnostic.message;
      if (!diagnostic.fixes.empty())
        for (const report::Edit &edit : diagnostic.fixes.front().edits) warning << hint(edit);
    }
    for (const report::Note &note : diagnostic.notes)
      diag(locate(note.location, place), "%0", clang::DiagnosticIDs::Note) << note.message;
    liftOutOfHeader(place);
  }

  /// clang-tidy hides a finding with no note in the main file, and CRDTs live in headers. A header filter
  /// that the user has set is left to decide.
  void liftOutOfHeader(clang::SourceLocation place) {
    const clang::SourceManager &sources = preprocessor->getSourceManager();
    if (sources.isWrittenInMainFile(place) || !context.getOptions().HeaderFilterRegex.value_or("").empty())
      return;
    while (place.isValid() && !sources.isWrittenInMainFile(place))
      place = sources.getIncludeLoc(sources.getFileID(place));
    if (place.isInvalid()) place = sources.getLocForStartOfFile(sources.getMainFileID());
    diag(place, "checked as part of this file", clang::DiagnosticIDs::Note);
  }

  /// The file may be one that clang-tidy has not read, such as the config.
  clang::SourceLocation locate(const ir::Location &location, clang::SourceLocation otherwise) const {
    clang::SourceManager &sources = preprocessor->getSourceManager();
    const clang::OptionalFileEntryRef file = sources.getFileManager().getOptionalFileRef(location.file);
    if (!file || location.line == 0) return otherwise;
    const clang::FileID id = sources.getOrCreateFileID(*file, clang::SrcMgr::C_User);
    return sources.translateLineCol(id, location.line, std::max(location.column, 1U));
  }

  clang::FixItHint hint(const report::Edit &edit) const {
    const clang::SourceLocation start = locate(edit.location, {});
    const clang::SourceLocation end = start.getLocWithOffset(static_cast<int>(edit.location.length));
    return clang::FixItHint::CreateReplacement(clang::CharSourceRange::getCharRange(start, end), edit.text);
  }

  std::string name;
  ClangTidyContext &context;
  std::shared_ptr<SharedReport> shared;
  clang::Preprocessor *preprocessor = nullptr;
};

class CrdtChecks : public clang::tidy::ClangTidyModule {
public:
  void addCheckFactories(clang::tidy::ClangTidyCheckFactories &factories) override {
    const auto current = std::make_shared<std::weak_ptr<SharedReport>>();
    const auto makeCheck = [current, fixed = std::make_shared<FixedClasses>()](llvm::StringRef name,
                                                                               ClangTidyContext *context) {
      std::shared_ptr<SharedReport> shared = current->lock();
      if (!shared) *current = shared = std::make_shared<SharedReport>(SharedReport{fixed});
      return std::make_unique<ReportCheck>(name, context, std::move(shared));
    };
    namespace checks = report::checks;
    for (const std::string_view name :
         {checks::diverges, checks::invariant, checks::ensure, checks::model, checks::vacuous,
          checks::unreplicated, checks::unknown, checks::annotation, checks::config})
      factories.registerCheckFactory(name, makeCheck);
  }
};

// The registry links its entries through this object, so it cannot be const.
llvm::Registry<clang::tidy::ClangTidyModule>::Add<CrdtChecks> registration("crdt",
                                                                           "Checks that CRDTs converge.");

} // namespace
} // namespace crdt::tidy
