#include "report/PrintedValues.h"

#include "report/Wording.h"

#include <cmath>
#include <fmt/format.h>

namespace crdt::report {
namespace {

constexpr std::size_t longestValue = 200;

} // namespace

std::string abridged(const std::string &printed) {
  constexpr std::size_t shown = 24;
  if (printed.size() <= longestValue) return printed;
  const auto boundaryBefore = [&](std::size_t at) {
    const std::size_t comma = printed.rfind(", ", at);
    if (comma != std::string::npos && comma + shown / 2 > at) return comma + 2;
    while (at > 0 && (printed[at] & 0xC0) == 0x80) --at; // Within a character of UTF-8.
    return at;
  };
  const std::string start = printed.substr(0, boundaryBefore(shown));
  return start + (start.ends_with(", ") ? "..., " : "...") +
         printed.substr(boundaryBefore(printed.size() - shown / 2));
}

std::string sizeIfLong(const std::string &printed, const ir::Value &value, const ir::Type &type) {
  if (printed.size() <= longestValue) return "";
  if (value.isText()) return fmt::format(" ({})", counted(value.text().size(), "character"));
  if (type.kind == ir::Kind::Map || type.kind == ir::Kind::Sequence)
    return fmt::format(" ({})", counted(value.parts().size(), "element"));
  for (std::size_t i = 0; type.kind == ir::Kind::Record && i < type.fields.size(); ++i) {
    const ir::Type &part = *type.fields[i].type;
    if (std::string size = sizeIfLong(ir::printValue(value.parts()[i], part), value.parts()[i], part);
        !size.empty())
      return size;
  }
  return "";
}

std::string pathToNaN(const ir::Value &value, const ir::Type &type, const std::string &name) {
  if (value.isReal()) return std::isnan(value.real()) ? name : "";
  for (std::size_t i = 0; value.hasParts() && type.kind != ir::Kind::Iterator && i < value.parts().size();
       ++i) {
    const ir::Field *field = type.kind == ir::Kind::Record ? &type.fields[i] : nullptr;
    const ir::Type &part = field          ? *field->type
                           : type.element ? *type.element
                                          : *type.fields[value.which()].type;
    const std::string partName = field && field->isBase          ? name
                                 : field && !field->name.empty() ? name + "." + field->name
                                                                 : "element";
    if (std::string path = pathToNaN(value.parts()[i], part, partName); !path.empty()) return path;
  }
  return "";
}

} // namespace crdt::report
