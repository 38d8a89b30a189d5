#include "symbolic/SummaryPrinter.h"

#include "smt/Rewrite.h"
#include "smt/TermPrinter.h"
#include "symbolic/value/LeafNames.h"

#include <fmt/format.h>
#include <llvm/ADT/STLExtras.h>
#include <llvm/Support/ErrorHandling.h>
#include <llvm/Support/Path.h>
#include <llvm/Support/raw_ostream.h>

#include <functional>
#include <map>
#include <set>
#include <tuple>

namespace crdt::symbolic {
namespace {

const char *wordsFor(ClosedForm form) {
  switch (form) {
  case ClosedForm::Pointwise: return "each iteration writes only at its own key";
  case ClosedForm::Union: return "iterations only set its bits";
  case ClosedForm::Hash: return "some function of what the iterations read";
  case ClosedForm::Flag: return "iterations only set it, or only clear it";
  case ClosedForm::Sum: return "a sum over the iterations";
  case ClosedForm::LastWritten: return "the value of the last iteration that writes it";
  case ClosedForm::Best: return "the value of the best iteration";
  case ClosedForm::BestFew: return "the best few of the keys that iterations add";
  case ClosedForm::Maxima: return "the maximal keys among its own and those that iterations add";
  case ClosedForm::Appended: return "iterations append to it";
  case ClosedForm::InStep: return "moves in step with the loop";
  case ClosedForm::Invariants: return "some value that keeps the loop's invariants";
  case ClosedForm::Unchanged: return "stays as it is";
  case ClosedForm::Unknown: return "unknown, because no form fits";
  }
  llvm_unreachable("not a ClosedForm");
}

std::string wordsFor(LoopDriver driver, llvm::ArrayRef<std::string> drivenBy) {
  switch (driver) {
  case LoopDriver::KnownCount: return "runs a known number of times";
  case LoopDriver::Walk: return "walks " + drivenBy[0];
  case LoopDriver::SideBySide: return fmt::format("walks {} side by side", fmt::join(drivenBy, " and "));
  case LoopDriver::Counter: return "counts with " + drivenBy[0];
  case LoopDriver::Measure: return "runs until a set can shrink no more";
  case LoopDriver::Releases: return "runs up to the first number that a map lacks";
  case LoopDriver::Bisection: return "is a binary search";
  case LoopDriver::Trimming: return "erases from one end until the size is within a bound";
  case LoopDriver::Approximated: return "has nothing to drive it, so all that it changes is unknown";
  case LoopDriver::Unrolled: return "has nothing to drive it, so only its first iterations are followed";
  }
  llvm_unreachable("not a LoopDriver");
}

const char *prefixFor(Choice::Kind kind) {
  switch (kind) {
  case Choice::Kind::Reading: return "reading";
  case Choice::Kind::WalkOrder: return "order";
  case Choice::Kind::LoopResult: return "outcome";
  case Choice::Kind::Approximation: return "unknown";
  }
  llvm_unreachable("not a Choice::Kind");
}

std::string nameOf(const ir::Method &method, std::size_t parameter) {
  const std::string &name = method.parameters[parameter].name;
  return name.empty() ? fmt::format("argument{}", parameter + 1) : name;
}

/// Prints one method's summary.
class MethodPrinter {
public:
  MethodPrinter(Summaries &summaries, const Summary &summary, RunMode mode)
      : vocabulary(summaries.vocabulary), summary(summary), method(*summary.method),
        names(*vocabulary.checked.state) {
    declare("", summaries.generic);
    for (auto [index, argument] : llvm::enumerate(summary.arguments))
      declare(nameOf(method, index), argument);

    const bool isConstructor = &method == &vocabulary.checked.constructor;
    addLeaves("", summaries.layout, summary.effect.state,
              isConstructor ? summaries.layout.zero() : summaries.generic.leaves);
    addResult();
    addConditions(mode);
  }

  std::string print(const char *role) {
    std::vector<std::string> parameters;
    for (auto [index, parameter] : llvm::enumerate(method.parameters))
      parameters.push_back(nameOf(method, index) + ": " + parameter.type->name);
    std::string text = fmt::format("\n{} {}({})\n", role, method.name, fmt::join(parameters, ", "));

    TermList roots;
    for (const Statement &statement : statements) roots.push_back(statement.formula);
    smt::TermPrinter printer(roots, [this](const smt::Symbol &symbol, llvm::ArrayRef<std::string> arguments) {
      return spell(symbol, arguments);
    });
    text += printLoops(printer);
    for (const Statement &statement : statements) {
      const std::string lead = statement.lead(printer);
      const std::string formula = printer.print(statement.formula);
      for (const std::string &definition : printer.takeDefinitions()) text += "  let " + definition + "\n";
      text += "  " + lead + formula + "\n";
    }
    if (statements.empty()) text += "  changes nothing\n";
    explainTexts(roots);
    for (const std::string &note : legend) text += "  where " + note + "\n";
    return text;
  }

private:
  /// A line that ends in a formula.
  struct Statement {
    std::function<std::string(smt::TermPrinter &)> lead;
    Term formula;
  };
  /// The leaf of the state or of an argument for which a symbol stands.
  struct Input {
    std::string variable;
    const Layout *layout = nullptr;
    unsigned leaf = 0;
  };

