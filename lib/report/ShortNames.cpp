#include "report/ShortNames.h"

#include "report/Wording.h"

#include <fmt/format.h>

#include <map>

namespace crdt::report {
namespace {

/// Each as it is printed, in the order of their values.
using ByteArrays = std::map<ir::Value, std::string>;

void findByteArrays(const ir::Value &value, const ir::Type &type, ByteArrays &found) {
  constexpr std::size_t fewestBytes = 6;
  if (!value.hasParts()) return;
  if (type.flavour == ir::Flavour::Array && type.element->kind == ir::Kind::Int && type.element->bits == 8 &&
      value.parts().size() >= fewestBytes)
    found[value] = ir::printValue(value, type);
  for (std::size_t i = 0; type.kind == ir::Kind::Record && i < type.fields.size(); ++i)
    findByteArrays(value.parts()[i], *type.fields[i].type, found);
}

std::string inHexadecimal(const ir::Value &bytes) {
  std::string text = "0x";
  for (const ir::Value &byte : bytes.parts())
    text += fmt::format("{:02x}", static_cast<std::uint8_t>(byte.integer()));
  return text;
}

} // namespace

Story withShortNames(Story story, const ir::Class &checked, const search::History &history) {
  ByteArrays arrays;
  const auto findAmong = [&](const ir::Method &method, const std::vector<ir::Value> &arguments) {
    for (std::size_t i = 0; i < arguments.size() && i < method.parameters.size(); ++i)
      if (method.parameters[i].role != ir::Role::Plain)
        findByteArrays(arguments[i], *method.parameters[i].type, arrays);
  };
  for (const search::Replica &replica : history.replicas) findAmong(checked.constructor, replica.arguments);
  for (const search::Event &event : history.events) findAmong(checked.calls[event.call], event.arguments);

  std::vector<std::string *> sentences{&story.outcome.message};
  if (story.start) sentences.push_back(&story.start->message);
  if (story.cause) sentences.push_back(&story.cause->message);
  for (Story::Step &step : story.steps) sentences.insert(sentences.end(), {&step.label, &step.text});
  std::vector<std::string> legend;
  for (const auto &[bytes, printed] : arrays) {
    const std::string name = fmt::format("#{}", legend.size() + 1);
    bool isUsed = false;
    for (std::string *sentence : sentences)
      for (std::size_t at = 0; (at = sentence->find(printed, at)) != std::string::npos; isUsed = true)
        sentence->replace(at, printed.size(), name);
    if (isUsed) legend.push_back(name + " is " + inHexadecimal(bytes));
  }
  if (!legend.empty()) story.advice.push_back(listed(legend));
  return story;
}

} // namespace crdt::report
