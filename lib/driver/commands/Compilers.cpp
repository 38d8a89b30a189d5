#include "driver/commands/Compilers.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Path.h"

#include <array>

namespace crdt::driver {
namespace {

enum class CompilerBase : std::uint8_t { Clang, Gcc, Msvc };

struct CompilerRow {
  llvm::StringRef names; ///< Separated by spaces.
  std::string_view title;
  CompilerBase base; ///< The compiler whose macros this one defines too.
  llvm::StringRef ownMacros = "";
  bool takesClFlags = false;
};

constexpr std::array compilerRows{
    CompilerRow{"clang-cl", "Clang", CompilerBase::Clang, "", true},
    CompilerRow{"icx-cl dpcpp-cl", "Intel's compiler", CompilerBase::Clang, "__INTEL_LLVM_COMPILER=20250000",
                true},
    CompilerRow{"icl", "Intel's compiler", CompilerBase::Msvc, "__INTEL_COMPILER=2021", true},
    CompilerRow{"cl", "MSVC", CompilerBase::Msvc, "", true},
    CompilerRow{"clang clang++ armclang armclang++ amdclang++ emcc em++ hipcc zig", "Clang",
                CompilerBase::Clang},
    CompilerRow{"icx icpx dpcpp", "Intel's compiler", CompilerBase::Clang, "__INTEL_LLVM_COMPILER=20250000"},
    CompilerRow{"icc icpc", "Intel's compiler", CompilerBase::Gcc, "__INTEL_COMPILER=2021"},
    CompilerRow{"nvcc", "nvcc", CompilerBase::Gcc, "__NVCC__ __CUDACC__"},
    CompilerRow{"nvc nvc++ pgc++", "NVIDIA's compiler", CompilerBase::Gcc, "__NVCOMPILER __PGI"},
    CompilerRow{"gcc g++ cc c++", "GCC", CompilerBase::Gcc}};

struct CompilerName {
  std::string program; ///< Without a folder, a version or `.exe`. It keeps the prefix that names a target.
  std::string majorVersion;
};

CompilerName splitCompilerName(llvm::StringRef compiler) {
  llvm::StringRef name = llvm::sys::path::filename(compiler, llvm::sys::path::Style::windows);
  name.consume_back_insensitive(".exe");
  const llvm::StringRef program = name.rtrim("0123456789.-");
  return {program.str(), name.drop_front(program.size()).ltrim('-').take_while(llvm::isDigit).str()};
}

const CompilerRow *rowOf(llvm::StringRef program) {
  for (const CompilerRow &row : compilerRows)
    for (const llvm::StringRef name : llvm::split(row.names, ' '))
      if (program.equals_insensitive(name) || program.ends_with(("-" + name).str())) return &row;
  return nullptr;
}

} // namespace

bool isKnownCompiler(std::string_view compiler) {
  return rowOf(splitCompilerName(compiler).program) != nullptr;
}

CompilerFamily familyOf(std::string_view compiler) {
  const CompilerName name = splitCompilerName(compiler);
  const CompilerRow *known = rowOf(name.program);
  const CompilerRow &row = known ? *known : compilerRows.back();
  const auto isEnding = [&](std::string_view ending) { return name.program.ends_with(ending); };
  CompilerFamily family{
      row.title, row.takesClFlags,
      llvm::any_of(std::array{"++", "cxx", "CC", "xlC", "icpx", "icpc", "dpcpp"}, isEnding)};
  if (row.base != CompilerBase::Clang)
    family.disguise = {"-U__clang__",         "-U__clang_major__",
                       "-U__clang_minor__",   "-U__clang_patchlevel__",
                       "-U__clang_version__", "-U__llvm__"};
  if (row.base == CompilerBase::Gcc) {
    // Clang calls itself GCC 4.2, so any recent version tells the two apart.
    const std::string version = known && !name.majorVersion.empty() ? name.majorVersion : "14";
    for (const std::string macro : {"__GNUC__", "__GNUG__"})
      family.disguise.insert(family.disguise.end(), {"-U" + macro, "-D" + macro + "=" + version});
  }
  for (const llvm::StringRef macro : llvm::split(row.ownMacros, ' '))
    if (!macro.empty()) family.disguise.push_back("-D" + macro.str());
  return family;
}

} // namespace crdt::driver
