// Arguments and operands whose order of evaluation C++ leaves open. Clang goes from the left and GCC often
// from the right, so where one may change something, they are grouped for proofs to examine.
#pragma once

#include "frontend/lower/Object.h"

#include <cstdint>
#include <vector>

namespace crdt::frontend {

/// What C++ says of the order in which the operands of a call are evaluated.
enum class Sequencing : std::uint8_t { Fixed, ReceiverFirst, Open };
Sequencing sequencingOf(const clang::Expr &call);

/// If the order of `operands` may matter, emits them as one Op::Operands and replaces each by its held value.
void groupOperands(ir::Builder &b, llvm::MutableArrayRef<Code> operands, Sequencing sequencing,
                   bool hasReceiver = false);

/// The object that `make` gives for each expression. Their code is grouped if its order may matter.
std::vector<Object> operandObjects(ir::Builder &b, llvm::ArrayRef<const clang::Expr *> expressions,
                                   Sequencing sequencing,
                                   llvm::function_ref<Object(const clang::Expr *)> make);

} // namespace crdt::frontend
