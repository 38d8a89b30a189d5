// Strings as sequences of characters.
//
// Most proofs take a string for one ordered value. A proof about a codec has to see its bytes, so it gives
// each string type a vector as its stand-in. These are the string operations on that reading.
#pragma once

#include "symbolic/value/Vocabulary.h"

namespace crdt::symbolic {

/// A stand-in for each string type of the class.
StandIns lettersFor(const ir::Class &checked);

struct Spelled {
  TermList value;
  Term isInexact; ///< Where an operand is a sequence whose indices are not known.
};
/// The value of a Constant or CallBuiltin that makes or measures a string which has such a stand-in. Nothing
/// for any other node.
std::optional<Spelled> spell(Vocabulary &vocabulary, const ir::Node &node, llvm::ArrayRef<TermList> operands);

} // namespace crdt::symbolic
