#include "native/Reproducer.h"

#include "ir/Footprint.h"
#include "native/BuildCommands.h"
#include "native/Flags.h"
#include "native/Glue.h"
#include "native/Recurrence.h"
#include "native/TaskGlue.h"
#include "native/Text.h"

#include <fmt/format.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/FileSystem.h>
#include <llvm/Support/Program.h>
#include <llvm/Support/raw_ostream.h>

#include <filesystem>

namespace crdt::native {
namespace {

using search::History;
using search::Step;

std::string shownReplica(unsigned replica) {
  return replica < 26 ? std::string(1, static_cast<char>('A' + replica)) : fmt::format("R{}", replica);
}

std::string replicaVariable(unsigned replica) { return "replica" + shownReplica(replica); }

/// The last argument of a call to the runtime, if there are any readings.
std::string readingsArgument(const std::vector<search::Reading> &readings) {
  std::vector<std::string> values;
  values.reserve(readings.size());
  for (const search::Reading &reading : readings)
    values.push_back(reading.value.isReal() ? realLiteral(reading.value.real())
                                            : integerLiteral(reading.value.integer()));
  return values.empty() ? "" : fmt::format(", Readings{{{}}}", llvm::join(values, ", "));
}

std::string shownCall(const ir::Method &method, const std::vector<ir::Value> &arguments) {
  std::vector<std::string> shown;
  shown.reserve(arguments.size());
  for (std::size_t i = 0; i < arguments.size(); ++i)
    shown.push_back(arguments[i].isInteger() && method.parameters[i].type->kind == ir::Kind::Opaque
                        ? integerLiteral(arguments[i].integer())
                        : ir::printValue(arguments[i], *method.parameters[i].type));
  return fmt::format("{}({})", method.name, llvm::join(shown, ", "));
}

bool endsInPostcondition(const History &history) {
  const auto *violation = std::get_if<search::Violation>(&history.outcome);
  return violation && violation->property.kind == ir::Property::Kind::Postcondition;
}

/// Writes the function that plays one history.
class Script {
public:
  Script(const ir::Class &checked, const History &history, Glue &glue)
      : checked(checked), history(history), glue(glue), footprints(checked) {}

  std::string write() {
    if (checked.state->fields.size() > 1)
      line("rebuildsMessages = false; // Rebuilding would change the statics.");
    for (unsigned replica = 0; replica < history.replicas.size(); ++replica) construct(replica);
    for (unsigned step = 0; step < history.steps.size(); ++step) {
      takeStates(step);
      products.push_back(play(history.steps[step]));
    }
    out += '\n';
    std::visit([this](const auto &outcome) { conclude(outcome); }, history.outcome);
    return "void play() {\n  watchForFailures();\n" + out + "}\n";
  }

private:
  void line(const std::string &text) { out += "  " + text + '\n'; }

  void construct(unsigned replica) {
    const search::Replica &made = history.replicas[replica];
    const std::vector<std::string> arguments = glue.literals(constructorOf(checked), made.arguments, false);
    const auto argument = [&](const ir::ParameterSpelling &, unsigned number) { return arguments[number]; };
    line(fmt::format("[[maybe_unused]] Node {}([](void *at) {{ return {}; }}{});", replicaVariable(replica),
                     glue.building(checked.cpp.construction, argument, false),
                     readingsArgument(made.readings)));
  }

  static std::string stateVariable(const Step &merge) {
    return fmt::format("stateOf{}At{}", shownReplica(merge.from), merge.index);
  }

  void takeStates(unsigned stepsDone) {
    std::set<unsigned> taken;
    for (const Step &later : history.steps)
      if (later.action == Step::Action::MergeState && !codecOf(checked, later.channel) &&
          later.index == stepsDone && taken.insert(later.from).second)
        line(fmt::format("const auto {} = {}.state();", stateVariable(later), replicaVariable(later.from)));
  }

