#include "native/TaskGlue.h"

#include "native/Harness.h"
#include "native/Signatures.h"

#include <fmt/format.h>
#include <llvm/Support/ErrorHandling.h>

#include <algorithm>
#include <map>

namespace crdt::native {
namespace {

using search::Channel;
using search::Task;

std::string_view verbOf(Task::Kind kind) {
  switch (kind) {
  case Task::Kind::Encode: return "encode";
  case Task::Kind::Decode: return "decode";
  case Task::Kind::Save: return "save";
  case Task::Kind::Load: return "load";
  case Task::Kind::Digest: return "digest";
  case Task::Kind::Since: return "since";
  case Task::Kind::Collect: return "collect";
  }
  llvm_unreachable("a task of no kind");
}

std::string functionOf(const ir::Class &checked, const Task &task) {
  return fmt::format("{}{}", verbOf(task.kind), numberOf(checked, task));
}

/// A function names the result of the one whose result it takes, and so has to come after that.
int stageOf(const Task &task) {
  if (task.kind == Task::Kind::Digest) return 0;
  if (task.channel.kind == Channel::Kind::Digest) return 1;
  return task.kind == Task::Kind::Since ? 2 : 3;
}

class TaskWriter {
public:
  TaskWriter(const ir::Class &checked, Glue &glue, const Task &task)
      : checked(checked), glue(glue), task(task), method(methodOf(checked, task)) {}

  std::string write() {
    return fmt::format(
        "auto *{}(CrdtChecked *&object, [[maybe_unused]] {} &input, [[maybe_unused]] const Data &arguments,\n"
        "    [[maybe_unused]] const Life::Builder &build) {{\n  {}\n}}\n",
        functionOf(checked, task), inputType(), body());
  }

private:
  std::string resultOf(const Task &earlier) const {
    return fmt::format("decltype(Life::resultOf({}))", functionOf(checked, earlier));
  }

  std::string encodedType() {
    const unsigned index = task.channel.index;
    switch (task.channel.kind) {
    case Channel::Kind::Message: return glue.type(method.cpp.parameters.front().type);
    case Channel::Kind::Delta:
      return fmt::format("std::decay_t<{}>", glue.type(checked.calls[index].cpp.result));
    case Channel::Kind::Digest: return resultOf({Task::Kind::Digest, {}, index});
    case Channel::Kind::Answer: return resultOf({Task::Kind::Since, {}, index});
    case Channel::Kind::State: break;
    }
    return "std::monostate";
  }

  std::string inputType() {
    const std::optional<unsigned> place = inputPlaceOf(checked, task);
    const Channel digest = Channel::of(Channel::Kind::Digest, task.index);
    switch (task.kind) {
    case Task::Kind::Encode: return encodedType();
    case Task::Kind::Decode: return resultOf({Task::Kind::Encode, task.channel});
    case Task::Kind::Load: return resultOf({Task::Kind::Save});
    case Task::Kind::Since:
      return resultOf(codecOf(checked, digest) ? Task{Task::Kind::Decode, digest}
                                               : Task{Task::Kind::Digest, {}, task.index});
    case Task::Kind::Collect:
      if (place) return glue.type(method.cpp.parameters[*place].type);
      break;
    case Task::Kind::Save:
    case Task::Kind::Digest: break;
    }
    return "std::monostate";
  }

  /// For parameter `number` of the task's method.
  std::string argument(const ir::ParameterSpelling &parameter, unsigned number) {
    const std::optional<unsigned> place = inputPlaceOf(checked, task);
    if (place == number) return parameter.needsLvalue ? "input" : "std::move(input)";
    return glue.made(parameter,
                     fmt::format("arguments.parts[{}]", place && *place < number ? number - 1 : number));
  }

  std::string call() {
    std::vector<std::string> arguments;
    for (unsigned i = 0; i < std::min(method.parameters.size(), method.cpp.parameters.size()); ++i)
      arguments.push_back(argument(method.cpp.parameters[i], i));
    return glue.call(method, arguments);
  }

  /// Whether the task is an encode or decode that is given an optional.
  bool mayBeForContents() const {
    return (task.kind == Task::Kind::Encode || task.kind == Task::Kind::Decode) &&
           !method.parameters.empty() && method.parameters.front().type->flavour == ir::Flavour::Optional;
  }

