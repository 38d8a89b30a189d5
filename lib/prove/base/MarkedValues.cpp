#include "prove/base/MarkedValues.h"

#include "symbolic/PureCall.h"
#include "symbolic/value/Scalars.h"
#include "symbolic/value/Substitution.h"

namespace crdt::prove {

MarkedValues::MarkedValues(symbolic::Vocabulary &vocabulary) : vocabulary(vocabulary) {
  for (const ir::Parameter &parameter : vocabulary.checked.constructor.parameters) learn(parameter);
  for (const ir::Method &method : vocabulary.checked.calls)
    for (const ir::Parameter &parameter : method.parameters) learn(parameter);
}

void MarkedValues::learn(const ir::Parameter &parameter) {
  const ir::Type *type = parameter.type;
  if (parameter.equal && !equalities.contains(type)) equalities[type] = relationOf(*parameter.equal, type);
  if (parameter.less && !orders.contains(type)) orders[type] = relationOf(*parameter.less, type);
  if (!parameter.makeDefault || defaults.contains(type)) return;
  const symbolic::Layout &layout = vocabulary.layouts.of(type);
  const auto call = symbolic::callPurely(vocabulary, *parameter.makeDefault, layout, layout.zero());
  defaults[type] = call ? std::optional(call->firstArgument) : std::nullopt;
}

MarkedValues::Relation MarkedValues::relationOf(const ir::Function &function, const ir::Type *type) {
  const symbolic::Layout &layout = vocabulary.layouts.of(type);
  Relation made{vocabulary.layouts.unknown(layout, "left"), vocabulary.layouts.unknown(layout, "right")};
  if (const auto call = callPurely(vocabulary, function, layout, {made.first.leaves, made.second.leaves}))
    made.holds = call->result.front();
  return made;
}

Term MarkedValues::relate(const Relation &relation, TermSpan first, TermSpan second) {
  symbolic::Substitution substitution(vocabulary);
  substitution.add(relation.first, first);
  substitution.add(relation.second, second);
  return substitution.withNewChoices()(relation.holds);
}

Term MarkedValues::equalOneWay(const ir::Type *type, TermSpan first, TermSpan second) {
  if (const auto own = equalities.find(type); own != equalities.end() && own->second.holds.isSet())
    return relate(own->second, first, second);
  return symbolic::compare(vocabulary, ir::Op::Equal, vocabulary.layouts.of(type), first, second);
}

Term MarkedValues::surelyEqual(const ir::Type *type, TermSpan first, TermSpan second) {
  const Term forwards = equalOneWay(type, first, second);
  return hasOwnEquality(type) ? forwards && equalOneWay(type, second, first) : forwards;
}

Term MarkedValues::differ(const ir::Type *type, TermSpan first, TermSpan second) {
  const Term forwards = equalOneWay(type, first, second);
  return !(hasOwnEquality(type) ? forwards || equalOneWay(type, second, first) : forwards);
}

Term MarkedValues::isBelow(const ir::Type *type, TermSpan low, TermSpan high) {
  const auto own = orders.find(type);
  if (own == orders.end())
    return symbolic::compare(vocabulary, ir::Op::Less, vocabulary.layouts.of(type), low, high);
  return own->second.holds.isSet() ? relate(own->second, low, high) : vocabulary.terms.truth(true);
}

Term MarkedValues::isToken(const ir::Type *type, ir::Role role, TermSpan value) {
  const auto own = defaults.find(type);
  const std::optional<TermList> blank =
      own == defaults.end() ? std::optional(vocabulary.layouts.of(type).zero()) : own->second;
  if (!blank) return vocabulary.terms.truth(true);
  const Term isFresh = differ(type, value, *blank);
  return role == ir::Role::Clock ? isFresh && isBelow(type, *blank, value) : isFresh;
}

Term MarkedValues::partsDiffer(const symbolic::Layout &layout, TermSpan value, const ir::Type *type,
                               TermSpan token) {
  if (&layout == &vocabulary.layouts.of(type)) return differ(type, value, token);
  TermList conditions;
  for (auto [index, part] : llvm::enumerate(layout.parts)) {
    Term differs = partsDiffer(*part.layout, symbolic::partOf(value, part), type, token);
    // The leaves of what is not there are zero, which a fresh value may be too.
    if (layout.isContainer())
      differs = forAll(layout.keys, implies(value[0], differs));
    else if (layout.type->kind == ir::Kind::Variant)
      differs = implies(equal(value[0], vocabulary.terms.number(index)), differs);
    conditions.push_back(differs);
  }
  return vocabulary.terms.all(conditions);
}

} // namespace crdt::prove
