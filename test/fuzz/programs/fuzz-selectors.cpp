// The names of methods, parameters and classes in a config file.
#include "frontend/config/Syntax.h"

#include <cstdint>
#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size) {
  using namespace crdt::frontend;
  const std::string text(data, data + size);
  if (const auto method = parseSelector(text); method && method->name.empty()) std::abort();
  if (const auto parameter = parseParameterSelector(text))
    if (parameter->method.name.empty() || parameter->name.empty() == (parameter->position == 0)) std::abort();
  if (const auto parts = parseClassName(text); parts && (parts->empty() || parts->back().identifier.empty()))
    std::abort();
  suggestNearest(text, {"merge", ""});
  return 0;
}
