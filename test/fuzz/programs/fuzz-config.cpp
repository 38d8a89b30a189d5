// A config file, in any encoding.
#include "frontend/config/Config.h"

#include <cstdint>
#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size) {
  const auto loaded =
      crdt::frontend::parseConfig("/nowhere/.crdt-check.yaml", std::string(data, data + size));
  if (!loaded.config) std::abort();
  for (const crdt::frontend::Problem &problem : loaded.problems)
    if (problem.message.empty()) std::abort();
  return 0;
}
