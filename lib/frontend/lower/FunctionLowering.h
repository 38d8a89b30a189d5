// Lowers one function. C++'s constructs nest within one another, so the classes that lower them call one
// another. Each holds references to those that it uses, which FunctionLowering.cpp connects.
#pragma once

#include "frontend/lower/CallLowering.h"
#include "frontend/lower/Cleanups.h"
#include "frontend/lower/ExpressionLowering.h"
#include "frontend/lower/FunctionFrame.h"
#include "frontend/lower/LibraryCallLowering.h"
#include "frontend/lower/Lifetimes.h"
#include "frontend/lower/ObjectBuilder.h"
#include "frontend/lower/OperatorLowering.h"
#include "frontend/lower/StatementLowering.h"
#include "frontend/lower/UnsetMemory.h"

namespace crdt::frontend {

struct FunctionLowering {
  FunctionLowering(ClassContext &context, ir::Function &function);
  FunctionLowering(const FunctionLowering &) = delete;
  FunctionLowering &operator=(const FunctionLowering &) = delete;

  /// Makes what `generator` emits the body of the function.
  void write(const FunctionQueue::Generator &generator);

  ObjectBuilder b;
  FunctionFrame frame;
  StatementLowering statements;
  ExpressionLowering expressions;
  OperatorLowering operators;
  CallLowering calls;
  LibraryCallLowering libraryCalls;
  Cleanups cleanups;
  Lifetimes lifetimes;
  UnsetMemory unsetMemory;
};

} // namespace crdt::frontend
