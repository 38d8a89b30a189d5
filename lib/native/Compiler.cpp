#include "native/Compiler.h"

#include "Build.h"
#include "native/Child.h"
#include "native/Flags.h"

#include <fmt/format.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/FileSystem.h>
#include <llvm/Support/Program.h>

namespace crdt::native {
namespace {

/// What our own part of the program may take to compile, on top of the time limit.
constexpr std::chrono::seconds glueAllowance{10};
/// A compiler that waits uses no processor time, so the wall clock ends it at this many times its limit.
constexpr int waitingCompilerAllowance = 5;

/// The flags were cleaned for our own Clang, so that compiler comes first.
std::optional<std::string> findCompiler() {
  std::string own = fmt::format("{}/clang++", build::llvmToolsDirectory);
  if (llvm::sys::fs::can_execute(own)) return own;
  for (const char *name : {"clang++", "c++", "g++"})
    if (const llvm::ErrorOr<std::string> path = llvm::sys::findProgramByName(name)) return *path;
  return std::nullopt;
}

void noteError(const std::string &line, const std::string &folder, std::vector<std::string> &errors) {
  for (const char *sign : {"error: ", "undefined reference to ", "cannot find "})
    if (const std::size_t at = line.find(sign);
        at != std::string::npos && errors.size() < 3 && line.find("linker command") == std::string::npos)
      return errors.push_back(line.starts_with(folder) || *sign != 'e' ? line.substr(at) : line);
}

llvm::Error runCompiler(const std::vector<std::string> &command, const std::string &directory,
                        ScratchFolder &folder, const Limits &limits) {
  llvm::Expected<std::unique_ptr<Child>> started =
      Child::start(command, directory, Child::Channel::StandardError, folder.path);
  if (!started) return started.takeError();
  Child &compiler = **started;
  folder.setWorker(&compiler);
  const std::chrono::seconds limit = limits.time + glueAllowance;
  const auto deadline = std::chrono::steady_clock::now() + waitingCompilerAllowance * limit;
  std::vector<std::string> errors;
  while (!compiler.hasClosed() && compiler.processorTime() < limit &&
         std::chrono::steady_clock::now() < deadline && !(limits.cancel && *limits.cancel))
    if (const std::optional<std::string> line = compiler.readLine(std::chrono::seconds(1)))
      noteError(*line, folder.path, errors);
  const Child::End end = compiler.finish();
  folder.setWorker(nullptr);
  if (end.wasSilent)
    return llvm::createStringError("the compiler did not build it in time: raise --time-limit");
  if (end.signal == 0 && end.status == 0) return llvm::Error::success();
  if (!errors.empty() && errors.front().starts_with("undefined"))
    errors.emplace_back("name the libraries that it needs under 'link' in .crdt-check.yaml");
  return llvm::createStringError("the program that calls it does not build\n" + llvm::join(errors, "\n"));
}

} // namespace

llvm::Error buildHarness(ScratchFolder &folder, const BuildRecipe &recipe, const Limits &limits) {
  const std::string &path = folder.path;
  const std::optional<std::string> compiler = findCompiler();
  if (!compiler) return llvm::createStringError("no C++ compiler was found: install clang++ or g++");

  std::vector<std::string> link{*compiler, "-w", "-Wl,--gc-sections", "-pthread", "-o", path + "/harness"};
  const auto compile = [&](const std::vector<std::string> &flags, const std::string &directory) {
    std::vector<std::string> command{*compiler, "-std=gnu++17", "-I" + path + "/include"};
    llvm::append_range(command, flags);
    // Undefined behaviour in a call, and overflow anywhere, rule a history out, so they must not go unseen.
    // The checked containers have another layout, which a library that is already built does not share.
    command.insert(command.end(), {"-w", "-Wno-everything",
                                   recipe.link.empty() ? "-D_GLIBCXX_DEBUG" : "-D_GLIBCXX_ASSERTIONS",
                                   "-D_LIBCPP_HARDENING_MODE=_LIBCPP_HARDENING_MODE_DEBUG",
                                   "-fsanitize=signed-integer-overflow", "-fsanitize-undefined-trap-on-error",
                                   "-ffunction-sections", "-fdata-sections", "-pthread"});
    return runCompiler(command, directory, folder, limits);
  };
  std::vector<std::string> glue = flagsForGlue(recipe);
  llvm::copy_if(glue, std::back_inserter(link), [](llvm::StringRef flag) {
    return flag.starts_with("-stdlib=") || flag.starts_with("--target=") || flag.starts_with("--sysroot=") ||
           flag.starts_with("--gcc-") || flag == "-m32" || flag.starts_with("-fopenmp");
  });
  glue.insert(glue.end(), {"-fno-access-control", "-c", path + "/harness.cpp", "-o",
                           link.emplace_back(path + "/harness.o")});
  if (llvm::Error error = compile(glue, recipe.directory)) return error;
  for (const auto &[number, step] : llvm::enumerate(recipe.apart)) {
    link.push_back(fmt::format("{}/source{}.o", path, number));
    if (llvm::Error error = compile(flagsForObject(step, link.back()), step.directory)) return error;
  }
  llvm::append_range(link, recipe.link);
  return runCompiler(link, recipe.directory, folder, limits);
}

} // namespace crdt::native
