// A part of a class, as a class of its own. Composition.h says in what sense it follows the whole.
#pragma once

#include "prove/compose/Partition.h"
#include "prove/compose/Signature.h"

#include <deque>

namespace crdt::prove {

/// A class that has no code, with its summaries. Parts that are the same but for their names share one.
struct PartClass {
  ir::Class checked;
  std::optional<symbolic::Summaries> summaries;
};

/// How the methods of the whole class stand to those of a part.
struct Projection {
  /// A call of the whole class.
  struct Origin {
    unsigned call = 0;
    std::vector<unsigned> parameters; ///< For each parameter of the part's call, the origin's.
  };

  /// The marks that all the origins of the part's calls bear, and so no conflict that the whole lacks.
  ir::Coordination marksFrom(const ir::Coordination &whole) const;

  PartClass *part = nullptr;
  std::vector<std::vector<Origin>> origins; ///< For each call of the part.
  std::vector<unsigned> invariants;         ///< For each invariant of the part, the whole's.
};

class Projector {
public:
  explicit Projector(Partition &partition);

  /// The part that has at least `leaves`, and that converges only if the duties of `share` are met.
  Projection project(const Share &share, const llvm::BitVector &leaves);

private:
  class Builder;

  Partition &partition;
  ir::Class blank;                                         ///< The whole class without its code and methods.
  std::vector<std::vector<Replicas::Dispatch>> dispatches; ///< For each call, where its message may go.
  Signatures signatures;
  std::deque<ir::Type> types;
  const ir::Type nothing{.kind = ir::Kind::Record}, truth{.kind = ir::Kind::Bool},
      number{.kind = ir::Kind::Opaque};
  /// The code of every method of a part, so that nothing is concluded from a footprint.
  const ir::Node unsupported{.op = ir::Op::Unsupported, .type = &nothing};
  const ir::Function noCode{.result = &nothing, .body = &unsupported};
  std::map<unsigned, std::unique_ptr<PartClass>> parts; ///< By signature.
};

} // namespace crdt::prove
