#include "lsp/Transport.h"

#include "lsp/Framing.h"

#include "llvm/Support/Errno.h"
#include "llvm/Support/FormatVariadic.h"

#include <array>
#include <cstdio>
#include <poll.h>
#include <unistd.h>

namespace crdt::lsp {
namespace json = llvm::json;
namespace {

/// The JSON parser recurses, so it must not see brackets without end.
bool nestsTooDeeply(std::string_view text) {
  constexpr int deepest = 200;
  int depth = 0;
  bool inString = false;
  for (std::size_t i = 0; i < text.size() && depth <= deepest; ++i) {
    if (text[i] == '"')
      inString = !inString;
    else if (inString)
      i += text[i] == '\\' ? 1 : 0;
    else if (text[i] == '[' || text[i] == '{')
      ++depth;
    else if (text[i] == ']' || text[i] == '}')
      --depth;
  }
  return depth > deepest;
}

llvm::Expected<json::Value> parseMessage(std::string_view body) {
  if (nestsTooDeeply(body)) return llvm::createStringError("the message nests too deeply");
  // Some editors pass on the bytes of a file that is not UTF-8.
  return json::isUTF8(body) ? json::parse(body) : json::parse(json::fixUTF8(body));
}

/// Appends what arrives within a second. False at the end of the input.
bool readInput(std::string &buffer) {
  pollfd input{STDIN_FILENO, POLLIN, 0};
  if (poll(&input, 1, 1000) <= 0) return true;
  std::array<char, std::size_t{64} << 10> chunk;
  const ssize_t size = llvm::sys::RetryAfterSignal(-1, read, STDIN_FILENO, chunk.data(), chunk.size());
  if (size <= 0) return size < 0 && errno == EAGAIN;
  buffer.append(chunk.data(), size);
  return true;
}

} // namespace

void Transport::notify(llvm::StringRef method, json::Value params) {
  send(json::Object{{"method", method}, {"params", std::move(params)}});
}

void Transport::call(llvm::StringRef method, json::Value params) {
  send(json::Object{{"id", ++calls}, {"method", method}, {"params", std::move(params)}});
}

void Transport::reply(const json::Value &id, json::Value result) {
  send(json::Object{{"id", id}, {"result", std::move(result)}});
}

void Transport::refuse(const json::Value &id, const ResponseError &failure) {
  json::Object error{{"code", static_cast<int>(failure.code)}, {"message", failure.message}};
  send(json::Object{{"id", id}, {"error", std::move(error)}});
}

void Transport::send(json::Object message) {
  message["jsonrpc"] = "2.0";
  const std::string body = llvm::formatv("{0}", json::Value(std::move(message)));
  const std::string frame = mode == ServerMode::Script
                                ? body + "\n"
                                : "Content-Length: " + std::to_string(body.size()) + "\r\n\r\n" + body;
  // A write fails only when the client has gone, and then its end of the input closes too.
  const std::scoped_lock lock(output);
  std::fwrite(frame.data(), 1, frame.size(), stdout);
  std::fflush(stdout);
}

void Transport::loop(MessageHandler &handler) {
  std::string buffer;
  while (handler.wantsMore()) {
    const MessageFrame frame = mode == ServerMode::Script ? nextDelimitedFrame(buffer) : nextFrame(buffer);
    switch (frame.kind) {
    case MessageFrame::Kind::Message: dispatch(frame.body, handler); break;
    case MessageFrame::Kind::Malformed:
      refuse(nullptr, {ErrorCode::ParseError, "bad Content-Length header"});
      break;
    case MessageFrame::Kind::Incomplete: break;
    }
    buffer.erase(0, frame.consumed);
    if (frame.kind == MessageFrame::Kind::Incomplete && !readInput(buffer)) return;
  }
}

void Transport::dispatch(std::string_view body, MessageHandler &handler) {
  llvm::Expected<json::Value> parsed = parseMessage(body);
  if (!parsed) return refuse(nullptr, {ErrorCode::ParseError, llvm::toString(parsed.takeError())});
  const json::Object *message = parsed->getAsObject();
  if (!message) return refuse(nullptr, {ErrorCode::InvalidRequest, "a message must be an object"});

  const json::Value none = nullptr;
  const json::Value *id = message->get("id");
  const json::Value *params = message->get("params");
  const std::optional<llvm::StringRef> method = message->getString("method");
  if (method && id)
    handler.onCall(*id, *method, params ? *params : none);
  else if (method)
    handler.onNotification(*method, params ? *params : none);
  else if (!message->get("result") && !message->get("error"))
    refuse(id ? *id : none, {ErrorCode::InvalidRequest, "the message has no method"});
}

} // namespace crdt::lsp
