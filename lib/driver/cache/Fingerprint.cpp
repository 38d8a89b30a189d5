#include "driver/cache/Fingerprint.h"

#include "driver/base/Archive.h"
#include "driver/base/FileAccess.h"
#include "ir/Builtin.h"

#include "llvm/ADT/DenseMap.h"
#include "llvm/Support/FileSystem.h"

#if __has_include(<link.h>)
#include <link.h>
#endif

namespace crdt::driver {
namespace {

/// A pointer is written as the place of its target in the module.
class ClassWriter : public BasicArchiveWriter<ClassWriter> {
public:
  /// If there are `serials`, each line is written as its serial number, which this adds to them.
  explicit ClassWriter(const ir::Module &module, ClassShape::LineNumbers *serials = nullptr)
      : module(module), serials(serials) {
    for (const ir::Type &type : module.types) places.try_emplace(&type, places.size());
    for (const ir::Node &node : module.nodes) places.try_emplace(&node, places.size());
    for (const ir::Function &function : module.functions) places.try_emplace(&function, places.size());
  }

  template <class T> void writeOther(const T *target) {
    const auto place = places.find(target);
    (*this)(target != nullptr, place == places.end() ? ~0U : place->second);
    if (target && place == places.end()) (*this)(*target);
  }
  void writeOther(const ir::Builtin *builtin) { (*this)(builtin ? builtin->name : ""); }

  template <std::same_as<ir::Location> T> void writeOther(T location) {
    if (serials && location.line != 0) location.line = serialOf(location.file, location.line);
    writeFields(location);
  }
  template <std::same_as<ir::Position> T> void writeOther(T position) {
    if (serials && position.line != 0) position.line = serialOf(module.files[position.file], position.line);
    writeFields(position);
  }
  /// A lambda's name holds its line.
  template <class T>
    requires std::same_as<T, ir::Function> || std::same_as<T, ir::Type>
  void writeOther(T named) {
    constexpr std::string_view lambda = "lambda at line ";
    if (serials && named.name.starts_with(lambda))
      named.name =
          std::string(lambda) + std::to_string(lambdas.try_emplace(named.name, lambdas.size()).first->second);
    writeFields(named);
  }

private:
  template <class T> void writeFields(const T &value) {
    withFields(value, [&](const auto &...fields) { (*this)(fields...); });
  }
  unsigned serialOf(const std::string &file, unsigned line) {
    return serials->try_emplace({file, line}, serials->size() + 1).first->second;
  }

  const ir::Module &module;
  ClassShape::LineNumbers *serials;
  std::map<std::string, std::size_t> lambdas;
  llvm::DenseMap<const void *, unsigned> places;
};

class RenumberingWriter : public BasicArchiveWriter<RenumberingWriter> {
public:
  explicit RenumberingWriter(const ClassShape::LineNumbers &numbers) : numbers(numbers) {}

  template <std::same_as<ir::Location> T> void writeOther(T location) {
    if (const auto number = numbers.find({location.file, location.line}); number != numbers.end())
      location.line = number->second;
    else if (location.line != 0)
      isComplete = false;
    bytes += toBytes(location);
  }
  template <std::same_as<std::string> T> void writeOther(const T &text) {
    constexpr std::string_view word = "line ";
    for (std::size_t at = text.find(word); at != std::string::npos; at = text.find(word, at + 1))
      if (llvm::isDigit(text[at + word.size()])) isComplete = false;
    bytes += toBytes(text);
  }

  bool isComplete = true; ///< Whether every line that was named has got its new number.

private:
  const ClassShape::LineNumbers &numbers;
};

std::optional<report::ClassReport> renumbered(const report::ClassReport &report,
                                              const ClassShape::LineNumbers &numbers) {
  RenumberingWriter writer(numbers);
  writer(report);
  return writer.isComplete ? fromBytes<report::ClassReport>(writer.bytes) : std::nullopt;
}

#if __has_include(<link.h>)
/// Appends the note segments, which hold the build id, of our own object and of those that verdicts rest on.
int appendBuildIds(dl_phdr_info *object, std::size_t, void *bytes) {
  const llvm::StringRef name = object->dlpi_name;
  const llvm::ArrayRef segments(object->dlpi_phdr, object->dlpi_phnum);
  const auto ours = reinterpret_cast<std::uintptr_t>(&appendBuildIds) - object->dlpi_addr;
  if (!name.contains("libz3") && !name.contains("libclang") && !name.contains("libLLVM") &&
      llvm::none_of(segments, [&](const auto &segment) { return ours - segment.p_vaddr < segment.p_memsz; }))
    return 0;
  for (const auto &segment : segments)
    if (segment.p_type == PT_NOTE)
      static_cast<std::string *>(bytes)->append(
          // NOLINTNEXTLINE(performance-no-int-to-ptr)
          reinterpret_cast<const char *>(object->dlpi_addr + segment.p_vaddr), segment.p_memsz);
  return 0;
}
#endif

} // namespace

std::string fingerprintOf(const ir::Class &checked) {
  ClassWriter writer(checked.module);
  writer(checked);
  return hashOf(writer.bytes);
}

ClassShape::ClassShape(const ir::Class &checked) {
  ClassWriter writer(checked.module, &serials);
  writer(checked);
  for (const auto &[line, serial] : serials) writer(serial);
  fingerprint = hashOf(writer.bytes);
}

std::optional<report::ClassReport> ClassShape::withoutLines(const report::ClassReport &report) const {
  return renumbered(report, serials);
}

std::optional<report::ClassReport> ClassShape::withLines(const report::ClassReport &report) const {
  LineNumbers lines;
  for (const auto &[line, serial] : serials) lines[{line.first, serial}] = line.second;
  return renumbered(report, lines);
}

CodeOutline outlineOf(const ir::Class &checked) {
  std::set<std::uint64_t> hashes;
  for (const ir::Node &node : checked.module.nodes) {
    if (node.position.line == 0) continue;
    std::string bytes = toBytes(checked.module.files[node.position.file], node.position.line);
    if (node.op == ir::Op::Constant) bytes += toBytes(node.integer, node.real, node.text);
    hashes.insert(llvm::xxh3_64bits(bytes));
  }
  return {hashes.begin(), hashes.end()};
}

std::string fingerprintOfTool() {
  void *const address = reinterpret_cast<void *>(&fingerprintOfTool);
  const std::string program = llvm::sys::fs::getMainExecutable("crdt-check", address);
#if __has_include(<link.h>)
  std::uint64_t size = 0;
  std::ignore = llvm::sys::fs::file_size(program, size);
  std::string bytes = toBytes(size);
  dl_iterate_phdr(appendBuildIds, &bytes);
  return hashOf(bytes);
#else
  return hashOf(llvm::expectedToOptional(readFile(program)).value_or(__DATE__ __TIME__));
#endif
}

} // namespace crdt::driver
