// The standard library, modelled by name.
//
//   Classification   which family a type belongs to
//   ThirdParty...    which classes and members from outside `std` share its models; Abseil, Boost,
//                    LlvmContainers and Payloads hold their own
//   Layouts          each family's ir::Type
//   LibraryModels    finds the model of a call, in the tables that most files of this folder hold
//   UserCode         refuses a call that brings in code of the user's which its model does not account for
//   Effects          refuses code whose effects would show how often a model runs it
//   Ranges           the walks and container operations that models share
//   Formatting       the calls of fmt and spdlog
//   Idioms           several calls that are lowered as one
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace crdt::frontend {

class StandardLibrary;

/// The models of libstdc++, libc++ and the C library.
const StandardLibrary &modelledLibrary();

/// The modelled names, such as "map::find" or "sort", to which this process has not yet lowered a call. A
/// name is listed once for each handler that it has, under the first family that the handler serves.
/// `group` is "absl", "boost", "llvm", "nlohmann" or "c++23", or empty for the rest of the standard library.
std::vector<std::string> unusedModels(std::string_view group = {});

} // namespace crdt::frontend
