// A YAML file as a tree in which each node has its source location.
#pragma once

#include "frontend/config/Config.h"

#include <string>
#include <vector>

namespace crdt::frontend {

struct YamlNode {
  enum class Kind : std::uint8_t { Null, Scalar, List, Map };
  Kind kind = Kind::Null;
  Word word;                      ///< A scalar's text, and any node's place.
  Word key;                       ///< The node's key, if the node stands in a map.
  std::vector<YamlNode> children; ///< The items of a List or a Map.
};

Problem configError(const ir::Location &location, std::string message);

/// UTF-8 with plain line feeds and no byte-order mark, from UTF-8 or UTF-16.
std::string decodeText(const std::string &path, const std::string &bytes, std::vector<Problem> &problems);

YamlNode parseYaml(const std::string &path, const std::string &text, std::vector<Problem> &problems);

} // namespace crdt::frontend
