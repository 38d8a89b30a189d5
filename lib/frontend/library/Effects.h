// What the user's code does when a model runs it. The standard seldom says how often a comparator or a hash
// is called, so a model is right only if nobody can tell.
#pragma once

#include "frontend/lower/ObjectBuilder.h"

#include <string>

namespace crdt::frontend {

/// Refuses `what` at each call in `code` whose callee reads a clock, or changes anything but the objects that
/// it builds, assigns or steps. Unless `mayThrow`, also refuses the runs in which such a call throws.
void expectNoEffects(ObjectBuilder &b, Code code, const std::string &what, bool mayThrow = false);

/// `code` works out a hash that nobody uses. Leaves out each of its calls that has no effect, cannot throw
/// and asserts nothing. Refuses one that reads a static, since a key's hash could then change. If the hash
/// `looksHarmless` in its source, what has no lowering in it does not count.
void screenHashing(ObjectBuilder &b, Code code, bool looksHarmless);

/// `isDue && test`, or just `test` if nobody can tell that it ran: what it calls has no effect, cannot throw
/// and asserts nothing.
Code ifNoticed(ObjectBuilder &b, Code test, ir::Builder::Expression isDue);

/// Emits `body`. If it throws, `handler` runs before the exception goes on.
void onThrow(ObjectBuilder &b, ir::Builder::Statements body, ir::Builder::Statements handler);

/// Emits `body`, and refuses `what` in the runs in which it throws.
void withoutThrows(ObjectBuilder &b, const std::string &what, ir::Builder::Statements body);

/// A condition that is false in a history, and may be either in a proof. It guards what the standard allows
/// and libstdc++ does not do.
Code isOtherLibrary(ObjectBuilder &b);

} // namespace crdt::frontend
