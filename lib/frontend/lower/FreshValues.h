// The results of the functions that the config calls `fresh`.
//
// Each becomes a further CRDT_FRESH parameter of the constructor or the call that may ask for it, so the
// engines need no other notion of freshness. The entry leaves its values in local fields of the state, from
// which the code takes them, and empties those fields afterwards. Code that finds none there, as on delivery,
// gets any value: see search/FreshReadings.h.
#pragma once

#include "frontend/lower/Object.h"
#include "ir/Class.h"

#include <deque>

namespace crdt::frontend {

class ClassContext;
class ObjectBuilder;

class FreshValues {
public:
  explicit FreshValues(ClassContext &context) : context(context) {}

  /// The result of one call of the function `name`.
  Code take(ObjectBuilder &b, const std::string &name, clang::QualType type);
  /// Adds the parameters. All the code of the class must have been lowered.
  void supply(ir::Class &checked);

private:
  struct Source {
    ir::Parameter parameter;
    ir::Function *taker = nullptr;
    std::vector<unsigned> fields; ///< Of the state. Each is an optional value.
  };
  /// One value that an entry leaves in the state.
  struct Deposit {
    const Source *source = nullptr;
    unsigned field = 0;
  };

  unsigned fieldOf(Source &source, unsigned index);
  std::vector<Deposit> depositsFor(const ir::Method &method);
  void addParameters(ir::Method &method, const std::vector<Deposit> &deposits, std::size_t position);
  static void writeTaker(ObjectBuilder &b, const Source &source);

  ClassContext &context;
  std::deque<Source> sources;
};

} // namespace crdt::frontend
