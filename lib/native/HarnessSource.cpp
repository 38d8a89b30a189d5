#include "native/HarnessSource.h"

#include "native/Flags.h"
#include "native/Glue.h"
#include "native/Signatures.h"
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
    const std::string receiver = glue.receiver(false);
    const std::string members = construct() + calls() + queries() + invariants() + conflicts();
    return fmt::format(
        "{}\nnamespace crdt::runtime {{\n{}\nstruct Glue {{\n  using Node = runtime::Node;\n"
        "  static Node::Message stateOf(Node &replica) {{ return {}; }}\n{}}};\n}}\n"
        "int main() {{ return crdt::runtime::Server<crdt::runtime::Glue>().serve(); }}\n",
        promises.empty() ? "" : fmt::format("struct CrdtPromises : CrdtChecked {{\n{}}};", promises),
        receiver, checked.hasMerge() ? "replica.state()" : "{}", members);
  }

private:
  std::vector<std::string> argumentsOf(const ir::Method &method) {
    std::vector<std::string> arguments;
    for (const ir::ParameterSpelling *parameter : Glue::parametersOf(method))
      arguments.push_back(glue.made(*parameter, fmt::format("arguments.parts[{}]", arguments.size())));
    return arguments;
  }

  /// The config's promise, as a statement. It is a method of a derived class, where fields are in scope.
  std::string promise(const ir::Method &method, std::string_view object) {
    if (method.cpp.promise.empty()) return "";
    std::vector<std::string> parameters;
    for (const ir::ParameterSpelling *parameter : Glue::parametersOf(method))
      parameters.push_back(glue.type(parameter->type) + ' ' + parameter->name);
    promises += fmt::format("  bool crdtKeeps{}({}) {{ return {}; }}\n", ++promiseCount,
                            llvm::join(parameters, ", "), method.cpp.promise);
    return fmt::format("CRDT_REQUIRE(((CrdtPromises *){})->crdtKeeps{}({})); ", object, promiseCount,
                       llvm::join(argumentsOf(method), ", "));
  }

  std::string construct() {
    const std::string promised = promise(checked.constructor, "at");
    return fmt::format(
        "  static CrdtChecked *construct(void *at, const Data &arguments) {{ {}return {}; }}\n", promised,
        glue.construction(argumentsOf(checked.constructor)));
  }

  std::string calls() {
    std::string cases;
    for (std::size_t i = 0; i < checked.calls.size(); ++i) {
      const ir::Method &method = checked.calls[i];
      if (!isCallable(method)) continue;
      const bool sends = method.returnsDelta || (checked.style == ir::Style::Operation && !method.isEffector);
      const std::string promised = promise(method, "&self");
      const std::string call =
          fmt::format("[&arguments](CrdtChecked &self) {{ {}{}{}; }}", promised, sends ? "return " : "(void)",
                      glue.call(method, argumentsOf(method)));
      cases += fmt::format("    case {}: ", i);
      if (sends)
        cases += fmt::format("return replica.send({}, readings, inspector<Receive, CrdtChecked>(parcel));\n",
                             call);
      else if (method.isEffector)
        cases += fmt::format("return replica.broadcast({}, readings);\n", call);
      else
        cases += fmt::format("parcel.threw = !replica.update({}, readings); break;\n", call);
    }
    return fmt::format(
        "  static Node::Message call(std::size_t method, Node &replica, const Data &arguments,\n"
        "                            const Readings &readings, Parcel &parcel) {{\n"
        "    switch (method) {{\n{}    }}\n    return {{}};\n  }}\n",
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
      any += fmt::format(" || declares({}, a, b)", glue.pointer(conflict));
    return fmt::format("  static bool conflict(const Parcel &a, const Parcel &b) {{ return {}; }}\n", any);
  }

  const ir::Class &checked;
  Glue &glue;
  std::string promises;
  unsigned promiseCount = 0;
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
  return runtimeText(checked, {Runtime::Server, Runtime::Readings}) + withoutMain(checked, includes) +
         *declarations + server;
}

} // namespace crdt::native
