#include "driver/base/FileAccess.h"

#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/raw_ostream.h"

#include <fmt/format.h>

namespace crdt::driver {

llvm::Error failure(const std::string &message) {
  return llvm::createStringError(llvm::inconvertibleErrorCode(), llvm::Twine(message));
}

std::string realPath(const std::string &path) {
  llvm::SmallString<256> real;
  return llvm::sys::fs::real_path(path, real) ? path : std::string(real);
}

std::string absolutePath(std::string_view path, const std::string &directory) {
  llvm::SmallString<256> full(llvm::sys::path::is_absolute(path) ? "" : directory);
  llvm::sys::path::append(full, path);
  if (llvm::sys::fs::make_absolute(full)) return std::string(path);
  if (full.ends_with("..")) return realPath(std::string(full));
  // Dropping `..` by its spelling would be wrong after a link.
  if (full.str().contains("/../"))
    full = realPath(llvm::sys::path::parent_path(full).str()) + "/" + llvm::sys::path::filename(full).str();
  llvm::sys::path::remove_dots(full);
  return std::string(full);
}

llvm::Expected<std::string> readFile(const std::string &path) {
  const auto buffer = llvm::MemoryBuffer::getFile(path, /*IsText=*/false, /*RequiresNullTerminator=*/false,
                                                  /*IsVolatile=*/true);
  if (!buffer) return failure(fmt::format("cannot read '{}': {}", path, buffer.getError().message()));
  return (*buffer)->getBuffer().str();
}

llvm::Error writeFile(const std::string &path, std::string_view bytes) {
  namespace fs = llvm::sys::fs;
  int descriptor = -1;
  llvm::SmallString<256> draft;
  // The name is not made by createUniqueFile, which would replace every % in the path.
  llvm::SmallString<32> name;
  fs::createUniquePath(".crdt-check-%%%%%%%%%%%%", name, /*MakeAbsolute=*/false);
  llvm::sys::path::append(draft, llvm::sys::path::parent_path(path), name);
  std::error_code error = fs::openFileForWrite(draft, descriptor, fs::CD_CreateNew);
  if (!error) {
    llvm::raw_fd_ostream out(descriptor, /*shouldClose=*/true);
    out << bytes;
    out.close();
    error = out.error();
    out.clear_error();
    if (const auto permissions = fs::getPermissions(path); permissions && !error)
      error = fs::setPermissions(draft, *permissions);
    if (!error) error = fs::rename(draft, path);
    if (error) std::ignore = fs::remove(draft);
  }
  return error ? failure(fmt::format("cannot write '{}': {}", path, error.message()))
               : llvm::Error::success();
}

} // namespace crdt::driver