  void declare(const std::string &variable, const Unknown &unknown) {
    for (auto [leaf, symbol] : llvm::enumerate(unknown.symbols))
      if (symbol) inputs[symbol] = {variable, unknown.layout, static_cast<unsigned>(leaf)};
  }

  std::string at(ir::Position position) const {
    const ir::Location location = vocabulary.checked.module.locate(position);
    if (location.line == 0) return "in " + method.name;
    return fmt::format("at {}:{}", llvm::sys::path::filename(location.file).str(), location.line);
  }

  /// Adds a statement for each leaf of `value` that is not as in `baseline`.
  void addLeaves(const std::string &variable, const Layout &layout, TermSpan value, TermSpan baseline) {
    const bool isDense = llvm::all_of(llvm::zip(layout.leaves, value), [](const auto &pair) {
      return std::get<0>(pair).role != Leaf::Role::Sparse || std::get<1>(pair).is(smt::Integer{0});
    });
    for (unsigned index = 0; index < value.size(); ++index) {
      const Leaf &leaf = layout.leaves[index];
      const bool followsFromSize =
          isDense && leaf.role == Leaf::Role::Present && leaf.type->kind == ir::Kind::Sequence;
      if (value[index] == baseline[index] || followsFromSize) continue;
      const TermSpan padding = isDense ? TermSpan(leaf.padding) : TermSpan();
      // In a sequence that a loop filled, the Length leaf counts segments and not elements.
      const bool countsSegments = leaf.role == Leaf::Role::Length && !value[index + 1].is(smt::Integer{0});
      const auto lead = [this, variable, &layout, index, padding, countsSegments](smt::TermPrinter &printer) {
        const auto key = [&](Term parameter) {
          return llvm::is_contained(padding, parameter) ? "0" : printer.print(parameter);
        };
        if (countsSegments) return names.ofHolder(variable, layout, index, key) + ".segments() := ";
        return names.ofLeaf(variable, layout, index, key) + " := ";
      };
      statements.push_back({lead, smt::substitute(value[index], padding,
                                                  TermList(padding.size(), vocabulary.terms.number(0)))});
    }
  }

  /// The parts of the result that are not shown are zero, false or empty.
  void addResult() {
    const Layout &layout = vocabulary.layouts.of(method.entry->slots[0].type->element);
    TermList baseline = layout.zero();
    if (!baseline.empty() && baseline == summary.effect.result) baseline.front() = Term();
    addLeaves("result", layout, summary.effect.result, baseline);
  }

  void addCondition(const std::string &what, Term when) {
    if (!when.isFalse()) statements.push_back({[what](smt::TermPrinter &) { return what + ", if "; }, when});
  }

  void addConditions(RunMode mode) {
    const Effect &effect = summary.effect;
    if (mode == RunMode::Caller) {
      for (const auto &[type, number] : vocabulary.exceptionNumbers())
        addCondition("throws " + type, equal(effect.exception, vocabulary.terms.number(number)));
      addCondition("fails or breaks a promise", effect.failed);
    }
    for (const Hazard &failure : effect.failures)
      addCondition(fmt::format("fails {}: {}", at(failure.site.position), failure.site.what), failure.when);
    for (const Hazard &gap : effect.gaps)
      addCondition(fmt::format("unsupported {}: {}", at(gap.site.position), gap.site.what), gap.when);
  }

  std::string spell(const smt::Symbol &symbol, llvm::ArrayRef<std::string> arguments) {
    if (const auto input = inputs.find(&symbol); input != inputs.end()) {
      const auto &[variable, layout, leaf] = input->second;
      return names.ofLeaf(variable, *layout, leaf, [&](Term parameter) {
        const auto position = llvm::find(symbol.parameters, parameter);
        return position == symbol.parameters.end() ? "0" : arguments[position - symbol.parameters.begin()];
      });
    }
    std::string name = symbol.name;
    if (const auto choice = vocabulary.choices.find(symbol.id); choice != vocabulary.choices.end()) {
      const auto [entry, isNew] = choiceNumbers.try_emplace(&symbol, choiceNumbers.size() + 1);
      const Site &site = choice->second.site;
      name = fmt::format("{}{}", prefixFor(choice->second.kind), entry->second);
      if (isNew) legend.push_back(fmt::format("{} stands for {}, {}", name, site.what, at(site.position)));
    }
    return arguments.empty() ? name : fmt::format("{}({})", name, fmt::join(arguments, ", "));
  }

