// Paths and whole files.
#pragma once

#include "llvm/Support/Error.h"

#include <string>
#include <string_view>

namespace crdt::driver {

/// Resolves `path` against `directory`, or else the working directory. A link in the last part is kept,
/// since a compiler looks for quoted includes beside the link.
std::string absolutePath(std::string_view path, const std::string &directory = {});

/// The path with every link resolved. A path that does not exist is given back.
std::string realPath(const std::string &path);

llvm::Expected<std::string> readFile(const std::string &path);

/// The file's text in UTF-8 with no byte-order mark, from UTF-8 or UTF-16.
llvm::Expected<std::string> readText(const std::string &path);

/// Puts a new file in the place of whatever has that name, whole or not at all, even if several processes
/// write at once. It takes the permissions and, if it may, the owner of the file that it replaces.
llvm::Error replaceFile(const std::string &path, std::string_view bytes);

/// Writes what the path leads to, through any links. A plain file with one name is written whole or not at
/// all.
llvm::Error writeFile(const std::string &path, std::string_view bytes);

llvm::Error failure(const std::string &message);

} // namespace crdt::driver
