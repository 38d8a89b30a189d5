#include "driver/base/FileAccess.h"

#include "llvm/Support/ConvertUTF.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Process.h"
#include "llvm/Support/raw_ostream.h"

#include <fmt/format.h>

namespace crdt::driver {
namespace {

namespace fs = llvm::sys::fs;

std::error_code writeAndClose(int descriptor, std::string_view bytes) {
  llvm::raw_fd_ostream out(descriptor, /*shouldClose=*/false);
  out << bytes;
  out.flush();
  const std::error_code error = out.error(),
                        closing = llvm::sys::Process::SafelyCloseFileDescriptor(descriptor);
  out.clear_error();
  return error ? error : closing;
}

llvm::Error writeFailure(const std::string &path, std::error_code error) {
  return error ? failure(fmt::format("cannot write '{}': {}", path, error.message()))
               : llvm::Error::success();
}

} // namespace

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

llvm::Expected<std::string> readText(const std::string &path) {
  llvm::Expected<std::string> bytes = readFile(path);
  if (!bytes) return bytes;
  std::string text;
  if (const llvm::ArrayRef raw(bytes->data(), bytes->size());
      !llvm::hasUTF16ByteOrderMark(raw) || !llvm::convertUTF16ToUTF8String(raw, text))
    text = std::move(*bytes);
  if (text.find('\0') != std::string::npos)
    return failure(fmt::format("'{}' is not text: save it as UTF-8", path));
  llvm::StringRef content = text;
  content.consume_front("\xEF\xBB\xBF");
  return content.str();
}

llvm::Error replaceFile(const std::string &path, std::string_view bytes) {
  int descriptor = -1;
  llvm::SmallString<256> draft;
  // The name is not made by createUniqueFile, which would replace every % in the path.
  llvm::SmallString<32> name;
  fs::createUniquePath(".crdt-check-%%%%%%%%%%%%", name, /*MakeAbsolute=*/false);
  llvm::sys::path::append(draft, llvm::sys::path::parent_path(path), name);
  std::error_code error = fs::openFileForWrite(draft, descriptor, fs::CD_CreateNew);
  if (error) return writeFailure(path, error);
  fs::file_status old;
  const bool replaces = !fs::status(path, old, /*Follow=*/false) && fs::is_regular_file(old);
  if (replaces) std::ignore = fs::changeFileOwnership(descriptor, old.getUser(), old.getGroup());
  error = writeAndClose(descriptor, bytes);
  if (!error && replaces) error = fs::setPermissions(draft, old.permissions());
  if (!error) error = fs::rename(draft, path);
  if (error) std::ignore = fs::remove(draft);
  return writeFailure(path, error);
}

llvm::Error writeFile(const std::string &path, std::string_view bytes) {
  fs::file_status own;
  if (fs::status(path, own, /*Follow=*/false) || (fs::is_regular_file(own) && own.getLinkCount() == 1))
    return replaceFile(path, bytes);
  int descriptor = -1;
  const std::error_code error = fs::openFileForWrite(path, descriptor);
  return writeFailure(path, error ? error : writeAndClose(descriptor, bytes));
}

} // namespace crdt::driver
