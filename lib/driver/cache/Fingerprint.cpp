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
  explicit ClassWriter(const ir::Module &module) {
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

private:
  llvm::DenseMap<const void *, unsigned> places;
};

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
