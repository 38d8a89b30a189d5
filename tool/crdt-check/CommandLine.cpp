#include "CommandLine.h"

#include "Build.h"
#include "driver/base/FileAccess.h"
#include "driver/commands/BuildCommand.h"
#include "report/Source.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Support/Threading.h"

#include <fmt/format.h>

namespace crdt::command {
namespace {

namespace cl = llvm::cl;
using Words = std::vector<std::string>;

constexpr const char *overview =
    "proves that the replicas of a C++ CRDT converge, or shows how they diverge\n";

constexpr const char *epilogue = R"(
EXAMPLES:
  crdt-check orset.h                     check the marked classes of one file
  crdt-check orset.h -- -std=c++17 -I.   with these compiler flags
  crdt-check -p build                    check a whole compilation database

EXIT STATUS:
  0  every claim is proved
  1  a claim, invariant, postcondition or model is refuted
  2  bad usage, config or annotation, or a file that does not compile
  3  one of those is unknown
)";

struct Switches {
  cl::OptionCategory checking{"Checking"}, input{"Input"}, output{"Output"}, scale{"Speed"}, other{"Tool"};

  cl::list<std::string> files{cl::Positional, cl::desc("FILE... [-- compiler flags]"), cl::cat(input)};
  cl::opt<std::string> build{
      "p", cl::value_desc("folder"), cl::cat(input),
      cl::desc("Take flags from its compile_commands.json; with no FILE, check all of it")};
  cl::list<std::string> bodiesFrom{"bodies-from", cl::value_desc("folder"), cl::cat(input),
                                   cl::desc("Also look for missing bodies in this build folder's database")};
  cl::opt<bool> affected{"affected", cl::cat(input),
                         cl::desc("Also check the database's classes that use code in the named files")};
  cl::opt<std::string> config{"config", cl::value_desc("file"), cl::cat(input),
                              cl::desc("Use this in place of the nearest .crdt-check.yaml")};
  cl::list<std::string> extraAfter{"extra-arg", cl::value_desc("flag"), cl::cat(input),
                                   cl::desc("Add a compiler flag after the others")};
  cl::list<std::string> extraBefore{"extra-arg-before", cl::value_desc("flag"), cl::cat(input),
                                    cl::desc("Add a compiler flag before the others")};
  cl::opt<bool> init{"init", cl::cat(input), cl::desc("Print a draft config for the unmarked classes")};

  cl::list<std::string> policies{
      "policy", cl::value_desc("a,b"), cl::CommaSeparated, cl::cat(checking),
      cl::desc("Claim these in place of each class's own: ec, fifo, cc, rb, psi-rb,\n"
               "psi, custom, sc, rb-ec, psi-rb-ec, psi-ec, custom-ec")};
  cl::opt<bool> matrix{"matrix", cl::cat(checking),
                       cl::desc("Also show a table of every class under ec cc rb psi-rb psi sc")};
  cl::opt<bool> warningsAreErrors{"warnings-as-errors", cl::cat(checking),
                                  cl::desc("Fail the run on crdt-vacuous and crdt-unreplicated")};
  cl::opt<bool> allowUnknown{"allow-unknown", cl::cat(checking),
                             cl::desc("Make 'unknown' a warning, which does not fail the run")};
  cl::opt<std::string> execute{"execute", cl::ValueOptional, cl::value_desc("all"), cl::cat(checking),
                               cl::desc("Where a verdict is unknown, compile the class and run it;\n"
                                        "with =all, also test each proof and history that way")};
  cl::opt<bool> suggest{"suggest", cl::cat(checking),
                        cl::desc("Show the least coordination under which each class is right")};
  cl::opt<bool> fix{"fix", cl::cat(checking),
                    cl::desc("Write what --suggest finds into the source, and check again")};
  cl::opt<unsigned> depth{"search-depth", cl::value_desc("calls"), cl::init(Limits{}.searchDepth),
                          cl::cat(checking),
                          cl::desc("Search histories of at least this length (default 4)")};
  cl::opt<unsigned> time{"time-limit", cl::value_desc("seconds"), cl::cat(checking),
                         cl::init(static_cast<unsigned>(Limits{}.time.count())),
                         cl::desc("Give up on a class after this much processor time (default 20)")};

  cl::opt<Format> format{
      "format", cl::desc("What to write on standard output"), cl::cat(output),
      cl::values(clEnumValN(Format::Text, "text", "Compiler diagnostics (the default)"),
                 clEnumValN(Format::Json, "json", "Verdicts and whole histories"),
                 clEnumValN(Format::Sarif, "sarif", "SARIF 2.1.0, for code scanning"),
                 clEnumValN(Format::Html, "html", "One page, with a diagram of each history"))};
  cl::opt<Colour> colour{
      "color", cl::desc("When to colour text"), cl::cat(output),
      cl::values(clEnumValN(Colour::Auto, "auto", "On a terminal, unless NO_COLOR is set (the default)"),
                 clEnumValN(Colour::Always, "always", ""), clEnumValN(Colour::Never, "never", ""))};
  cl::opt<bool> explain{"explain", cl::cat(output),
                        cl::desc("Show the invariants and assumptions that each proof used")};
  cl::opt<bool> quiet{"quiet", cl::cat(output),
                      cl::desc("Say nothing where all is well, and parse only files that may hold a class")};
  cl::opt<std::string> reproducer{"reproducer", cl::value_desc("folder"), cl::cat(output),
                                  cl::desc("Write a C++ program for each history")};
  cl::opt<std::string> depfile{"depfile", cl::value_desc("file"), cl::cat(output),
                               cl::desc("List the files that the verdicts depend on, for Make or Ninja")};
  cl::opt<std::string> depfileTarget{
      "depfile-target", cl::value_desc("name"), cl::cat(output),
      cl::desc("The target of that rule (default: the file less its extension)")};

