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

/// Writes the file whole or not at all, even if several processes write at once. An existing file keeps its
/// permissions.
llvm::Error writeFile(const std::string &path, std::string_view bytes);

llvm::Error failure(const std::string &message);

} // namespace crdt::driver
