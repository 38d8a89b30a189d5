// JSON-RPC on standard input and output.
#pragma once

#include "lsp/Server.h"

#include "llvm/Support/JSON.h"

#include <mutex>

namespace crdt::lsp {

enum class ErrorCode : int {
  ParseError = -32700,
  InvalidRequest = -32600,
  MethodNotFound = -32601,
  InvalidParams = -32602,
  ServerNotInitialized = -32002,
  RequestCancelled = -32800,
};

struct ResponseError {
  ErrorCode code = ErrorCode::InvalidRequest;
  std::string message;
};

/// Its methods are called on the thread that runs Transport::loop.
class MessageHandler {
public:
  virtual ~MessageHandler() = default;
  /// Must be answered once, now or later.
  virtual void onCall(const llvm::json::Value &id, llvm::StringRef method,
                      const llvm::json::Value &params) = 0;
  virtual void onNotification(llvm::StringRef method, const llvm::json::Value &params) = 0;
  /// Asked after each message, and now and then while none comes.
  virtual bool wantsMore() = 0;
};

/// Any thread may send.
class Transport {
public:
  explicit Transport(ServerMode mode) : mode(mode) {}

  void notify(llvm::StringRef method, llvm::json::Value params);
  /// The client's answer is dropped.
  void call(llvm::StringRef method, llvm::json::Value params);
  void reply(const llvm::json::Value &id, llvm::json::Value result);
  void refuse(const llvm::json::Value &id, const ResponseError &failure);

  /// Returns when the input ends or the handler has had enough. Malformed messages are refused here.
  void loop(MessageHandler &handler);

private:
  void dispatch(std::string_view body, MessageHandler &handler);
  void send(llvm::json::Object message);

  ServerMode mode;
  std::atomic<int> calls = 0;
  std::mutex output;
};

} // namespace crdt::lsp