  cl::opt<unsigned> jobs{"j", cl::Prefix, cl::value_desc("threads"), cl::cat(scale),
                         cl::desc("How many to use (default: one per core)")};
  cl::opt<std::string> cache{"cache-dir", cl::value_desc("folder"), cl::cat(scale),
                             cl::desc("Keep verdicts here from run to run")};
  cl::opt<std::string> shard{"shard", cl::value_desc("I/N"), cl::cat(scale),
                             cl::desc("Check part I of N of the files, counting from 1")};
  cl::opt<bool> parseAll{"parse-all", cl::cat(scale),
                         cl::desc("Parse even the files that cannot hold a checked class")};
  cl::opt<bool> statistics{"stats", cl::cat(scale), cl::desc("Show where the time went, on standard error")};

  cl::opt<bool> dumpIr{"dump-ir", cl::cat(other), cl::desc("Print each class as it was understood")};
  cl::opt<bool> dumpSummaries{"dump-summaries", cl::cat(other),
                              cl::desc("Print the formulas that each method and loop became")};
  cl::opt<bool> parseOnly{"parse-only", cl::cat(other), cl::desc("Stop once the classes are read")};
  cl::opt<std::string> dumpSmt{"dump-smt", cl::value_desc("folder"), cl::cat(other),
                               cl::desc("Write each solver query as an .smt2 file")};
  cl::opt<bool> dumpCommands{"dump-commands", cl::cat(other),
                             cl::desc("Print the command that each file would be parsed with, and stop")};
  cl::opt<bool> lsp{"lsp", cl::cat(other), cl::desc("Serve an editor on standard input and output")};
  cl::opt<bool> lspScript{"lsp-script", cl::ReallyHidden, cl::cat(other)};
  cl::opt<bool> stdio{"stdio", cl::ReallyHidden, cl::cat(other)}; // Some editors add it to any server.
  cl::opt<bool> help{"help", cl::cat(other), cl::desc("Show this")};
  cl::opt<bool> shortHelp{"h", cl::ReallyHidden, cl::cat(other)};
  cl::opt<bool> version{"version", cl::cat(other), cl::desc("Show the version")};
};

llvm::Expected<std::vector<ir::Policy>> policiesNamed(const cl::list<std::string> &names) {
  std::vector<ir::Policy> claims;
  for (const llvm::StringRef name : names) {
    const std::optional<ir::Policy> policy = ir::findPolicy(name.trim());
    if (!policy) {
      Words known;
      for (const ir::Policy &each : ir::policies) known.emplace_back(each.name);
      return driver::failure(fmt::format("unknown policy '{}' in --policy; the policies are {}", name.str(),
                                         llvm::join(known, ", ")));
    }
    if (!llvm::is_contained(claims, *policy)) claims.push_back(*policy);
  }
  return claims;
}

llvm::Expected<Shard> shardNamed(llvm::StringRef text) {
  const auto [index, count] = text.split('/');
  Shard shard;
  if (index.getAsInteger(10, shard.index) || count.getAsInteger(10, shard.count) || shard.index == 0 ||
      shard.index > shard.count)
    return driver::failure(
        fmt::format("--shard takes I/N, with I from 1 to N, as in 2/4; '{}' is not that", text.str()));
  --shard.index;
  return shard;
}

llvm::Error checkCombination(const Switches &given) {
  const bool serves = given.lsp || given.lspScript;
  if (given.files.empty() && given.build.empty() && !serves)
    return driver::failure("no input: name a file, or a build folder with -p; see --help");
  if (llvm::is_contained(given.files, "")) return driver::failure("a file's name is empty");
  if (serves && !given.files.empty()) return driver::failure("--lsp takes no files: the editor names them");
  if (given.init && (given.fix || serves || given.format != Format::Text))
    return driver::failure("--init prints a config, and does not go with --fix, --lsp or --format");
  if (given.affected && given.files.empty())
    return driver::failure("--affected needs the files that have changed");
  if (given.fix && serves)
    return driver::failure("--fix does not go with --lsp: the editor offers the fixes");
  if (given.depth == 0 || given.time == 0)
    return driver::failure("--search-depth and --time-limit must be at least 1");
  for (const cl::opt<std::string> *path :
       {&given.build, &given.config, &given.reproducer, &given.cache, &given.dumpSmt, &given.depfile})
    if (path->getNumOccurrences() && path->empty())
      return driver::failure(
          fmt::format("the option '{}' needs a {}", path->ArgStr.str(), path->ValueStr.str()));
  return llvm::Error::success();
}

/// The option also takes the words of a Boolean one.
llvm::Expected<check::ExecuteScope> executeScopeOf(const cl::opt<std::string> &option) {
  const std::string word = llvm::StringRef(option).lower();
  if (!option.getNumOccurrences() || word == "false" || word == "0") return check::ExecuteScope::None;
  if (word.empty() || word == "true" || word == "1") return check::ExecuteScope::Unknown;
  if (word == "all") return check::ExecuteScope::All;
  return llvm::createStringError("--execute takes no value, or 'all', and not '" + option + "'");
}

llvm::Expected<CommandLine> interpret(const Switches &given, std::optional<Words> flags) {
  llvm::Expected<std::vector<ir::Policy>> claims = policiesNamed(given.policies);
  if (!claims) return claims.takeError();
  llvm::Expected<Shard> shard = given.shard.getNumOccurrences() ? shardNamed(given.shard) : Shard{};
  if (!shard) return shard.takeError();
  llvm::Expected<check::ExecuteScope> execute = executeScopeOf(given.execute);
  if (!execute) return execute.takeError();
  if (llvm::Error error = checkCombination(given)) return error;

  CommandLine line{.files = Words(given.files.begin(), given.files.end()),
                   .shard = *shard,
                   .format = given.format,
                   .colour = given.colour,
                   .quiet = given.quiet,
                   .statistics = given.statistics,
                   .printCommands = given.dumpCommands,
                   .checksAffected = given.affected,
                   .depfile = given.depfile,
                   .depfileTarget = given.depfileTarget};
  line.task = given.lspScript ? Task::ServeScript
              : given.lsp     ? Task::Serve
              : given.init    ? Task::Init
              : given.fix     ? Task::Fix
                              : Task::Check;
  line.isBuildStep = (flags && driver::namesCompiler(*flags)) ||
                     llvm::any_of(given.extraBefore,
                                  [](const std::string &flag) { return flag.starts_with("--driver-mode"); });
  line.commands = {given.build, std::move(flags), Words(given.extraBefore.begin(), given.extraBefore.end()),
                   Words(given.extraAfter.begin(), given.extraAfter.end()),
                   Words(given.bodiesFrom.begin(), given.bodiesFrom.end())};
  line.options = {
      .check = {.claims = std::move(*claims), .matrix = given.matrix, .suggest = given.suggest || given.fix},
      .config = given.config,
      .allowUnknown = given.allowUnknown,
      .warningsAreErrors = given.warningsAreErrors,
      .explain = given.explain,
      .execute = *execute,
      .reproducerDirectory = given.reproducer,
      .cacheDirectory = given.cache};
  line.options.check.limits.searchDepth = given.depth;
  line.options.check.limits.time = std::chrono::seconds(given.time);
  // A build calls us for one file at a time, and no one file need declare all the config's classes.
  line.run = {.jobs = llvm::hardware_concurrency(given.jobs).compute_thread_count(),
              .passOver =
                  !given.parseAll && (line.files.empty() || line.isBuildStep || line.quiet || given.affected),
              .parseOnly = given.parseOnly,
              .isWhole = shard->count == 1 && !line.isBuildStep && line.depfile.empty(),
              .isWholeDatabase = shard->count == 1 && line.files.empty() && line.depfile.empty(),
              .printIr = given.dumpIr,
              .printSummaries = given.dumpSummaries,
              .listDependencies = !line.depfile.empty(),
              .smtDirectory = given.dumpSmt};
  if (given.affected)
    for (const std::string &file : line.files) line.run.changedFiles.insert(driver::realPath(file));
  return line;
}

} // namespace

