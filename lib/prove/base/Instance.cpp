#include "prove/base/Instance.h"

#include "ir/Value.h"
#include "smt/Rewrite.h"
#include "symbolic/value/LeafNames.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <llvm/ADT/DenseSet.h>

#include <map>

namespace crdt::prove {
namespace {

using SymbolSet = llvm::DenseSet<const smt::Symbol *>;
using Point = std::vector<smt::Integer>;

constexpr std::size_t mostFactsOfAValue = 8;

/// The symbol that an unknown leaf consists of. Null if the leaf is computed.
const smt::Symbol *ownSymbolOf(Term leaf) {
  if (leaf.is(smt::Kind::Ite)) leaf = leaf[1];
  const auto isVariable = [](Term operand) { return operand.is(smt::Kind::Variable); };
  return leaf.is(smt::Kind::Apply) && llvm::all_of(leaf->operands, isVariable) ? leaf->symbol : nullptr;
}

class InstanceWriter {
public:
  InstanceWriter(Replicas &replicas, const SymbolSet &inGoal, const smt::Solver::Model &model)
      : replicas(replicas), inGoal(inGoal), model(model), names(*replicas.checked.state) {}

  std::string call(const SourceCall &made) {
    std::vector<std::string> arguments;
    for (auto [parameter, value] : llvm::zip(made.method->parameters, made.arguments)) {
      const Layout &layout = replicas.layoutOf(parameter.type);
      const std::string name = parameter.name.empty() ? "argument" : parameter.name;
      if (layout.parts.empty() && value.size() == 1)
        arguments.push_back(name + ": " +
                            scalar(model.lookup(ownSymbolOf(value.front()))[{}], *parameter.type));
      else
        llvm::append_range(arguments, factsOf(name, layout, value));
    }
    return fmt::format("{}({})", made.method->name, fmt::join(arguments, ", "));
  }

  std::string state(const Party &party) {
    std::vector<std::string> facts = factsOf("", replicas.layout, party.state);
    for (std::string &fact : facts)
      if (llvm::StringRef field = fact; field.consume_front("this.")) fact = field.str();
    return facts.empty() ? "all is zero or empty" : fmt::format("{}", fmt::join(facts, ", "));
  }

private:
  /// Of strings, floats and type parameters the solver knows only the order, so they get names.
  static std::string scalar(smt::Integer value, const ir::Type &type) {
    if (type.kind == ir::Kind::Int || type.kind == ir::Kind::Bool)
      return ir::printValue(ir::Value::ofInteger(value), type);
    if (type.kind == ir::Kind::Float && value == symbolic::notANumber) return "NaN";
    return value == 0 ? "{}" : fmt::format("v{}", value);
  }

  static std::string keyText(const Layout &layout, const Leaf &leaf, Term parameter, smt::Integer value) {
    // Containers of one depth share their parameters, so look within those that hold this leaf.
    const auto index = static_cast<int>(&leaf - layout.leaves.data());
    for (int holder = index; holder >= 0; holder = layout.leaves[holder].owner)
      for (const Leaf &key : layout.leaves)
        if (key.role == Leaf::Role::Key && key.owner == holder && key.zero == parameter)
          return scalar(value, *key.type);
    return fmt::format("{}", value);
  }

