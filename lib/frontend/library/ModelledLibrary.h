// The standard library, modelled by name.
//
//   Classification   which family a type belongs to
//   Layouts          each family's ir::Type
//   LibraryModels    finds the model of a call, in the tables that most files of this folder hold
//   Ranges           the walks and container operations that models share
//   Idioms           several calls that are lowered as one
#pragma once

namespace crdt::frontend {

class StandardLibrary;

/// The models of libstdc++, libc++ and the C library.
const StandardLibrary &modelledLibrary();

} // namespace crdt::frontend
