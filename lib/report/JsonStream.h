#pragma once

#include "report/Source.h"

#include "llvm/Support/JSON.h"

namespace crdt::report {

/// Writes members in the order given, and takes text that is not UTF-8.
class JsonStream : public llvm::json::OStream {
public:
  explicit JsonStream(llvm::raw_ostream &out) : OStream(out, 2) {}

  void text(llvm::StringRef key, std::string_view text) { attribute(key, validUtf8(text)); }

  void texts(llvm::StringRef key, const std::vector<std::string> &texts) {
    attributeArray(key, [&] {
      for (const std::string &text : texts) value(validUtf8(text));
    });
  }

  /// An array with an object per item, whose members `write` gives.
  template <class Items, class Write> void objects(llvm::StringRef key, const Items &items, Write write) {
    attributeArray(key, [&] {
      for (const auto &item : items) object([&] { write(item); });
    });
  }

  /// An array of one object.
  void onlyObject(llvm::StringRef key, Block write) {
    attributeArray(key, [&] { object(write); });
  }
};

} // namespace crdt::report