  void heading(const Step &step, std::string_view action) {
    out += "\n  " + comment(fmt::format("{} {}", shownReplica(step.replica), action));
  }

  /// Gives the name of what the step sends, as that travels, if it sends anything.
  std::string play(const Step &step) {
    using Kind = search::Task::Kind;
    const unsigned exchange = step.channel.index;
    readings = readingsArgument(step.readings);
    switch (step.action) {
    case Step::Action::Call: return wires.emplace_back(call(step));
    case Step::Action::Deliver:
      deliver(step, wires[step.index], fmt::format("message{}", step.index + 1));
      break;
    case Step::Action::MergeState:
      deliver(step, step.index == 0 ? "" : products[step.index - 1], stateVariable(step));
      break;
    case Step::Action::EncodeState: return encoded(step, "{}");
    case Step::Action::Restart:
      heading(step, "restarts");
      perform(step, {Kind::Load, {}, 0, step.arguments}, perform(step, {Kind::Save}, "{}"));
      break;
    case Step::Action::Digest:
      heading(step, "sends its digest");
      return encoded(step, perform(step, {Kind::Digest, {}, exchange}, "{}"));
    case Step::Action::Answer: {
      const std::string digest = decoded(step, history.steps[step.index].channel, products[step.index]);
      return encoded(step, perform(step, {Kind::Since, {}, exchange}, digest));
    }
    case Step::Action::MergeAnswer:
      deliver(step, products[step.index], products[step.index] + ".message");
      break;
    case Step::Action::Collect: collect(step); break;
    }
    return "";
  }

  void collect(const Step &step) {
    const ir::Collector &collector = checked.collectors[step.collector];
    heading(step, "runs " + collector.method.name);
    std::string message = collector.stableMessage ? fmt::format("made{}", step.index + 1) : "{}";
    if (collector.stableMessage && step.from != step.replica && isDecoded(checked, step.channel))
      message = decoded(step, step.channel, wires[step.index]);
    perform(step, {search::Task::Kind::Collect, {}, step.collector, step.arguments}, message);
  }

  /// The last argument of the next run within a step. The first run gets all its readings.
  std::string nextReadings() { return readings.empty() ? "" : std::exchange(readings, ", unread()"); }

  /// Gives the name of the result.
  std::string perform(const Step &step, const search::Task &task, const std::string &input) {
    std::string rest = replicaVariable(step.replica) + ", " + input + nextReadings();
    if (!task.arguments.empty()) {
      const ir::Method taker = argumentTakerOf(checked, task);
      std::vector<std::string> values;
      for (std::size_t i = 0; i < task.arguments.size(); ++i)
        values.push_back(dataExpression(task.arguments[i], *taker.parameters[i].type));
      rest += fmt::format("{}, parts({})", readings.empty() ? ", {}" : "", llvm::join(values, ", "));
    }
    std::string name = fmt::format("result{}", ++results);
    line(fmt::format("[[maybe_unused]] const auto {} = {};", name, taskCall(checked, task, rest)));
    return name;
  }

  std::string encoded(const Step &step, const std::string &value) {
    return codecOf(checked, step.channel) ? perform(step, {search::Task::Kind::Encode, step.channel}, value)
                                          : value;
  }

  std::string decoded(const Step &step, search::Channel channel, const std::string &wire) {
    return codecOf(checked, channel) ? perform(step, {search::Task::Kind::Decode, channel}, wire) : wire;
  }

  /// Takes `wire` if the step's channel has a codec, and else `plain`.
  void deliver(const Step &step, const std::string &wire, const std::string &plain) {
    const std::string taken =
        codecOf(checked, step.channel) ? decoded(step, step.channel, wire) + ".message" : plain;
    line(fmt::format("{}.receive({}{});", replicaVariable(step.replica), taken, nextReadings()));
  }

