#include "native/HarnessSource.h"

#include "native/Flags.h"
#include "native/Glue.h"
#include "native/Signatures.h"
#include "native/TaskGlue.h"
#include "native/Text.h"

#include <fmt/format.h>
#include <llvm/ADT/StringExtras.h>

namespace crdt::native {
namespace {

/// Writes the Glue that the runtime's Server takes.
class ServerGlue {
public:
  ServerGlue(const ir::Class &checked, Glue &glue) : checked(checked), glue(glue) {}

  std::string write() {
    glue.describe(checked.cpp.type);
    std::string receiver = glue.receiver(false);
    receiver += taskFunctions(checked, glue);
    const std::string members =
        construct() + calls() + tasks() + queries() + invariants() + postconditions() + conflicts();
    return fmt::format("\nnamespace crdt::runtime {{\n{}\nstruct Glue {{\n  using Node = runtime::Node;\n  "
                       "using Life = runtime::Life;\n"
                       "  static Node::Message stateOf(Node &replica) {{ return {}; }}\n{}}};\n}}\n"
                       "int main() {{ return crdt::runtime::Server<crdt::runtime::Glue>().serve(); }}\n",
                       receiver, checked.stateRoute && !checked.stateRoute->codec ? "replica.state()" : "{}",
                       members);
  }

private:
  std::vector<std::string> argumentsOf(const ir::Method &method) {
    std::vector<std::string> arguments;
    for (const ir::ParameterSpelling *parameter : Glue::parametersOf(method))
      arguments.push_back(glue.made(*parameter, fmt::format("arguments.parts[{}]", arguments.size())));
    return arguments;
  }

  /// The config's promise, as a statement.
  std::string promise(const ir::Method &method) {
    if (method.cpp.promise.empty()) return "";
    return fmt::format("CRDT_REQUIRE({}); ", glue.condition(method.cpp.promise, Glue::parametersOf(method),
                                                            "&self", argumentsOf(method)));
  }

  std::string construct() {
    const auto argument = [&](const ir::ParameterSpelling &parameter, unsigned number) {
      return glue.made(parameter, fmt::format("arguments.parts[{}]", number));
    };
    return fmt::format("  static CrdtChecked *construct(void *at, const Data &arguments) {{ return {}; }}\n",
                       glue.building(checked.cpp.construction, argument, true));
  }

  /// Statements that make the call `call`, of the operation or update number `index`.
  std::string making(unsigned index) {
    const ir::Method &method = checked.calls[index];
    if (passesArgumentAsMessage(checked, method))
      return fmt::format(
          "made.remake = Life::foresee(replica, [&arguments](CrdtChecked &) {{ return {}; }}).remake; "
          "return replica.broadcast(call, readings);",
          argumentsOf(method).front());
    if (method.isEffector) return "return replica.broadcast(call, readings);";
    if (checked.style != ir::Style::Operation && !method.returnsDelta)
      return "parcel.threw = !replica.update(call, readings); return {};";
    std::string text;
    if (!search::tasksOf(checked).empty()) {
      glue.describe(method.cpp.result);
      text = "made.remake = Life::foresee(replica, call, readings).remake; ";
    }
    // No merge need take a delta that travels encoded.
    if (method.returnsDelta && checked.deltaRoutes.at(index).codec)
      return text + "if (!replica.update(call, readings)) return {}; return [](CrdtChecked *&, const "
                    "Readings &) {};";
    text += "const auto message = replica.send(call, readings, inspector<Receive, CrdtChecked>(parcel)); ";
    for (const auto &[effector, codec] : checked.messageCodecs)
      text += fmt::format("if (parcel.as(Tag<{}>())) parcel.effector = {}; ",
                          glue.type(codec.encode.cpp.parameters.front().type), effector);
    return text + "return message;";
  }

  std::string calls() {
    std::string cases;
    for (unsigned i = 0; i < checked.calls.size(); ++i) {
      const ir::Method &method = checked.calls[i];
      if (!isCallable(method)) continue;
      const bool sends = method.returnsDelta || (checked.style == ir::Style::Operation && !method.isEffector);
      const std::string promised = promise(method);
      const std::string call = glue.call(method, argumentsOf(method));
      cases += fmt::format("    case {}: {{\n      const auto call = [&arguments](CrdtChecked &self) {{ "
                           "{}{}{}; }};\n      {}\n    }}\n",
                           i, promised, sends ? "return " : "(void)", call, making(i));
    }
    return fmt::format(
        "  static Node::Message call(std::size_t method, Node &replica, const Data &arguments,\n"
        "                            const Readings &readings, Life::Product &made) {{\n"
        "    Parcel &parcel = made.parcel;\n    switch (method) {{\n{}    }}\n    return {{}};\n  }}\n",
        cases);
  }

