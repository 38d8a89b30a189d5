#include "search/interpreted/QueryRunner.h"

namespace crdt::search {

QueryRunner::Answer QueryRunner::ask(Handle state, const InternedCall &query, interpret::Choice choice) {
  system.meter.charge(lookupCost);
  const auto [place, isNew] = answers.try_emplace(memoKey(state, query.number, choice));
  if (!isNew) return place->second;
  const interpret::Run ran = interpreter.run({.method = &system.checked.queries[query.method],
                                              .state = interpreter.snapshot(state),
                                              .arguments = snapshots[query.number - 1],
                                              .discardsState = true,
                                              .choice = choice});
  const bool threw = ran.ending == interpret::Ending::Threw;
  return place->second = {ranToItsEnd(ran) ? interpreter.intern(threw ? ran.reason : ran.result) : 0, threw,
                          ran.consulted};
}

std::optional<Probe> QueryRunner::tellApart(Handle first, Handle second, unsigned query,
                                            const Values &arguments) {
  const ir::Method &method = system.checked.queries[query];
  system.meter.charge(15 * lookupCost);
  const InternedCall &call = callTable.intern(query, arguments);
  if (call.number > snapshots.size()) snapshots.push_back(interpreter.argumentsFor(method, arguments));

  const auto differ = [&](const Answer &mine, const Answer &theirs) {
    if (mine.result == 0 || theirs.result == 0 || mine.result == theirs.result) return false;
    return mine.threw || theirs.threw || interpreter.answersDiffer(method, first, mine.result, theirs.result);
  };
  std::optional<Probe> found;
  interpret::forEachChoice(interpret::everyChoice, [&](interpret::Choice myChoice) {
    const Answer mine = ask(first, call, myChoice);
    interpret::forEachChoice(interpret::usualChoices, [&](interpret::Choice theirChoice) {
      const Answer theirs = ask(second, call, theirChoice);
      if (!found && differ(mine, theirs)) found = Probe{query, call.values, myChoice, theirChoice};
      return theirs.consulted;
    });
    return mine.consulted;
  });
  return found;
}

} // namespace crdt::search