  std::string call(const Step &step) {
    const search::Event &event = history.events[step.index];
    const ir::Method &method = checked.calls[event.call];
    const std::string replica = replicaVariable(step.replica);
    const unsigned number = step.index + 1;
    out += "\n  " + comment(fmt::format("{}. {} calls {}", number, shownReplica(step.replica),
                                        shownCall(method, event.arguments)));
    line(fmt::format("const auto call{} = CRDT_CALL({});", number,
                     glue.call(method, glue.literals(method, event.arguments, false))));
    const std::string arguments = fmt::format("call{}{}", number, nextReadings());
    const bool isEncoded = event.sent && codecOf(checked, step.channel);
    if (passesArgumentAsMessage(checked, method))
      line(fmt::format("[[maybe_unused]] const auto made{} = Life::foresee({}, [](auto &) {{ return {}; }});",
                       number, replica,
                       glue.made(method.cpp.parameters.front(),
                                 dataExpression(event.arguments.front(), *method.parameters.front().type))));
    else if (isEncoded || (event.sent && !checked.collectors.empty() && !method.isEffector))
      line(fmt::format("[[maybe_unused]] const auto made{} = Life::foresee({}, {});", number, replica,
                       arguments));
    const bool isWatched = endsInPostcondition(history) && &step == &history.steps.back();
    if (isWatched) line("reachedPostconditions = new std::vector<Postcondition>();");
    const bool onlyUpdates = checked.style != ir::Style::Operation &&
                             (!method.returnsDelta || checked.deltaRoutes.at(event.call).codec);
    if (onlyUpdates)
      line(fmt::format("{}{}.update({});", isWatched ? "const bool returned = " : "", replica, arguments));
    else
      line(fmt::format("[[maybe_unused]] const auto message{} = {}.{}({});", number, replica,
                       method.isEffector ? "broadcast" : "send", arguments));
    if (isWatched)
      line("[[maybe_unused]] const auto &reached = *std::exchange(reachedPostconditions, nullptr);");
    if (isWatched && onlyUpdates) line("if (!returned) finish(0, \"ok: the call throws\");");
    if (checked.style == ir::Style::Operation && !method.isEffector) {
      const bool appliesAfter = event.sent ? event.appliedAfter : !footprints.appliesOwnMessage(method);
      line(fmt::format("{}{}.receive(message{}, unread());",
                       appliesAfter ? "" : fmt::format("if (isConstCall<CrdtChecked>(call{})) ", number),
                       replica, number));
    }
    return isEncoded && !isWatched ? encoded(step, fmt::format("made{}", number)) : "";
  }

  /// A fix may make a call send what it once kept to itself. Both sides then have to receive it.
  void deliverUnsent(const search::Disagreement &outcome) {
    if (checked.style != ir::Style::Operation || checked.firstLifeMethod()) return;
    for (unsigned index = 0; index < history.events.size(); ++index)
      for (const unsigned replica : {outcome.first.replica, outcome.second.replica})
        if (!history.events[index].sent && history.events[index].replica != replica)
          line(
              fmt::format("{}.receive(message{}); // If there is one.", replicaVariable(replica), index + 1));
  }

  static std::string side(unsigned replica, const std::vector<search::Reading> &heard) {
    return fmt::format("at(\"{}\", {}{})", shownReplica(replica), replicaVariable(replica),
                       readingsArgument(heard));
  }

  void conclude(const search::Disagreement &outcome) {
    deliverUnsent(outcome);
    const std::string sides = side(outcome.first.replica, outcome.first.readings) + ", " +
                              side(outcome.second.replica, outcome.second.readings);
    if (!outcome.query) {
      glue.describe(checked.cpp.type);
      return line(fmt::format("expectSameFields({});", sides));
    }
    const ir::Method &query = checked.queries[*outcome.query];
    glue.describe(query.cpp.result);
    const bool mayReferToArgument = query.result->kind != ir::Kind::Bool;
    line(fmt::format("expectSameAnswer({}, {},\n                   CRDT_CALL({}));",
                     stringLiteral(shownCall(query, outcome.arguments)), sides,
                     glue.call(query, glue.literals(query, outcome.arguments, mayReferToArgument))));
  }