std::variant<CommandLine, ExitStatus> parseCommandLine(int argc, const char *const *argv) {
  // LLVM's library brings thousands of options, `--stats` among them. Some are registered only when
  // they are asked for, so we ask before we clear them.
  cl::getRegisteredOptions();
  cl::ResetCommandLineParser();
  Switches given;

  const auto *const dashes = std::find(argv, argv + argc, llvm::StringRef("--"));
  std::optional<Words> flags;
  if (dashes != argv + argc) flags.emplace(dashes + 1, argv + argc);
  if (!cl::ParseCommandLineOptions(static_cast<int>(dashes - argv), argv, overview, &llvm::errs()))
    return Trouble;
  if (given.help || given.shortHelp) {
    cl::PrintHelpMessage(/*Hidden=*/false, /*Categorized=*/true);
    llvm::outs() << epilogue;
    return Success;
  }
  if (given.version) {
    llvm::outs() << fmt::format("crdt-check {} (LLVM {})\n", build::version, build::llvmVersion);
    return Success;
  }
  llvm::Expected<CommandLine> line = interpret(given, std::move(flags));
  if (line) return std::move(*line);
  llvm::errs() << "crdt-check: error: " << report::printable(llvm::toString(line.takeError())) << '\n';
  return Trouble;
}

} // namespace crdt::command