  /// Leaves out what is zero, and what the goal does not mention.
  std::vector<std::string> factsOf(const std::string &variable, const Layout &layout, TermSpan value) {
    std::map<std::pair<unsigned, Point>, std::string> facts;
    for (unsigned index = 0; index < value.size(); ++index) {
      const Leaf &leaf = layout.leaves[index];
      const smt::Symbol *symbol = ownSymbolOf(value[index]);
      if (!symbol || !inGoal.contains(symbol)) continue;
      for (const auto &entry : model.lookup(symbol)) {
        const Point &point = entry.first;
        const smt::Integer held = entry.second;
        if (held == 0) continue;
        const std::string name = names.ofLeaf(variable, layout, index, [&](Term parameter) {
          const auto found = llvm::find(symbol->parameters, parameter);
          return found == symbol->parameters.end()
                     ? "0"
                     : keyText(layout, leaf, parameter, point[found - symbol->parameters.begin()]);
        });
        const std::string text =
            leaf.role == Leaf::Role::Scalar ? scalar(held, *leaf.type) : fmt::to_string(held);
        facts[{index, point}] = leaf.sort == smt::Sort::Bool ? name : name + " == " + text;
        // A value at a key says that the key is there.
        if (leaf.owner >= 0 && layout.leaves[leaf.owner].role == Leaf::Role::Present)
          facts.erase({leaf.owner, point});
      }
    }
    std::vector<std::string> texts;
    for (const auto &[place, text] : facts)
      if (texts.size() <= mostFactsOfAValue) texts.push_back(texts.size() < mostFactsOfAValue ? text : "...");
    return texts;
  }

  Replicas &replicas;
  const SymbolSet &inGoal;
  const smt::Solver::Model &model;
  symbolic::LeafNames names;
};

auto sourceOf(const SourceCall &call, const std::vector<const Party *> &states) {
  return llvm::find_if(states, [&](const Party *party) { return *party == call.source; });
}

std::string describeInstance(Replicas &replicas, const SymbolSet &inGoal,
                             llvm::ArrayRef<const SourceCall *> calls, std::vector<const Party *> states,
                             Term premise, Term goal) {
  std::vector<const smt::Symbol *> shown(inGoal.begin(), inGoal.end());
  for (const SourceCall *call : calls)
    for (const TermList &argument : call->arguments)
      for (Term leaf : argument) shown.push_back(ownSymbolOf(leaf));
  const std::optional<smt::Solver::Model> model = replicas.solver.smallCounterexample(premise, goal, shown);
  if (!model) return "";

  InstanceWriter writer(replicas, inGoal, *model);
  std::vector<std::string> parts;
  for (const SourceCall *call : calls) {
    const auto source = sourceOf(*call, states);
    parts.push_back(writer.call(*call) +
                    (source == states.end() ? "" : " called where " + writer.state(**source)));
    if (source != states.end()) states.erase(source);
  }
  for (const Party *party : states)
    parts.push_back((parts.size() > calls.size() ? "another where " : "a state where ") +
                    writer.state(*party));
  return fmt::format("{}", fmt::join(parts, "; "));
}

} // namespace

std::function<std::string()> instanceAgainst(Replicas &replicas, llvm::ArrayRef<const ir::Method *> methods,
                                             Term premise, Term goal) {
  SymbolSet inGoal;
  for (const smt::Symbol *symbol : smt::symbolsIn(goal)) inGoal.insert(symbol);
  const auto isInGoal = [&](TermSpan value) {
    return llvm::any_of(value, [&](Term leaf) { return inGoal.contains(ownSymbolOf(leaf)); });
  };
  std::vector<const Party *> states;
  for (const Party &party : llvm::make_second_range(replicas.partiesSoFar()))
    if (isInGoal(party.state)) states.push_back(&party);
  std::vector<const SourceCall *> calls;
  for (const SourceCall &call : llvm::make_second_range(replicas.callsSoFar())) calls.push_back(&call);
  llvm::erase_if(calls, [&](const SourceCall *call) {
    const auto isOwnId = [](const ir::Parameter &parameter) { return parameter.role == ir::Role::ReplicaId; };
    if (!llvm::is_contained(methods, call->method)) return true;
    if (llvm::all_of(call->method->parameters, isOwnId)) return sourceOf(*call, states) == states.end();
    return llvm::none_of(call->arguments,
                         [&](const TermList &value) { return value != call->source.id && isInGoal(value); });
  });
  if (calls.size() > methods.size() || calls.size() + states.size() == 0) return nullptr;
  return [=, &replicas]() -> std::string {
    try {
      return describeInstance(replicas, inGoal, calls, states, premise, goal);
    } catch (const smt::LimitReached &) {
      return "";
    } catch (const smt::SolverFailed &) {
      return "";
    }
  };
}

} // namespace crdt::prove
