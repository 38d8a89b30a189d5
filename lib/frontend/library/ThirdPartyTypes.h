// Describes a class from outside `std` in the terms of the standard class whose models it shares.
#pragma once

#include "frontend/lower/LibraryType.h"

namespace crdt::frontend {

class ClassContext;

/// Rewrites the template arguments in `library`, which are those of `record`, as the standard class has them.
/// Gives false if they are of a kind that has no model.
bool standardise(LibraryType &library, const clang::CXXRecordDecl &record, const ThirdPartyClass &known);

/// Why a container from outside `std` has no model, as words to follow its name. Null if it has one.
const char *obstacleInVendorsContainer(ClassContext &context, clang::QualType type);

} // namespace crdt::frontend
