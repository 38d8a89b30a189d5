// Algorithms on sequences, said again in terms that proofs can follow. Each function emits `exact`, which is
// what the program runs, together with its restatement (ir/Restatement.h).
#pragma once

#include "frontend/library/Ranges.h"
#include "ir/Restatement.h"

namespace crdt::frontend {

using ElementTest = llvm::function_ref<Code(const Object &element)>;

void restate(ObjectBuilder &b, ir::Restatement kind, Code container, ir::Builder::Statements exact,
             ir::Builder::Statements forProofs);

/// A binary search that moves `cursor` past the elements that are `isBefore`: a scan, where those come first.
void restateSearch(ObjectBuilder &b, const Object &cursor, const Object &last, ElementTest isBefore,
                   ir::Builder::Statements exact);
/// A sort of a whole container, whose elements are of type `element`.
void restateSort(ObjectBuilder &b, Code container, clang::QualType element, Precedence precedes,
                 ir::Builder::Statements exact);
/// A `merge` of two whole containers into the empty `output`: `appendBoth`, and then a sort.
void restateMerge(ObjectBuilder &b, llvm::ArrayRef<Code> inputs, Code output, clang::QualType element,
                  Precedence precedes, ir::Builder::Statements appendBoth, ir::Builder::Statements exact);
/// `unique` on a whole container, which stores the end of what stays at `kept`.
void restateUnique(ObjectBuilder &b, Code container, clang::QualType element, Precedence areAlike, Code kept,
                   ir::Builder::Statements exact);
/// `remove_if` on a whole container, likewise.
void restateRemoval(ObjectBuilder &b, Code container, clang::QualType element, ElementTest goes, Code kept,
                    ir::Builder::Statements exact);
/// An erasure of the elements from the iterator at `cursor`, which follows them, up to `last`.
void restateErasure(ObjectBuilder &b, Code container, Code cursor, Code last, ir::Builder::Statements exact);
void restateResize(ObjectBuilder &b, Code container, Code size, ir::Builder::Statements exact);

} // namespace crdt::frontend
