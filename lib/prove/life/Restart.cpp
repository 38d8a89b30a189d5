// The rule for save and load: a restart is a quiet call, which loads into a new object what it has saved.
//
// As a call, it has to keep every inferred fact, those about a replica's own counters included, and as a
// quiet one it must change nothing in the slice. The new object gets its replica's id and the arguments that
// all replicas share. Its fresh values and clocks are fresh arguments of the call.
//
// A leaf that nothing else changes holds what the constructor gave it, so long as restarts put that back too.
// With that known, most leaves are shown to come back as they were, and a restart that loses nothing leaves
// no trace in the proof.
#include "prove/life/Reduction.h"

namespace crdt::prove {

void Reduction::addRestart(const ir::Restart &restart) {
  const Summary &constructor = written.of(checked.constructor, symbolic::RunMode::Caller);
  const ir::Type *idType = idTypeOf(checked);
  // Facts about incarnations tell replicas apart by their ids, so a class that takes none gets some.
  if (!idType && llvm::any_of(restart.load.parameters, isToken))
    idType =
        &types.emplace_back(ir::Type{.kind = ir::Kind::Int, .name = "long", .bits = 64, .isSigned = true});
  std::optional<symbolic::Unknown> id;
  if (idType) id = vocabulary.layouts.unknown(vocabulary.layouts.of(idType), "id");
  const auto argumentsFor = [&](llvm::ArrayRef<ir::Parameter> parameters) {
    std::vector<TermList> arguments;
    for (auto [index, parameter] : llvm::enumerate(parameters))
      if (id && parameter.role == ir::Role::ReplicaId && parameter.type == idType)
        arguments.push_back(id->leaves);
      else if (parameter.role == ir::Role::Plain && index < constructor.arguments.size())
        arguments.push_back(constructor.arguments[index].leaves);
      else
        arguments.push_back(arbitraryValue(vocabulary, vocabulary.layouts.of(parameter.type), restart.load));
    return arguments;
  };

  Episode episode(written);
  TermList state = generic;
  std::vector<TermList> arguments = argumentsFor(llvm::ArrayRef(restart.load.parameters).drop_back());
  std::vector<std::pair<ir::Parameter, symbolic::Unknown>> tokens;
  for (auto [parameter, argument] : llvm::zip(restart.load.parameters, arguments)) {
    if (!isToken(parameter)) continue;
    auto &[fresh, value] = tokens.emplace_back(
        parameter, vocabulary.layouts.unknown(vocabulary.layouts.of(parameter.type), parameter.name));
    fresh.role = ir::Role::Fresh;
    argument = value.leaves;
  }
  arguments.push_back(episode.run(restart.save, state));
  episode.run(restart.load, state, arguments);

  const Effect built =
      written.apply(constructor, written.layout.zero(), argumentsFor(checked.constructor.parameters));
  std::vector<unsigned> constants;
  for (unsigned leaf = 0; leaf < generic.size(); ++leaf)
    if (llvm::all_of(
            llvm::concat<const CoreMethod>(calls, effectors, merges, omitted),
            [&](const CoreMethod &writer) { return writer.summary.effect.state[leaf] == generic[leaf]; }))
      constants.push_back(leaf);
  Term given;
  TermList tidy;
  do {
    given = !built.failed && !built.threw();
    for (const unsigned leaf : constants)
      given =
          given && forAll(written.layout.leaves[leaf].parameters, equal(generic[leaf], built.state[leaf]));
    tidy = episode.tidied(written.layout, state, generic, given);
  } while (std::erase_if(constants, [&](unsigned leaf) { return tidy[leaf] != generic[leaf]; }) > 0);
  episode.dropUnreachable(given);

  CoreMethod call = quietCall(restart.load, episode.effect(std::move(tidy)));
  if (id) {
    call.method.parameters = {{.name = "id", .type = idType, .role = ir::Role::ReplicaId}};
    call.summary.arguments = {*id};
  }
  for (const auto &[parameter, value] : tokens) {
    call.method.parameters.push_back(parameter);
    call.summary.arguments.push_back(value);
  }
  addQuietCall(std::move(call));
}

} // namespace crdt::prove
