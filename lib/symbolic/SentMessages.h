// The kinds of message that a class sends.
//
// A library may have one message type, and one effector, for twenty kinds of edit, of which a checked class
// makes two. An effector gets only what some operation has returned, unless a codec stands between them. So
// where every operation sets an enum or a variant of the message to one of a few constants, the effector is
// run with just those, and its code for other kinds is never looked at.
#pragma once

#include "symbolic/Summary.h"

namespace crdt::symbolic {

/// An unknown `message` for `effector`, limited to the kinds that operations send. On each message that one
/// does send, it equals `message`.
TermList narrowedToSent(Summaries &summaries, const ir::Method &effector, const Unknown &message);

} // namespace crdt::symbolic