  std::string body() {
    using Receiver = ir::MethodSpelling::Receiver;
    if (task.kind == Task::Kind::Load) {
      const auto write = [&](const ir::ParameterSpelling &parameter, unsigned number) {
        return argument(parameter, number);
      };
      return fmt::format(
          "void *at = zeroedStorage<CrdtChecked>();\n  object = {};\n  return new std::monostate();",
          glue.building(checked.cpp.loading, write, false));
    }
    if (method.cpp.name.empty() || !isCallable(argumentTakerOf(checked, task)))
      return "return static_cast<void>(object), &input;";
    const std::string_view self = method.cpp.receiver == Receiver::Argument
                                      ? "(static_cast<void>(object), input)"
                                  : method.cpp.receiver == Receiver::NewObject
                                      ? "*(static_cast<void>(object), build(zeroedStorage<CrdtChecked>()))"
                                      : "*object";
    const std::string_view rest = method.cpp.receiver == Receiver::NewObject ? "(void){};\n  return &self;"
                                  : task.kind == Task::Kind::Collect
                                      ? "(void){};\n  return new std::monostate();"
                                  : task.kind == Task::Kind::Decode ? "return present(::new auto({}));"
                                                                    : "return ::new auto({});";
    std::string run =
        fmt::format("[[maybe_unused]] auto &self = {};\n  ", self) + fmt::format(fmt::runtime(rest), call());
    if (!mayBeForContents()) return run;
    return fmt::format(
        "return throughOptional<{}>(input, [&](auto &input) {{\n  {}\n  }});",
        method.cpp.parameters.empty() ? "CrdtChecked" : glue.type(method.cpp.parameters.front().type), run);
  }

  const ir::Class &checked;
  Glue &glue;
  const Task &task;
  const ir::Method &method;
};

} // namespace

bool passesArgumentAsMessage(const ir::Class &checked, const ir::Method &operation) {
  return operation.isEffector && operation.parameters.size() == 1 &&
         (!checked.messageCodecs.empty() || !checked.collectors.empty());
}

std::string taskFunctions(const ir::Class &checked, Glue &glue) {
  std::multimap<int, Task> tasks;
  for (const Task &task : search::tasksOf(checked)) tasks.emplace(stageOf(task), task);
  std::string text = "using Life = LifeOf<CrdtChecked, Receive>;\n";
  for (const auto &[stage, task] : tasks) text += TaskWriter(checked, glue, task).write();
  return text;
}

std::string taskCall(const ir::Class &checked, const Task &task, const std::string &rest) {
  const bool arrives = task.kind == Task::Kind::Decode
                           ? task.channel.kind != Channel::Kind::Digest
                           : task.kind == Task::Kind::Since && !checked.exchanges[task.index].answer.codec;
  return fmt::format("Life::perform{}({}, {})", arrives ? "<true>" : "", functionOf(checked, task), rest);
}

std::size_t numberOf(const ir::Class &checked, const Task &task) {
  const std::vector<Task> tasks = search::tasksOf(checked);
  const auto isIt = [&](const Task &each) {
    return each.kind == task.kind && each.channel == task.channel && each.index == task.index;
  };
  return static_cast<std::size_t>(std::ranges::find_if(tasks, isIt) - tasks.begin());
}

ir::Method argumentTakerOf(const ir::Class &checked, const Task &task) {
  ir::Method method = methodOf(checked, task);
  if (task.kind == Task::Kind::Load) method = spelledBySteps(std::move(method), checked.cpp.loading);
  method.cpp.parameters.resize(method.parameters.size());
  if (const std::optional<unsigned> place = inputPlaceOf(checked, task)) {
    method.parameters.erase(method.parameters.begin() + *place);
    method.cpp.parameters.erase(method.cpp.parameters.begin() + *place);
  }
  return method;
}

std::string taskOperands(const ir::Class &checked, const Task &task, search::Handle state,
                         search::Handle input, const std::string &readings) {
  return fmt::format(
      "{} {} {} {} {}", state, numberOf(checked, task), input,
      task.arguments.empty() ? "p0" : dataWords(argumentTakerOf(checked, task), task.arguments), readings);
}

} // namespace crdt::native
