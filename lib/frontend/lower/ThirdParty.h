// The declarations that go with the classes of parse/ThirdPartyClasses.h, and so count as the library's too.
#pragma once

#include "frontend/parse/ThirdPartyClasses.h"

namespace crdt::frontend {

/// Whether the declaration is such a class, a member of one, or a function or a tag that goes with one.
bool isThirdParty(const clang::Decl &declaration);

} // namespace crdt::frontend
