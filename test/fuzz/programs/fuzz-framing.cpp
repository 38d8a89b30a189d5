// The stream of messages from an editor.
#include "lsp/Framing.h"

#include <cstdint>
#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size) {
  using crdt::lsp::MessageFrame;
  for (const auto next : {crdt::lsp::nextFrame, crdt::lsp::nextDelimitedFrame}) {
    std::string_view input(reinterpret_cast<const char *>(data), size);
    for (MessageFrame frame = next(input); frame.kind != MessageFrame::Kind::Incomplete;
         frame = next(input)) {
      if (frame.consumed == 0 || frame.consumed > input.size()) std::abort();
      const bool isWithin =
          frame.body.begin() >= input.begin() && frame.body.end() <= input.begin() + frame.consumed;
      if (!frame.body.empty() && !isWithin) std::abort();
      input.remove_prefix(frame.consumed);
    }
  }
  return 0;
}
