#include "native/Glue.h"

#include "native/Text.h"

#include <fmt/format.h>
#include <llvm/ADT/StringExtras.h>

#include <algorithm>

namespace crdt::native {
namespace {

const std::map<std::string_view, std::string_view> &embeddedHeaders() {
  static const std::map<std::string_view, std::string_view> headers{
      {
          "CompareAndShow.h",
#include "embedded/CompareAndShow.h.inc"
      },
      {
          "Life.h",
#include "embedded/Life.h.inc"
      },
      {
          "Postconditions.h",
#include "embedded/Postconditions.h.inc"
      },
      {
          "MakeArguments.h",
#include "embedded/MakeArguments.h.inc"
      },
      {
          "StandIn.h",
#include "embedded/StandIn.h.inc"
      },
      {
          "Clocks.h",
#include "embedded/Clocks.h.inc"
      },
      {
          "Engines.h",
#include "embedded/Engines.h.inc"
      },
      {
          "Queries.h",
#include "embedded/Queries.h.inc"
      },
      {
          "Readings.h",
#include "embedded/Readings.h.inc"
      },
      {
          "Replay.h",
#include "embedded/Replay.h.inc"
      },
      {
          "Replica.h",
#include "embedded/Replica.h.inc"
      },
      {
          "Server.h",
#include "embedded/Server.h.inc"
      },
      {
          "Types.h",
#include "embedded/Types.h.inc"
      },
  };
  return headers;
}

void appendHeader(std::string_view name, std::set<std::string_view> &included, std::string &out) {
  if (!included.insert(name).second) return;
  std::string own;
  for (llvm::StringRef line : llvm::split(embeddedHeaders().at(name), '\n')) {
    if (line.consume_front("#include \""))
      appendHeader(line.take_until([](char c) { return c == '"'; }), included, out);
    else if (line != "#pragma once" && !(line.empty() && own.ends_with("\n\n")))
      own += line.str() + '\n';
  }
  out += own;
}

bool isFundamental(llvm::StringRef type) {
  static const std::set<llvm::StringRef> words{"bool",   "char",     "short", "int",   "long",
                                               "signed", "unsigned", "float", "double"};
  return llvm::all_of(llvm::split(type, ' '), [](llvm::StringRef word) { return words.contains(word); });
}

/// A method with an explicit object parameter has the address of a plain function.
bool takesObjectExplicitly(const ir::MethodSpelling &method) {
  return !method.isStatic && method.pointerType.find("::*)") == std::string::npos;
}

/// A member of Receive that leaves it to C++ to pick among the methods of one name.
std::string receiverByName(std::string_view name) {
  return fmt::format("  template <class Self, class M> auto operator()(Self &self, M &&message) const\n"
                     "      -> decltype({0}) {{\n    return {0};\n  }}\n",
                     fmt::format("self.{}(std::forward<M>(message))", name));
}

bool isSameMethod(const ir::Method &a, const ir::Method &b) {
  return a.cpp.address == b.cpp.address && a.cpp.pointerType == b.cpp.pointerType;
}

} // namespace

std::string runtimeText(const ir::Class &checked, const std::set<Runtime> &wanted) {
  std::string out;
  if (wanted.contains(Runtime::Postconditions))
    out = "#define CRDT_DETAIL_ON_ENSURE CRDT_NOTE_POSTCONDITION\n";
  std::set<std::string_view> included;
  const auto add = [&](Runtime part, std::string_view name) {
    if (wanted.contains(part)) appendHeader(name, included, out);
  };
  add(Runtime::MakeArguments, "MakeArguments.h");
  add(Runtime::Replay, "Replay.h");
  add(Runtime::Life, "Life.h");
  add(Runtime::Postconditions, "Postconditions.h");
  add(Runtime::Server, "Server.h");
  add(Runtime::Readings, "Readings.h");
  if (checked.cpp.movesOpaque) appendHeader("StandIn.h", included, out);
  if (checked.cpp.fileHasClocks) add(Runtime::Readings, "Clocks.h");
  if (checked.cpp.fileHasEngines) add(Runtime::Readings, "Engines.h");
  return out;
}

std::string withoutMain(const ir::Class &checked, const std::string &includes) {
  if (!checked.cpp.fileHasMain) return includes + checked.cpp.definitions;
  // The user's `main` becomes inline and unused, so what only it calls need not be linked.
  return "#pragma GCC diagnostic push\n#pragma GCC diagnostic ignored \"-Wreturn-type\"\n"
         "#define main(...) inline crdtUnusedMain(__VA_ARGS__)\n" +
         includes + "#undef main\n#pragma GCC diagnostic pop\n" + checked.cpp.definitions;
}

std::optional<unsigned> ownEffector(const ir::Class &checked, const ir::Method &operation) {
  for (unsigned i = 0; operation.isEffector && i < checked.effectors.size(); ++i)
    if (isSameMethod(operation, checked.effectors[i])) return i;
  return std::nullopt;
}

ir::Method spelledBySteps(ir::Method method, std::span<const ir::BuildStep> steps) {
  method.cpp.parameters.assign(method.parameters.size(), {});
  for (const ir::BuildStep &step : steps)
    for (const auto &[parameter, given] : llvm::zip(step.method.parameters, step.arguments))
      if (given) method.cpp.parameters[*given] = parameter;
  return method;
}

Glue::Glue(const ir::Class &checked) : checked(checked) {
  const ir::TypeSpelling &own = checked.cpp.type;
  metNameless = own.text.empty();
  const std::string name = own.isPublic ? own.text : type(own);
  text += fmt::format("using CrdtChecked = {};\n", name);
  aliases[own.text] = "CrdtChecked";
}

std::string Glue::expose(const std::string &how, const std::string &what) {
  text += fmt::format("template struct crdt::runtime::Expose{}<{}, {}>;\n", how, ++slots, what);
  return fmt::format("exposed(crdt::runtime::Slot<{}>())", slots);
}

std::string Glue::constant(const std::string &value) {
  const std::string name = fmt::format("crdtMember{}", ++slots);
  text += fmt::format("constexpr auto {} = {};\n", name, value);
  return name;
}

std::string Glue::type(const ir::TypeSpelling &spelled) {
  metNameless = metNameless || spelled.text.empty();
  if (isFundamental(spelled.text)) return spelled.text;
  const auto [alias, isNew] = aliases.try_emplace(spelled.text, fmt::format("CrdtType{}", aliases.size()));
  if (isNew) {
    const std::string named =
        spelled.isPublic ? spelled.text : fmt::format("decltype({})::Type", expose("Type", spelled.text));
    text += fmt::format("using {} = {};\n", alias->second, named);
  }
  return alias->second;
}

std::string Glue::member(const ir::RecordSpelling::Member &field) {
  if (!field.hasAddress)
    return field.isPublic ? fmt::format("[](auto &of) -> decltype(auto) {{ return of.{}; }}", field.name)
                          : "[](auto &) { return std::monostate(); }";
  const std::string address = fmt::format("&{}::{}", field.owner, field.name);
  return constant(field.isPublic ? address : expose("Field", address));
}

void Glue::describe(const ir::TypeSpelling &spelled) {
  for (const unsigned number : spelled.records) {
    if (!described.insert(number).second) continue;
    const ir::RecordSpelling &record = checked.cpp.records[number];
    std::string visits;
    for (const ir::RecordSpelling::Member &field : record.members)
      visits +=
          fmt::format("    visit({}, {}, {});\n", stringLiteral(field.name), member(field), field.isLocal);
    const std::string name = type(record.type);
    text += fmt::format(
        "template <> struct crdt::runtime::FieldList<{}> {{\n"
        "  using Known = void;\n"
        "  template <class Visit> static void each([[maybe_unused]] Visit visit) {{\n{}  }}\n}};\n",
        name, visits);
  }
}

std::string Glue::pointer(const ir::MethodSpelling &cpp) {
  const auto [alias, isNew] = aliases.try_emplace(cpp.pointerType + cpp.address);
  if (isNew)
    alias->second = constant(cpp.overloads > 1 ? expose("Method", cpp.pointerType + ", " + cpp.address)
                             : cpp.isPublic    ? cpp.address
                                               : expose("Field", cpp.address));
  return alias->second;
}

std::vector<const ir::ParameterSpelling *> Glue::parametersOf(const ir::Method &method) {
  std::vector<const ir::ParameterSpelling *> given;
  std::size_t omitted = method.cpp.parameters.size() - method.parameters.size();
  for (const ir::ParameterSpelling &parameter : method.cpp.parameters) {
    if (given.size() == method.parameters.size()) break;
    if (omitted > 0 && !parameter.defaultArgument.empty())
      --omitted;
    else
      given.push_back(&parameter);
  }
  return given;
}

std::string Glue::made(const ir::ParameterSpelling &parameter, const std::string &data) {
  usesMake = true;
  describe(parameter.type);
  return fmt::format("{}(make<{}>({}))", parameter.needsLvalue ? "keep" : "lasting", type(parameter.type),
                     data);
}

std::vector<std::string> Glue::literals(const ir::Method &method, std::span<const ir::Value> values,
                                        bool lasting) {
  const bool isPicked = method.cpp.overloads == 1 && method.entry != checked.constructor.entry;
  const std::vector<const ir::ParameterSpelling *> parameters = parametersOf(method);
  std::vector<std::string> arguments;
  for (std::size_t i = 0; i < parameters.size() && method.parameters[i].source.empty(); ++i) {
    const ir::ParameterSpelling &parameter = *parameters[i];
    const std::string &typeName = parameter.type.text;
    std::string data = dataExpression(values[i], *method.parameters[i].type);
    if (typeName == "bool") data = data == "0" ? "false" : "true";
    if (parameter.needsLvalue || !(isFundamental(typeName) || typeName == "std::basic_string<char>")) {
      data = made(parameter, data);
    } else if (isFundamental(typeName)) {
      if (typeName != "int" && typeName != "bool" && (lasting || !isPicked))
        data = fmt::format("static_cast<{}>({})", typeName, data);
      if (lasting) data = fmt::format("lasting({})", data);
    }
    arguments.push_back(std::move(data));
  }
  return arguments;
}

std::string Glue::call(const ir::Method &method, const std::vector<std::string> &arguments) {
  return call(method.cpp, method.isConst, arguments);
}

std::string Glue::call(const ir::MethodSpelling &method, bool isConst,
                       const std::vector<std::string> &arguments) {
  const std::string list = llvm::join(arguments, ", ");
  if (method.isDefined) return fmt::format("{}{{self}}.{}({})", type(method.owner), method.name, list);
  if (!method.isPublic) {
    const std::string name = pointer(method);
    if (takesObjectExplicitly(method))
      return fmt::format("{}(self{}{})", name, list.empty() ? "" : ", ", list);
    return method.isStatic ? fmt::format("{}({})", name, list)
                           : fmt::format("(ownerOf(self, {0}).*{0})({1})", name, list);
  }
  if (method.isStatic) return fmt::format("{}::{}({})", type(method.owner), method.name, list);
  const bool picksConst = isConst && method.overloads > 1;
  return fmt::format("{}.{}({})", picksConst ? "std::as_const(self)" : "self", method.name, list);
}

std::string Glue::condition(const std::string &cpp, std::span<const ir::ParameterSpelling *const> parameters,
                            std::string_view object, const std::vector<std::string> &arguments) {
  std::vector<std::string> declared;
  for (const ir::ParameterSpelling *parameter : parameters)
    declared.push_back(type(parameter->type) + ' ' + parameter->name);
  conditions +=
      fmt::format("  bool crdtTest{}({}) {{ return {}; }}\n", ++slots, llvm::join(declared, ", "), cpp);
  return fmt::format("((CrdtConditions *){})->crdtTest{}({})", object, slots, llvm::join(arguments, ", "));
}

std::string Glue::building(std::span<const ir::BuildStep> steps, ArgumentWriter argument,
                           bool testsPromises) {
  std::string statements, object;
  for (const ir::BuildStep &step : steps) {
    std::vector<std::string> given, all;
    std::vector<const ir::ParameterSpelling *> parameters;
    std::size_t needed = 0;
    for (const auto &[parameter, number] : llvm::zip(step.method.parameters, step.arguments)) {
      all.push_back(number ? given.emplace_back(argument(parameter, *number)) : parameter.defaultArgument);
      if (number) parameters.push_back(&parameter);
      if (number || !step.method.isPublic) needed = all.size();
    }
    all.resize(needed);
    if (testsPromises && !step.method.promise.empty())
      statements +=
          fmt::format("CRDT_REQUIRE({}); ", condition(step.method.promise, parameters, "at", given));
    if (step.kind == ir::BuildStep::Kind::Method) {
      statements += fmt::format("(void){}; ", call(step.method, false, all));
      continue;
    }
    std::string source =
        step.kind == ir::BuildStep::Kind::Factory ? call(step.method, false, all) : llvm::join(all, ", ");
    if (step.kind == ir::BuildStep::Kind::Factory && step.method.result.text.starts_with("std::optional<"))
      source = fmt::format("std::move(*present(::new auto({})))", source);
    object = fmt::format("::new (at) CrdtChecked({})", source);
    if (steps.size() == 1 && statements.empty()) return object;
    statements += fmt::format("CrdtChecked &self = *{}; ", object);
  }
  return fmt::format("[&] {{ {}return &self; }}()", statements);
}

std::string Glue::receiverFor(const ir::Method &method, std::size_t number) {
  // Clang 19 cannot pass the address of a method with an explicit object parameter to a template.
  const bool isExplicit = takesObjectExplicitly(method.cpp);
  const ir::ParameterSpelling &taken = method.cpp.parameters.front();
  const std::string name = isExplicit ? "" : pointer(method.cpp);
  const std::string parameter =
      isExplicit ? fmt::format("{}{} &", taken.needsLvalue ? "" : "const ", type(taken.type))
                 : fmt::format("ParameterOf<{}>", name);
  std::string arguments = "std::forward<decltype(message)>(message)";
  for (std::size_t i = 1; i < method.cpp.parameters.size(); ++i)
    arguments += ", " + method.cpp.parameters[i].defaultArgument;
  const std::string taking = method.cpp.isDefined || isExplicit
                                 ? call(method, {arguments})
                                 : fmt::format("(ownerOf(self, {0}).*{0})({1})", name, arguments);
  return fmt::format("  static std::integral_constant<int, {2}> number({0});\n"
                     "  template <class Self> auto operator()(Self &self, {0} message) const\n"
                     "      -> decltype({1}) {{\n    return {1};\n  }}\n",
                     parameter, taking, number);
}

/// For a message that effectors take only in its encoded form, even at its source.
std::string Glue::receiverByEncoding(unsigned effector) {
  const ir::Codec &codec = checked.messageCodecs.at(effector);
  const ir::ParameterSpelling &message = codec.encode.cpp.parameters.front();
  std::string value = fmt::format(
      "::new auto({})", call(codec.encode, {message.needsLvalue ? "keep(message)" : "lasting(message)"}));
  if (!codec.decode.cpp.name.empty())
    value =
        fmt::format("present(::new auto({}))", call(codec.decode, {fmt::format("std::move(*{})", value)}));
  return fmt::format("  static std::integral_constant<int, {1}> number(const {0} &);\n"
                     "  template <class Self, class = std::enable_if_t<!std::is_const_v<Self>>>\n"
                     "  void operator()(Self &self, const {0} &message) const {{\n"
                     "    unpack<Receive, Self>(*{2}, [&](auto &&taken) {{ (*this)(self, "
                     "std::forward<decltype(taken)>(taken)); }});\n  }}\n",
                     type(message.type), effector, value);
}

std::string Glue::receiver(bool mayUseName) {
  std::map<std::size_t, const ir::Method *> methods;
  std::string body;
  // One C++ method may stand for several of ours. A message with no encode of its own needs the number.
  const auto add = [&](std::size_t number, const ir::Method &method) {
    const auto same =
        std::ranges::find_if(methods, [&](const auto &entry) { return isSameMethod(*entry.second, method); });
    if (same != methods.end() && !checked.messageCodecs.contains(same->first)) return;
    if (same != methods.end()) methods.erase(same);
    methods[number] = &method;
  };
  for (unsigned i = 0; i < checked.effectors.size(); ++i) {
    const auto isOwn = [&](const ir::Method &operation) { return ownEffector(checked, operation) == i; };
    if (checked.effectors[i].cpp.name.empty())
      body += receiverByEncoding(i);
    else if (std::ranges::none_of(checked.calls, isOwn) || checked.messageCodecs.contains(i))
      add(i, checked.effectors[i]);
  }
  // A merge with no C++ behind it stands for those that take the alternatives of a variant.
  const auto shared =
      std::ranges::find_if(checked.merges, [](const ir::Method &merge) { return merge.cpp.name.empty(); });
  if (shared != checked.merges.end())
    body += "  static std::integral_constant<int, 0> number(...);\n" + receiverByName(shared->name);
  for (std::size_t i = 0; i < checked.merges.size(); ++i)
    if (const ir::Method &merge = checked.merges[i];
        !merge.cpp.name.empty() && (shared == checked.merges.end() || merge.name != shared->name))
      add(checked.effectors.size() + i, merge);

  const bool byName =
      mayUseName && body.empty() && !methods.empty() && std::ranges::all_of(methods, [&](const auto &entry) {
        const ir::MethodSpelling &cpp = entry.second->cpp;
        return cpp.isPublic && !cpp.isDefined && cpp.overloads == methods.size() &&
               cpp.name == methods.begin()->second->cpp.name;
      });
  if (byName)
    body = receiverByName(methods.begin()->second->cpp.name);
  else
    for (const auto &[number, method] : methods) body += receiverFor(*method, number);
  return fmt::format("struct Receive {{\n{}}};\nusing Node = Replica<CrdtChecked, Receive>;\n", body);
}

llvm::Expected<std::string> Glue::declarations() const {
  if (metNameless)
    return llvm::createStringError(
        "'" + checked.name +
        "' is, or takes, a type that is unnamed or local to a function, so other code cannot call it");
  return conditions.empty()
             ? text
             : fmt::format("{}struct CrdtConditions : CrdtChecked {{\n{}}};\n", text, conditions);
}

} // namespace crdt::native
