// A project's own assertions: the calls and the temporaries that end the program.
#pragma once

#include "frontend/lower/Object.h"

namespace clang {
class Expr;
class FunctionDecl;
class Stmt;
} // namespace clang

namespace crdt::frontend {

class ClassContext;
class ObjectBuilder;

/// Whether a call of the user's function is a failed assertion: the config says so, or the function is
/// `[[noreturn]]` and no `throw` is seen in it.
bool aborts(ClassContext &context, const clang::FunctionDecl &function);

/// The constructor or destructor that aborts, of a temporary that the expression is sure to make. That is how
/// `CHECK(x) << ...` fails. Null if there is none.
const clang::FunctionDecl *abortingTemporaryIn(ClassContext &context, const clang::Expr &expression);

/// Whether the statement is a report that leads straight to an abort, and so need not be lowered: assembly,
/// or a call in which no `throw` is seen. `following` are the statements after it in its block.
bool onlyAnnouncesAbort(ClassContext &context, const clang::Stmt &statement,
                        llvm::ArrayRef<const clang::Stmt *> following);

/// Emits the failure, in place of an expression that calls `function`, and gives a value that fits the
/// expression.
Code failIn(ObjectBuilder &b, const clang::Expr &expression, const clang::FunctionDecl &function);

} // namespace crdt::frontend
