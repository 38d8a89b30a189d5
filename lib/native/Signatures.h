// Which methods of a compiled class can be called, and with values of which types.
#pragma once

#include "search/Calls.h"

namespace crdt::native {

/// Whether values can be made for all the method's parameters.
bool isCallable(const ir::Method &method);

/// Whether the method is callable with values of the types that it declares, as the interpreter passes them.
bool takesDeclaredValues(const ir::Method &method);

/// A parameter whose type has no model gets the text or the integer that its constructor takes.
search::Signatures signaturesOf(const ir::Class &checked);

} // namespace crdt::native