  void conclude(const search::Failure &) { line("finish(0, \"ok: nothing failed\");"); }

  void conclude(const search::Violation &outcome) {
    switch (outcome.property.kind) {
    case ir::Property::Kind::Invariant:
      return concludeInvariant(checked.invariants[outcome.property.index], outcome.replica);
    case ir::Property::Kind::Postcondition:
      return concludePostcondition(checked.postconditions[outcome.property.index]);
    case ir::Property::Kind::Model: return concludeModel(outcome.replica, outcome.departure);
    }
  }

  void concludeInvariant(const ir::Method &invariant, unsigned replica) {
    line(fmt::format("expectInvariant({}, {}, CRDT_CALL({}));", stringLiteral(invariant.name + "()"),
                     side(replica, {}), glue.call(invariant, {})));
  }

  void concludePostcondition(const ir::Postcondition &asked) {
    const ir::Method &method = checked.calls[asked.call];
    const search::Event &event = history.events.back();
    const std::string text = stringLiteral(asked.text);
    line(fmt::format("expectPostcondition({}, {});", text,
                     asked.cpp.empty()
                         ? fmt::format("isFalse(reached, {})", text)
                         : "!" + glue.condition(asked.cpp, Glue::parametersOf(method),
                                                fmt::format("&{}.copy()", replicaVariable(event.replica)),
                                                glue.literals(method, event.arguments, false))));
  }

  /// A call of one of the model's methods, whose first parameter is the object.
  std::string callOfModel(ir::Method method, const search::Values &arguments) {
    method.parameters.erase(method.parameters.begin());
    return glue.call(method, glue.literals(method, arguments, true));
  }

  /// An expression for the model after some events.
  std::string modelAfter(const std::vector<unsigned> &order) {
    const ir::Model &model = checked.model.value();
    std::string calls;
    for (const unsigned index : order) {
      const search::Event &event = history.events[index];
      search::Values plain;
      for (std::size_t i = 0; i < event.arguments.size(); ++i)
        if (checked.calls[event.call].parameters[i].role == ir::Role::Plain)
          plain.push_back(event.arguments[i]);
      calls += fmt::format(" (void){};", callOfModel(model.calls[event.call], plain));
    }
    return fmt::format("modelAfter<{}>([]([[maybe_unused]] auto &self) {{{} }})", glue.type(model.cpp),
                       calls);
  }

  void concludeModel(unsigned replica, const search::Departure &departure) {
    const ir::Model &model = checked.model.value();
    std::vector<std::string> tests;
    for (const search::Departure::Asked &asked : departure.asked) {
      const ir::Method &query = checked.queries[model.queries[asked.query].query];
      glue.describe(query.cpp.result);
      tests.push_back(fmt::format("answersAsModel({}, {}, CRDT_CALL({}), model, CRDT_CALL({}))",
                                  stringLiteral(shownCall(query, asked.arguments)), side(replica, {}),
                                  glue.call(query, glue.literals(query, asked.arguments, true)),
                                  callOfModel(model.queries[asked.query].answer, asked.arguments)));
    }
    if (departure.allowed.empty())
      return line(fmt::format("expectModel({} != nullptr);", modelAfter(departure.failingOrder)));
    line(fmt::format("const auto fits = [&](auto *model) {{\n    return {};\n  }};",
                     llvm::join(tests, " &&\n           ")));
    std::vector<std::string> orders;
    for (const search::Departure::Allowed &allowed : departure.allowed)
      orders.push_back(fmt::format("fits({})", modelAfter(allowed.order)));
    line(fmt::format("expectModel({});", llvm::join(orders, " ||\n              ")));
  }

