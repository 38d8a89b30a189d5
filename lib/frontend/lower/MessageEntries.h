// The entries of an operation-based class, and the variant, ir::Class::message, that they pass around.
#pragma once

#include "frontend/lower/EntryWriter.h"

#include <set>
#include <vector>

namespace crdt::frontend {

class MessageEntries {
public:
  explicit MessageEntries(EntryWriter &entries) : entries(entries) {}

  /// Lays out the message, and adds an effector for each of its alternatives.
  void addEffectors();
  ir::Method operation(unsigned call);
  ir::Method conflict(const MarkedMethod &rule);

  /// The value in what the effector takes. For an operation that is its own effector, its only argument.
  Object payloadOf(ObjectBuilder &b, unsigned effector, Code taken) const;
  /// Stores at `result` the message that a decoded value stands for. It was encoded for this effector.
  void receive(ObjectBuilder &b, Code result, unsigned effector, const Object &decoded) const;
  /// Runs `use` if the message is, holds, or fits in a `wanted`.
  void withMessage(ObjectBuilder &b, Code message, clang::QualType wanted,
                   llvm::function_ref<void(const Object &)> use) const;
  /// The effectors for whose messages `withMessage` may run `use`.
  std::set<unsigned> effectorsFor(clang::QualType wanted) const;

private:
  /// One alternative of the message.
  struct Kind {
    const MarkedMethod *taker = nullptr; ///< Null if an effector takes the message only once it is encoded.
    clang::QualType payload;             ///< Null for the arguments of an operation that has not just one.

    bool isArguments() const { return taker && taker->isEffector; }
  };

  void addEffector(const MarkedEffector &effector);
  void addOwnEffector(const MarkedMethod &operation);
  void addEncodedEffector(const MarkedEffector &effector);
  void send(ObjectBuilder &b, Code result, const Object &sent, bool isDecoded) const;
  bool fitsIn(clang::QualType message, clang::QualType wanted) const;
  bool mayHold(clang::QualType message, clang::QualType wanted) const;
  void narrow(ObjectBuilder &b, const Object &message, clang::QualType wanted,
              llvm::function_ref<void(const Object &)> use) const;

  EntryWriter &entries;
  std::vector<Kind> kinds; ///< By effector.
};

} // namespace crdt::frontend
