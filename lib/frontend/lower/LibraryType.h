// How StandardLibrary describes one of its types to the rest of lowering.
#pragma once

#include "frontend/parse/ThirdPartyClasses.h"

#include <clang/AST/Type.h>

#include <cstdint>
#include <optional>

namespace crdt::frontend {

/// A group of library types that share their models. Each comment says what the group is lowered to.
enum class Family : std::uint8_t {
  None,         ///< A type that is not the library's.
  Unknown,      ///< Foreign: a library type that has no model.
  Inert,        ///< Unit: tags, allocators, the library's mutexes and guards over them.
  Lock,         ///< A guard over a mutex of the user's: a tuple of a pointer to that, and whether it is held.
  Stream,       ///< Unit: a log.
  Exception,    ///< Unit: a standard exception.
  Engine,       ///< A tuple of its seed and how many values it has given. A `random_device` is Unit.
  Functor,      ///< Unit: `std::less` and its like.
  Distribution, ///< A tuple of its two bounds.
  Time,         ///< The tick count of a duration or time point.
  Ordering,     ///< An Int: -1, 0, 1, or 2 for unordered.
  Atomic,       ///< The type of the value within.
  String,       ///< Strings and their views.
  StringStream, ///< A tuple of the text, how much has been read, and three flags.
  Associative,  ///< A Map.
  Node,         ///< A node handle: an optional element.
  Bitset,       ///< An array of bools.
  Multi,        ///< `multiset` and `multimap`: a sorted list.
  Sequence,     ///< vector, deque, list, array and initializer_list.
  Adaptor,      ///< queue, stack and priority_queue: a Sequence.
  Tuple,        ///< A Record; references in it are pointers.
  Optional,
  Variant,
  Iterator,
  Wrapper,      ///< Reverse and move iterators: a tuple of the base.
  Inserter,     ///< A tuple of a pointer to the container and, for `insert_iterator`, a place in it.
  Bit,          ///< `vector<bool>::reference`: a Pointer.
  Reference,    ///< `reference_wrapper`: a Pointer.
  SmartPointer, ///< A Pointer.
  Binder,       ///< What `not_fn` and `mem_fn` give: a tuple of their argument.
  Function,     ///< A Variant of Unit and each callable that the code puts in one.
  View,         ///< A tuple of what it was made from. A span is its begin and its end.
  ViewIterator, ///< A tuple of an iterator into the base, and a pointer to the view. It has the view's name.
  Expected,     ///< Only names the models of `std::expected` and `absl::StatusOr`, which are of the family
                ///< Variant.
  Nanoseconds,  ///< `absl::Time` and `absl::Duration`: an Int.
  Status,       ///< `absl::Status`: a tuple of its code and its message.
  Payload,      ///< A JSON document: an Opaque.
};

struct LibraryType {
  Family family = Family::None;
  llvm::StringRef name;
  llvm::SmallVector<clang::QualType, 4> types; ///< Template arguments, with packs expanded.
  llvm::SmallVector<std::int64_t, 2> numbers;

  bool startsWithType = false;
  const clang::CXXRecordDecl *view = nullptr; ///< The view that a ViewIterator belongs to.

  // A class from outside `std` has the `name` and the `types` of the standard class whose models it shares.
  Vendor vendor = Vendor::Standard;
  llvm::StringRef title; ///< The qualified name of such a class.
  ir::Stability stability = ir::Stability::Standard;

  /// How many elements a `static_vector` can hold.
  std::optional<std::int64_t> capacity() const {
    return title.ends_with("::static_vector") && !numbers.empty() ? std::optional(numbers[0]) : std::nullopt;
  }
  bool isMap() const { return name.ends_with("map"); }
  bool isUnordered() const { return name.starts_with("unordered"); }
  /// The "less" function of an Associative or Multi, or its "equal" function if it is unordered. Void stands
  /// for the key's own operator, and as the hash for one that agrees with that.
  clang::QualType comparator() const { return types[1 + (isMap() ? 1 : 0) + (isUnordered() ? 1 : 0)]; }
  clang::QualType hasher() const { return types[isMap() ? 2 : 1]; }
  /// The types of the objects that this type holds by value.
  llvm::ArrayRef<clang::QualType> held() const;
  /// Appends template arguments to `types` and `numbers`.
  void addArguments(llvm::ArrayRef<clang::TemplateArgument> arguments);
};

} // namespace crdt::frontend
