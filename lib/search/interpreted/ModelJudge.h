// Whether a replica's answers are those of the plain class of CRDT_MODEL, in some order of its calls.
//
// Two calls commute if they do from every reachable state of the plain class, which no run can show. So each
// doubt allows more orders: only calls that are seen not to commute have to keep an order, and a call goes on
// winning only if those that have seen it are proved to commute with it.
#pragma once

#include "search/interpreted/MeteredInterpreter.h"

#include <functional>
#include <map>
#include <optional>
#include <vector>

namespace crdt::search {

/// Says whether two calls of a model, each an index into Model::calls and its arguments, commute from every
/// state. True is certain. No run can show that, so the search asks the prover.
using CommutationOracle =
    std::function<bool(unsigned first, const Values &, unsigned second, const Values &)>;

/// Remembers each run of the model.
class ModelJudge {
public:
  /// The class has a model. The arguments must outlive this.
  ModelJudge(const System &system, MeteredInterpreter &interpreter, WorkMeter &meter,
             const CommutationOracle &commute)
      : system(system), model(system.checked.model.value()), interpreter(interpreter), meter(meter),
        commute(commute) {}

  /// Nothing unless a replica in `state`, having received these events, surely departs from the model.
  std::optional<Departure> departure(Handle state, EventMask received, std::span<const EventRecord> events);

private:
  class OrderSearch;

  /// A call of one of Model::calls or Model::queries.
  struct Request {
    unsigned number = 0;
    unsigned method = 0;
    Values values;
    std::vector<interpret::PassedValue> arguments; ///< The first is left for the object.
  };
  using Requests = std::vector<const Request *>;
  struct Outcome {
    Handle result = 0; ///< An object, an answer or the type of an exception. None if in doubt, or on failure.
    bool threw = false;
    bool fails = false;
  };

  const Request &request(bool isQuery, unsigned method, const Values &values);
  const Request &requestOf(const InternedCall &call);
  Outcome run(const ir::Method &method, Handle object, const Request &request);
  Handle newObject();
  Outcome after(Handle object, const Request &call) { return run(model.calls[call.method], object, call); }
  Outcome answerOfModel(Handle object, const Request &query) {
    return run(model.queries[query.method].answer, object, query);
  }
  Outcome answerOfReplica(Handle state, const Request &query);
  bool differ(const Request &query, Handle state, Outcome first, Outcome second);
  std::string printed(const Request &query, Outcome answer);

  ValuePool argumentsIn(const Requests &calls) const;
  Requests queriesOn(const Requests &calls);
  std::vector<Handle> objectsNear(const Requests &calls);
  bool surelyClash(const Request &first, const Request &second, Handle state);
  bool surelyCommute(const Request &first, const Request &second, Handle state);

  const System &system;
  const ir::Model &model;
  MeteredInterpreter &interpreter;
  WorkMeter &meter;
  const CommutationOracle &commute;
  std::optional<Handle> initial;
  std::map<std::tuple<bool, unsigned, Values>, Request> requests;
  llvm::DenseMap<std::uint64_t, Outcome> outcomes;
  llvm::DenseMap<std::uint64_t, bool> clashes, commutations;
};

} // namespace crdt::search
