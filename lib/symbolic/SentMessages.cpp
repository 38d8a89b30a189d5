#include "symbolic/SentMessages.h"

#include <llvm/ADT/SetVector.h>

namespace crdt::symbolic {
namespace {

/// How many kinds of message a leaf can tell apart. 0 if it is no enum or variant, or lies in a container.
std::size_t kindsAt(const Leaf &leaf) {
  if (!leaf.parameters.empty()) return 0;
  if (leaf.role == Leaf::Role::Which) return leaf.type->fields.size();
  return leaf.role == Leaf::Role::Scalar ? leaf.type->enumerators.size() : 0;
}

/// The leaves of alternative `alternative` of the message, from each operation that may send it.
std::vector<TermSpan> sentAs(Summaries &summaries, unsigned alternative) {
  const Layout &layout = summaries.vocabulary.layouts.of(summaries.checked.message);
  const Term number = summaries.vocabulary.terms.number(alternative);
  std::vector<TermSpan> sent;
  for (const ir::Method &operation : summaries.checked.calls) {
    const TermList &result = summaries.of(operation, RunMode::Caller).effect.result;
    if (const std::optional<TermList> held = shapesOf(result.front());
        !held || llvm::is_contained(*held, number))
      sent.push_back(partOf(result, layout.parts[alternative]));
  }
  return sent;
}

/// The constants that `leaf` has in the messages. Empty if it may have another value.
TermList constantsAt(llvm::ArrayRef<TermSpan> messages, std::size_t leaf) {
  llvm::SetVector<Term> all;
  for (const TermSpan message : messages) {
    const std::optional<TermList> own = shapesOf(message[leaf]);
    if (!own) return {};
    all.insert(own->begin(), own->end());
  }
  return {all.begin(), all.end()};
}

} // namespace

TermList narrowedToSent(Summaries &summaries, const ir::Method &effector, const Unknown &message) {
  const ir::Class &checked = summaries.checked;
  const std::vector<Leaf> &leaves = message.layout->leaves;
  const auto index = static_cast<unsigned>(&effector - checked.effectors.data());
  if (!checked.codecs().empty() || llvm::none_of(leaves, kindsAt) ||
      summaries.vocabulary.layouts.of(checked.message).parts.empty())
    return message.leaves;

  const std::vector<TermSpan> sent = sentAs(summaries, index + 1);
  TermList narrowed = message.leaves;
  for (auto [at, leaf] : llvm::enumerate(leaves)) {
    if (leaf.isFixed()) continue;
    // The leaves of an alternative that is not held are zero.
    if (exists(*message.layout, narrowed, leaf).isFalse()) {
      narrowed[at] = leaf.zero;
      continue;
    }
    const TermList constants = kindsAt(leaf) == 0 ? TermList() : constantsAt(sent, at);
    if (constants.empty() || constants.size() >= kindsAt(leaf)) continue;
    narrowed[at] = constants.front();
    for (const Term constant : llvm::drop_begin(constants))
      narrowed[at] = ite(equal(message.leaves[at], constant), constant, narrowed[at]);
  }
  return narrowed;
}

} // namespace crdt::symbolic