  const ir::Class &checked;
  const History &history;
  Glue &glue;
  ir::Footprints footprints;
  std::string out;
  std::string readings; ///< For the next run within the present step.
  unsigned results = 0;
  std::vector<std::string> products; ///< By step: what `play` gave.
  std::vector<std::string> wires;    ///< Likewise, by event.
};

bool fails(const History &history, search::Failure::Kind kind) {
  const auto *failure = std::get_if<search::Failure>(&history.outcome);
  return failure && failure->kind == kind;
}

std::string exemptions(const History &history) {
  std::string text;
  for (const std::string_view cause : uncontrolledIn(history))
    text += comment(fmt::format("Not certain to fail: the history depends on {}.", cause));
  return text.empty() ? text : "//\n" + text;
}

bool hasReadings(const History &history) {
  const auto reads = [](const auto &part) { return !part.readings.empty(); };
  const auto *outcome = std::get_if<search::Disagreement>(&history.outcome);
  return llvm::any_of(history.replicas, reads) || llvm::any_of(history.steps, reads) ||
         (outcome && (reads(outcome->first) || reads(outcome->second)));
}

/// The checked containers of libstdc++ stop at undefined behaviour, and can tell an iterator from the end.
std::string checkedContainers(const ir::Class &checked, const History &history) {
  const auto *outcome = std::get_if<search::Disagreement>(&history.outcome);
  const bool givesIterator =
      outcome && outcome->query &&
      checked.queries[*outcome->query].cpp.result.text.find("iterator") != std::string::npos;
  if (!givesIterator && !fails(history, search::Failure::Kind::Undefined) &&
      !(history.executed && fails(history, search::Failure::Kind::Assertion)))
    return "";
  return "#if !defined(__GLIBCXX__) && !defined(_GLIBCXX_DEBUG)\n#define _GLIBCXX_DEBUG\n#endif\n";
}

/// The flags, as directives where a directive can stand for one, and else as part of the command to show.
struct Setting {
  std::string macros, includes, command;
};

Setting settingOf(const BuildRecipe &recipe) {
  Setting setting;
  llvm::raw_string_ostream command(setting.command);
  const std::vector<std::string> flags = flagsForGlue(recipe);
  for (std::size_t i = 0; i < flags.size(); ++i) {
    llvm::StringRef flag = flags[i];
    const auto value = [&] {
      return flag.empty() && i + 1 < flags.size() ? llvm::StringRef(flags[++i]) : flag;
    };
    const bool fitsLine = flag.find_first_of("\r\n\\") == llvm::StringRef::npos;
    if (flag == "-include" && i + 1 < flags.size()) {
      const std::string &header = flags[++i];
      const std::string path = absolutePath(recipe, header);
      if (const auto name = llvm::expectedToOptional(headerName(llvm::sys::fs::exists(path) ? path : header)))
        setting.includes += fmt::format("#include {}\n", *name);
    } else if (fitsLine && flag.consume_front("-D")) {
      const llvm::StringRef definition = value().take_until([](char c) { return c == '\n' || c == '\r'; });
      const auto [name, body] = definition.split('=');
      setting.macros += fmt::format("#ifndef {}\n#define {} {}\n#endif\n", name.split('(').first.str(),
                                    name.str(), definition.contains('=') ? body.str() : "1");
    } else if (fitsLine && flag.consume_front("-U")) {
      setting.macros += fmt::format("#undef {}\n", value().split('\n').first.str());
    } else {
      command << ' ';
      llvm::sys::printArg(
          command, flag.consume_front("-I") ? "-I" + absolutePath(recipe, value().str()) : flag.str(), false);
    }
  }
  return setting;
}

/// Includes the user's file by a relative path, so that both files can be committed and checked out
/// elsewhere. The absolute path is the fallback.
llvm::Expected<std::string> inclusionOf(const std::string &file, const std::string &folder) {
  llvm::Expected<std::string> absolute = headerName(file);
  if (!absolute) return absolute.takeError();
  std::error_code error;
  const std::filesystem::path path = std::filesystem::relative(file, folder, error);
  const auto relative = llvm::expectedToOptional(headerName("./" + path.string()));
  if (error || !relative || !relative->starts_with('"')) return fmt::format("#include {}\n", *absolute);
  return fmt::format("#if __has_include({0})\n#include {0}\n#else\n#include {1}\n#endif\n", *relative,
                     *absolute);
}

llvm::Expected<std::string> reproducerOf(const ir::Class &checked, const ir::Policy &policy,
                                         const History &history, const BuildRecipe &recipe,
                                         const std::string &folder) {
  Glue glue(checked);
  const bool hasTasks = !search::tasksOf(checked).empty();
  std::string receiver = glue.receiver(true);
  if (hasTasks) receiver += taskFunctions(checked, glue);
  const std::string script = Script(checked, history, glue).write();
  llvm::Expected<std::string> declarations = glue.declarations();
  if (!declarations) return declarations.takeError();

  const Setting setting = settingOf(recipe);
  std::string includes = setting.includes;
  for (const std::string &file : filesOf(recipe)) {
    llvm::Expected<std::string> inclusion = inclusionOf(file, folder);
    if (!inclusion) return inclusion.takeError();
    includes += *inclusion;
  }
  std::set<Runtime> runtime{Runtime::Replay};
  if (glue.makesArguments()) runtime.insert(Runtime::MakeArguments);
  if (hasTasks) runtime.insert(Runtime::Life);
  if (endsInPostcondition(history)) runtime.insert(Runtime::Postconditions);
  if (hasReadings(history)) runtime.insert(Runtime::Readings);

  return comment(fmt::format("A history of {} that {} allows, written by crdt-check.", checked.name,
                             policy.title)) +
         comment("It exits 1 while the history goes wrong, and 0 once it does not. It is in play(), at the "
                 "end.") +
         "//\n" + comment("  " + commandToBuild(checked, recipe, setting.command)) + exemptions(history) +
         '\n' + setting.macros +
         // The checked containers have another layout than code that is built apart expects.
         (recipe.apart.empty() && recipe.link.empty()
              ? checkedContainers(checked, history)
              : "#ifndef _GLIBCXX_ASSERTIONS\n#define _GLIBCXX_ASSERTIONS\n#endif\n") +
         runtimeText(checked, runtime) + "// The class.\n" + withoutMain(checked, includes) + '\n' +
         *declarations +
         fmt::format("\nnamespace crdt::runtime {{\n\n{}\n{}\n}} // namespace crdt::runtime\n\nint main() {{ "
                     "crdt::runtime::play(); }}\n",
                     receiver, script);
}

std::string fileStem(std::string_view text) {
  std::string stem;
  for (const char c : text.substr(0, 100))
    if (llvm::isAlnum(c) || c == '_')
      stem += c;
    else if (!stem.empty() && !stem.ends_with('-'))
      stem += '-';
  if (stem.ends_with('-')) stem.pop_back();
  return stem.empty() ? "class" : stem;
}

} // namespace

llvm::Expected<std::vector<ReproducerFolder::File>>
ReproducerFolder::add(const ir::Class &checked, std::span<const Refutation> refutations,
                      const BuildRecipe &recipe) {
  std::vector<File> files;
  for (const auto &[policy, history] : refutations) {
    if (const std::error_code error = llvm::sys::fs::create_directories(directory))
      return llvm::createFileError(directory, error);
    llvm::Expected<std::string> text = reproducerOf(checked, policy, history, recipe, directory);
    if (!text) return text.takeError();
    std::string stem = fmt::format("{}-{}", fileStem(checked.name), policy.name);
    if (const auto *violation = std::get_if<search::Violation>(&history.outcome))
      stem += "-" + fileStem(checked.nameOf(violation->property));
    std::string name = stem;
    for (unsigned again = 2; !names.insert(llvm::StringRef(name).lower()).second; ++again)
      name = fmt::format("{}-{}", stem, again);
    files.push_back({(std::filesystem::path(directory) / (name + ".cpp")).string(), std::move(*text)});
  }
  return files;
}

} // namespace crdt::native
