// The arguments of CRDT_TYPE and CRDT_SYNC.
#include "frontend/config/Syntax.h"

#include <llvm/ADT/StringExtras.h>

#include <cstdint>
#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size) {
  using namespace crdt::frontend;
  const std::string text(data, data + size);
  parseAnnotation(text);
  parseAnnotation("crdt::type:" + text);
  if (!parseAnnotation("crdt::sync:" + text)) std::abort();

  // Splitting loses nothing but blanks.
  const auto parts = splitOutsideBrackets(text, ",");
  if (parts && withoutSpaces(llvm::join(*parts, ",")) != withoutSpaces(text)) std::abort();
  return 0;
}