  /// Formulas hold a string as a number, so the legend says which numbers may be strings.
  void explainTexts(TermSpan roots) {
    std::set<smt::Integer> numbers;
    smt::visit(roots, [&](Term term) {
      if (term.is(smt::Kind::Constant)) numbers.insert(term->value);
      return true;
    });
    for (const auto &[literal, rank] : vocabulary.textRanks()) {
      if (literal.empty() || !numbers.contains(rank)) continue;
      std::string escaped;
      llvm::raw_string_ostream(escaped).write_escaped(literal);
      legend.push_back(fmt::format("{}, as a string, is \"{}\"", rank, escaped));
    }
  }

  std::string spell(const VariableLeaf &stored, bool asHolder, smt::TermPrinter &printer) const {
    const bool isUnnamed = stored.variable.empty() && stored.layout->type != vocabulary.checked.state;
    const std::string variable = isUnnamed ? "(temporary)" : stored.variable.str();
    const Leaf &leaf = stored.layout->leaves[stored.leaf];
    const auto key = [&](Term parameter) {
      return llvm::is_contained(leaf.padding, parameter) ? "0" : printer.print(parameter);
    };
    return asHolder ? names.ofHolder(variable, *stored.layout, stored.leaf, key)
                    : names.ofLeaf(variable, *stored.layout, stored.leaf, key);
  }

  std::string printLoop(const LoopSummary &loop, smt::TermPrinter &printer) const {
    std::vector<std::string> drivenBy;
    for (const VariableLeaf &driver : loop.drivenBy)
      drivenBy.push_back(spell(driver, loop.driver != LoopDriver::Counter, printer));
    std::string text = fmt::format("  loop {} {}{}\n", at(loop.position), wordsFor(loop.driver, drivenBy),
                                   loop.mayLeaveEarly ? ", and may leave early" : "");
    for (const auto &[changed, form] : loop.changes) {
      const Leaf::Role role = changed.layout->leaves[changed.leaf].role;
      // One line stands for a whole pointer, and for a whole sequence that is appended to.
      const bool isSequence = form == ClosedForm::Appended;
      if (isSequence ? role != Leaf::Role::Length || !changed.layout->leaves[changed.leaf].parameters.empty()
                     : role == Leaf::Role::Address || role == Leaf::Role::Sparse)
        continue;
      text += fmt::format("    {}: {}\n", spell(changed, isSequence, printer), wordsFor(form));
    }
    return text;
  }

  /// Prints the loops in the order of the source. A loop that was summed up alike several times comes once.
  std::string printLoops(smt::TermPrinter &printer) const {
    std::set<std::tuple<unsigned, unsigned, std::string>> loops;
    for (const LoopSummary &loop : summary.loops)
      loops.emplace(loop.position.file, loop.position.line, printLoop(loop, printer));
    std::string text;
    for (const auto &[file, line, lines] : loops) text += lines;
    return text;
  }

  Vocabulary &vocabulary;
  const Summary &summary;
  const ir::Method &method;
  const LeafNames names;
  std::map<const smt::Symbol *, Input> inputs;
  std::map<const smt::Symbol *, std::size_t> choiceNumbers;
  std::vector<Statement> statements;
  std::vector<std::string> legend;
};

} // namespace

void printSummaries(Summaries &summaries, std::string &text) {
  const ir::Class &checked = summaries.vocabulary.checked;
  const auto print = [&](const char *role, llvm::ArrayRef<ir::Method> methods, RunMode mode) {
    for (const ir::Method &method : methods)
      text += MethodPrinter(summaries, summaries.of(method, mode), mode).print(role);
  };
  print("constructor", checked.constructor, RunMode::Caller);
  print(checked.style == ir::Style::Operation ? "operation" : "update", checked.calls, RunMode::Caller);
  print("effector", checked.effectors, RunMode::Delivery);
  print("merge", checked.merges, RunMode::Delivery);
  print("query", checked.queries, RunMode::Caller);
  print("invariant", checked.invariants, RunMode::Delivery);
  print("conflict", checked.conflicts, RunMode::Delivery);
}

} // namespace crdt::symbolic
