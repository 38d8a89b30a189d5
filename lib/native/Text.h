// Users' text and values, made safe to stand in generated C++.
#pragma once

#include "ir/Value.h"

#include <llvm/Support/Error.h>

#include <string>
#include <string_view>
#include <vector>

namespace crdt::native {

std::string stringLiteral(std::string_view text);
std::string integerLiteral(ir::Integer integer);
std::string realLiteral(double real);

/// One line of comment, whatever `text` holds.
std::string comment(std::string_view text);

/// `"path"` or `<path>`. A directive has no escapes, so some paths cannot be written.
llvm::Expected<std::string> headerName(std::string_view path);

struct TypedValue {
  ir::Value value;
  const ir::Type *type;
};

/// The elements or fields of a value, with those of a base class in the place of the base.
std::vector<TypedValue> partsOf(const ir::Value &value, const ir::Type &type);

/// An expression for the runtime's Data.
std::string dataExpression(const ir::Value &value, const ir::Type &type);

} // namespace crdt::native
