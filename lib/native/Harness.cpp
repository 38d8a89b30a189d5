#include "native/Harness.h"

#include "native/Compiler.h"
#include "native/HarnessSource.h"
#include "native/Text.h"

#include <fmt/format.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/FileSystem.h>
#include <llvm/Support/raw_ostream.h>

#include <algorithm>
#include <csignal>

namespace crdt::native {
namespace {

constexpr std::string_view annotationsHeader =
#include "embedded/annotations.h.inc"
    ;

/// The harness ends itself after a second of work on one command. This limit is for code that sleeps.
constexpr std::chrono::seconds replyPatience{10};
constexpr unsigned commandsPerProcess = 3000;

llvm::Error writeScratchFile(const std::string &path, std::string_view text) {
  std::error_code error;
  llvm::raw_fd_ostream out(path, error);
  if (error) return llvm::createFileError(path, error);
  out << text;
  out.close();
  error = out.error();
  out.clear_error();
  return error ? llvm::createFileError(path, error) : llvm::Error::success();
}

search::Failure failureOf(const Child::End &end) {
  using Kind = search::Failure::Kind;
  if (end.wasSilent) return {Kind::Hang, fmt::format("no answer in {} seconds", replyPatience.count())};
  switch (end.signal) {
  case 0: return {Kind::Crash, fmt::format("a call of exit({})", end.status)};
  case SIGPROF: return {Kind::Hang, "still running after a second of processor time"};
  case SIGXCPU: return {Kind::Crash, "more than 1 GB of memory"};
  case SIGABRT: return {Kind::Assertion, "an abort, a failed assertion or a misused container"};
  case SIGFPE: return {Kind::Crash, "a division by zero"};
  case SIGSEGV:
  case SIGBUS: return {Kind::Crash, "a bad address or a stack overflow"};
  default: return {Kind::Crash, fmt::format("signal {}", end.signal)};
  }
}

std::string wordsOf(const ir::Value &value, const ir::Type &type) {
  if (value.isInteger()) return fmt::format(" i{}", static_cast<std::int64_t>(value.integer()));
  if (value.isReal()) return fmt::format(" r{:a}", value.real());
  if (value.isText()) return " t" + llvm::toHex(value.text());
  const std::vector<TypedValue> parts = partsOf(value, type);
  std::string words =
      type.kind == ir::Kind::Variant ? fmt::format(" v{}", value.which()) : fmt::format(" p{}", parts.size());
  for (const TypedValue &part : parts) words += wordsOf(part.value, *part.type);
  return words;
}

} // namespace

std::string dataWords(const ir::Method &method, const std::vector<ir::Value> &arguments) {
  std::string words = fmt::format("p{}", arguments.size());
  for (std::size_t i = 0; i < arguments.size(); ++i)
    words += wordsOf(arguments[i], *method.parameters[i].type);
  return words;
}

std::string textOfWord(std::string_view word) {
  std::string text;
  llvm::tryGetFromHex(llvm::StringRef(word).substr(1), text);
  return text;
}

llvm::Expected<std::unique_ptr<Harness>> Harness::build(const ir::Class &checked, const BuildRecipe &recipe,
                                                        const Limits &limits) {
  llvm::Expected<std::string> source = harnessSource(checked, recipe);
  if (!source) return source.takeError();
  llvm::Expected<std::unique_ptr<ScratchFolder>> folder = ScratchFolder::create();
  if (!folder) return folder.takeError();
  std::unique_ptr<Harness> harness(new Harness(std::move(*folder)));
  if (llvm::Error error = harness->compile(*source, recipe, limits)) return error;
  return harness;
}

llvm::Error Harness::compile(const std::string &source, const BuildRecipe &recipe,
                             const Limits &limits) const {
  const std::string &path = folder->path;
  if (const std::error_code error = llvm::sys::fs::create_directories(path + "/include/crdt"))
    return llvm::errorCodeToError(error);
  if (llvm::Error error = writeScratchFile(path + "/include/crdt/annotations.h", annotationsHeader))
    return error;
  if (llvm::Error error = writeScratchFile(path + "/harness.cpp", source)) return error;
  return buildHarness(*folder, recipe, limits);
}

std::chrono::nanoseconds Harness::processorTime() const {
  return usedByEarlierChildren + (child ? child->processorTime() : std::chrono::nanoseconds());
}

void Harness::restart() {
  usedByEarlierChildren = processorTime();
  child.reset();
  folder->setWorker(nullptr);
  ++processNumber;
  commands = 0;
}

void Harness::restartIfWorn() {
  if (commands > commandsPerProcess) restart();
}

Harness::Reply Harness::ask(const std::string &command) {
  if (!child) {
    auto started = Child::start({folder->path + "/harness"}, folder->path, Child::Channel::Descriptor3);
    if (!started)
      return {{"died"}, search::Failure{search::Failure::Kind::Crash, llvm::toString(started.takeError())}};
    child = std::move(*started);
    folder->setWorker(child.get());
  }
  ++commands;
  child->write(command + '\n');
  const std::optional<std::string> answer = child->readLine(replyPatience);
  if (!answer) {
    const search::Failure failure = failureOf(child->finish());
    restart();
    return {{"died"}, failure};
  }
  Reply reply;
  for (const llvm::StringRef word : llvm::split(*answer, ' ')) reply.words.push_back(word.str());
  if (reply.words.empty()) reply.words.emplace_back("excluded");
  return reply;
}

} // namespace crdt::native
