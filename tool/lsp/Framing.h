// Where one message ends and the next begins, in a stream of bytes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace crdt::lsp {

inline constexpr std::size_t longestHeader = std::size_t{8} << 10;
inline constexpr std::size_t longestMessage = std::size_t{64} << 20;

struct MessageFrame {
  enum class Kind : std::uint8_t { Incomplete, Message, Malformed };
  Kind kind = Kind::Incomplete;
  std::size_t consumed = 0; ///< Bytes of the input that are done with. Never 0 unless incomplete.
  std::string_view body;    ///< Of a message. Points into the input.
};

/// The first message in `input`, framed by a Content-Length header. Bytes before that header are passed over,
/// so that the stream recovers from a bad frame.
MessageFrame nextFrame(std::string_view input);

/// The first message in `input`, ended by a line of `---`.
MessageFrame nextDelimitedFrame(std::string_view input);

} // namespace crdt::lsp
