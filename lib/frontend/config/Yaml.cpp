#include "frontend/config/Yaml.h"

#include <fmt/format.h>
#include <llvm/Support/ConvertUTF.h>
#include <llvm/Support/JSON.h>
#include <llvm/Support/SourceMgr.h>
#include <llvm/Support/YAMLParser.h>

#include <map>

namespace crdt::frontend {
namespace {

namespace yaml = llvm::yaml;

class YamlReader {
public:
  YamlReader(const std::string &path, std::vector<Problem> &problems) : path_(path), problems_(problems) {
    sources_.setDiagHandler(
        [](const llvm::SMDiagnostic &error, void *self) {
          const std::string reason = error.getLineContents().starts_with("\t")
                                         ? "indent with spaces, not tabs"
                                         : error.getMessage().lower();
          static_cast<YamlReader *>(self)->fail(error.getLoc(), "not valid YAML: " + reason);
        },
        this);
  }

  YamlNode read(const std::string &text) {
    yaml::Stream stream(text, sources_);
    auto document = stream.begin();
    YamlNode root = convert(document->getRoot(), 0);
    if (!failed_ && ++document != stream.end()) {
      const yaml::Node *second = document->getRoot();
      if (second && !llvm::isa<yaml::NullNode>(second))
        fail(second->getSourceRange().Start, "a config file holds one YAML document; remove the '---' above");
    }
    return failed_ ? YamlNode{} : root;
  }

private:
  static constexpr unsigned deepest = 16;
  static constexpr std::size_t mostNodes = 200'000;

  ir::Location place(llvm::SMLoc location) const {
    if (!location.isValid() || sources_.FindBufferContainingLoc(location) == 0) return {path_, 1, 1};
    const auto [line, column] = sources_.getLineAndColumn(location);
    return {path_, line, column};
  }

  void fail(llvm::SMLoc location, std::string message) {
    if (!std::exchange(failed_, true)) problems_.push_back(configError(place(location), std::move(message)));
  }

  YamlNode convert(yaml::Node *node, unsigned depth) {
    if (!node || failed_) return {};
    const llvm::SMLoc start = node->getSourceRange().Start;
    const std::size_t before = nodes_++;
    if (depth > deepest || nodes_ > mostNodes) {
      fail(start, "the config file is too deep or too large");
      return {};
    }
    if (auto *alias = llvm::dyn_cast<yaml::AliasNode>(node)) {
      const auto found = anchors_.find(alias->getName().str());
      if (found == anchors_.end()) {
        fail(start,
             fmt::format("no anchor is named '{}'; quote text that starts with '*'", alias->getName().str()));
        return {};
      }
      nodes_ += found->second.second;
      return found->second.first;
    }
    if (!node->getRawTag().empty()) fail(start, "quote text that starts with '!': YAML takes it for a tag");
    YamlNode result{.word = {"", place(start)}};
    fill(result, *node, depth);
    if (!node->getAnchor().empty()) anchors_[node->getAnchor().str()] = {result, nodes_ - before};
    return result;
  }

  // LLVM's parser reads as the tree is walked, and cannot leave a collection half walked.
  void fill(YamlNode &result, yaml::Node &node, unsigned depth) {
    if (auto *scalar = llvm::dyn_cast<yaml::ScalarNode>(&node)) {
      llvm::SmallString<64> storage;
      const llvm::StringRef raw = scalar->getRawValue().rtrim();
      const unsigned quote = raw.starts_with("\"") || raw.starts_with("'") ? 1 : 0;
      result.kind = raw == "~" ? YamlNode::Kind::Null : YamlNode::Kind::Scalar;
      result.word.text = scalar->getValue(storage).trim().str();
      result.word.location.column += quote;
      result.word.location.length = static_cast<unsigned>(raw.size()) - 2 * quote;
    } else if (auto *block = llvm::dyn_cast<yaml::BlockScalarNode>(&node)) {
      result.kind = YamlNode::Kind::Scalar;
      result.word.text = block->getValue().trim().str();
    } else if (auto *list = llvm::dyn_cast<yaml::SequenceNode>(&node)) {
      result.kind = YamlNode::Kind::List;
      for (yaml::Node &item : *list) {
        result.children.push_back(convert(&item, depth + 1));
        if (failed_) return;
      }
    } else if (auto *map = llvm::dyn_cast<yaml::MappingNode>(&node)) {
      result.kind = YamlNode::Kind::Map;
      for (yaml::KeyValueNode &entry : *map) {
        const YamlNode key = convert(entry.getKey(), depth + 1);
        if (key.kind != YamlNode::Kind::Scalar)
          fail(entry.getSourceRange().Start, "a key must be plain text");
        if (failed_) return;
        result.children.push_back(convert(entry.getValue(), depth + 1));
        result.children.back().key = key.word;
        if (failed_) return;
      }
      if (!result.children.empty()) result.word.location = result.children.front().key.location;
    }
  }

  const std::string &path_;
  std::vector<Problem> &problems_;
  llvm::SourceMgr sources_;
  std::map<std::string, std::pair<YamlNode, std::size_t>> anchors_;
  std::size_t nodes_ = 0;
  bool failed_ = false;
};

/// The bytes with a UTF-16 byte-order mark before them, if they have one or start with ASCII in UTF-16.
std::optional<std::string> asUtf16(const std::string &bytes) {
  if (llvm::hasUTF16ByteOrderMark({bytes.data(), bytes.size()})) return bytes;
  if (bytes.size() < 2 || (bytes[0] == 0) == (bytes[1] == 0)) return std::nullopt;
  return (bytes[0] == 0 ? "\xFE\xFF" : "\xFF\xFE") + bytes;
}

} // namespace

Problem configError(const ir::Location &location, std::string message) {
  return {Problem::Kind::Config, Problem::Severity::Error, location, std::move(message)};
}

std::string decodeText(const std::string &path, const std::string &bytes, std::vector<Problem> &problems) {
  std::string utf8;
  if (const std::optional<std::string> wide = asUtf16(bytes); !wide) {
    utf8 = bytes.substr(bytes.starts_with("\xEF\xBB\xBF") ? 3 : 0);
  } else if (wide->size() % 2 != 0 ||
             !llvm::convertUTF16ToUTF8String(llvm::ArrayRef(wide->data(), wide->size()), utf8)) {
    problems.push_back(configError({path, 1, 1}, "the file is broken UTF-16; save it as UTF-8"));
    return "";
  }
  std::string text;
  for (std::size_t i = 0; i < utf8.size(); ++i)
    if (utf8[i] != '\r' || utf8[i + 1] != '\n') text += utf8[i] == '\r' ? '\n' : utf8[i];

  std::size_t bad = text.find('\0');
  if (bad == std::string::npos && llvm::json::isUTF8(text, &bad)) return text;
  const auto line = static_cast<unsigned>(llvm::StringRef(text).take_front(bad).count('\n') + 1);
  problems.push_back(
      configError({path, line, 1}, "this line is neither UTF-8 nor UTF-16; save the file as UTF-8"));
  return "";
}

YamlNode parseYaml(const std::string &path, const std::string &text, std::vector<Problem> &problems) {
  return YamlReader(path, problems).read(text);
}

} // namespace crdt::frontend