  std::string tasks() {
    std::string cases;
    for (const search::Task &task : search::tasksOf(checked)) {
      glue.describe(methodOf(checked, task).cpp.result);
      cases += fmt::format("    case {}: return {};\n", numberOf(checked, task),
                           taskCall(checked, task, "replica, taken, readings, arguments"));
    }
    return fmt::format(
        "  static Life::Product perform(std::size_t task, Node &replica, const Life::Product &taken,\n"
        "                               const Data &arguments, const Readings &readings) {{\n"
        "    switch (task) {{\n{}    }}\n    return {{}};\n  }}\n"
        "  static std::vector<Comparison> changes(Node &was, Node &is, bool withLocalFields) {{ return {}; "
        "}}\n",
        cases, checked.firstLifeMethod() ? "lossesBetween(was.copy(), is.copy(), withLocalFields)" : "{}");
  }

  std::string postconditions() {
    std::string cases;
    for (std::size_t i = 0; i < checked.postconditions.size(); ++i) {
      const ir::Postcondition &asked = checked.postconditions[i];
      const ir::Method &method = checked.calls[asked.call];
      if (!isCallable(method)) continue;
      cases += fmt::format(
          "    case {}: return {};\n", i,
          asked.cpp.empty()
              ? fmt::format("isFalse(reached, {}, {})", stringLiteral(asked.text), asked.location.line)
              : "!" + glue.condition(asked.cpp, Glue::parametersOf(method), "&Life::objectOf(replica)",
                                     argumentsOf(method)));
    }
    return fmt::format("  static bool breaks(std::size_t postcondition, const std::vector<Postcondition> "
                       "&reached, Node &replica,\n"
                       "                     const Data &arguments) {{\n    switch (postcondition) {{\n{}    "
                       "}}\n    return false;\n  }}\n",
                       cases);
  }

  std::string queries() {
    std::string cases;
    bool allConst = true;
    for (std::size_t i = 0; i < checked.queries.size(); ++i) {
      const ir::Method &query = checked.queries[i];
      if (!isCallable(query)) continue;
      allConst = allConst && query.isConst;
      glue.describe(query.cpp.result);
      cases += fmt::format(
          "    case {}: return askBoth([&](CrdtChecked &self) -> decltype(auto) {{ return {}; }});\n", i,
          glue.call(query, argumentsOf(query)));
    }
    if (checked.queries.empty()) cases = "    default: found = compareFields(a, b);\n";
    return fmt::format(
        "  static constexpr bool queriesAreConst = {};\n"
        "  template <class Ask> static void query(std::size_t query, const Data &arguments, Ask askBoth,\n"
        "                                         CrdtChecked &a, CrdtChecked &b, Comparison &found) {{\n"
        "    switch (query) {{\n{}    }}\n  }}\n",
        allConst, cases);
  }

  std::string invariants() {
    std::string cases;
    for (std::size_t i = 0; i < checked.invariants.size(); ++i)
      cases += fmt::format("    case {}: return {};\n", i, glue.call(checked.invariants[i], {}));
    return fmt::format("  static bool holds(std::size_t invariant, CrdtChecked &self) {{\n"
                       "    switch (invariant) {{\n{}    }}\n    return true;\n  }}\n",
                       cases);
  }

  std::string conflicts() {
    std::string any = "false";
    for (const ir::Method &conflict : checked.conflicts)
      any += fmt::format(" || declares({}, a, b)", glue.pointer(conflict.cpp));
    return fmt::format("  static bool conflict(const Parcel &a, const Parcel &b) {{ return {}; }}\n", any);
  }

  const ir::Class &checked;
  Glue &glue;
};

} // namespace

llvm::Expected<std::string> harnessSource(const ir::Class &checked, const BuildRecipe &recipe) {
  Glue glue(checked);
  const std::string server = ServerGlue(checked, glue).write();
  llvm::Expected<std::string> declarations = glue.declarations();
  if (!declarations) return declarations.takeError();
  std::string includes;
  for (const std::string &file : filesOf(recipe)) {
    llvm::Expected<std::string> name = headerName(file);
    if (!name) return name.takeError();
    includes += fmt::format("#include {}\n", *name);
  }
  std::set<Runtime> runtime{Runtime::Server, Runtime::Readings};
  if (!checked.postconditions.empty()) runtime.insert(Runtime::Postconditions);
  return runtimeText(checked, runtime) + withoutMain(checked, includes) + *declarations + server;
}

} // namespace crdt::native
