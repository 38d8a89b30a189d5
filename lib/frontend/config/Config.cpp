#include "frontend/config/Config.h"

#include "frontend/config/Syntax.h"
#include "frontend/config/Yaml.h"
#include "ir/Policy.h"

#include <fmt/format.h>
#include <llvm/ADT/STLExtras.h>
#include <llvm/Support/FileSystem.h>
#include <llvm/Support/MemoryBuffer.h>
#include <llvm/Support/Path.h>

#include <map>

namespace crdt::frontend {
namespace {

std::string resolvedPath(const llvm::Twine &path) {
  llvm::SmallString<256> result;
  if (!llvm::sys::fs::real_path(path, result)) return result.str().str();
  result = path.str();
  return llvm::sys::fs::make_absolute(result) ? path.str() : result.str().str();
}

class ConfigReader {
public:
  ConfigReader(Config &config, std::vector<Problem> &problems) : config_(config), problems_(problems) {}

  void read(const YamlNode &root) {
    if (root.kind == YamlNode::Kind::Null) return;
    if (root.kind != YamlNode::Kind::Map)
      return fail(root.word, "a config file is a map, with the keys 'classes', 'flags' and 'sources'");
    for (const YamlNode *entry :
         entries(root, {"classes", "flags", "sources", "link", "functions", "types"})) {
      if (entry->key.text == "flags") readFlags(*entry);
      if (entry->key.text == "sources") readSources(*entry);
      if (entry->key.text == "classes") readClasses(*entry);
      if (entry->key.text == "link") readLink(*entry);
      if (entry->key.text == "functions") readFunctions(*entry);
      if (entry->key.text == "types") readTypes(*entry);
    }
  }

private:
  void fail(const Word &where, std::string message) {
    problems_.push_back(configError(where.location, std::move(message)));
  }

  std::vector<const YamlNode *> entries(const YamlNode &map, const std::vector<std::string> &keys) {
    std::vector<const YamlNode *> valid;
    std::set<std::string> seen;
    for (const YamlNode &entry : map.children) {
      const Word &key = entry.key;
      if (!llvm::is_contained(keys, key.text))
        fail(key, fmt::format("unknown key '{}'{}", key.text, suggestNearest(key.text, keys)));
      else if (!seen.insert(key.text).second)
        fail(key, fmt::format("the key '{}' is given twice; join the two", key.text));
      else
        valid.push_back(&entry);
    }
    return valid;
  }

  static bool isMap(const YamlNode &node) {
    return node.kind == YamlNode::Kind::Map || node.kind == YamlNode::Kind::Null;
  }

  /// The scalars of a list. A single scalar counts as a list of one.
  std::vector<Word> words(const YamlNode &node, const Word &key) {
    if (node.kind == YamlNode::Kind::Scalar) return {node.word};
    const auto isScalar = [](const YamlNode &item) { return item.kind == YamlNode::Kind::Scalar; };
    std::vector<Word> result;
    if (node.kind == YamlNode::Kind::Map || !llvm::all_of(node.children, isScalar))
      fail(key, fmt::format("'{0}' takes a list of plain items: write '{0}: [a, b]'", key.text));
    else
      for (const YamlNode &item : node.children) result.push_back(item.word);
    return result;
  }

  std::string besideConfig(llvm::StringRef path) const {
    llvm::SmallString<256> result(
        llvm::sys::path::is_absolute(path) ? "" : llvm::sys::path::parent_path(config_.path));
    llvm::sys::path::append(result, path);
    return resolvedPath(result);
  }

  /// The path beside the config file, if there is anything there.
  std::string anchored(llvm::StringRef path) const {
    const std::string near = besideConfig(path);
    return !path.empty() && llvm::sys::fs::exists(near) ? near : path.str();
  }

  void readFlags(const YamlNode &node) {
    static constexpr std::array<llvm::StringRef, 6> takePaths{"-I",         "-isystem", "-iquote",
                                                              "-idirafter", "-include", "-imacros"};
    for (const Word &word : words(node, node.key)) {
      const llvm::StringRef flag = word.text;
      const auto *option =
          llvm::find_if(takePaths, [&](llvm::StringRef name) { return flag.starts_with(name); });
      if (!config_.flags.empty() && llvm::is_contained(takePaths, config_.flags.back())) {
        config_.flags.push_back(anchored(flag));
      } else if (option != takePaths.end()) {
        config_.flags.push_back(option->str() + anchored(flag.drop_front(option->size()).ltrim()));
      } else {
        config_.flags.push_back(word.text);
      }
    }
  }

  void readSources(const YamlNode &node) {
    for (const Word &word : words(node, node.key)) {
      const std::string path = besideConfig(word.text);
      if (llvm::sys::fs::is_regular_file(path))
        config_.sources.push_back({path, word.location});
      else
        fail(word, fmt::format("'sources' names '{}', but there is no file '{}'", word.text, path));
    }
  }

  void readLink(const YamlNode &node) {
    for (const Word &word : words(node, node.key)) {
      llvm::StringRef flag = word.text;
      if (flag.consume_front("-L"))
        config_.link.push_back("-L" + anchored(flag.ltrim()));
      else
        config_.link.push_back(flag.starts_with("-") ? word.text : anchored(flag));
    }
  }

  void assume(ir::Assumption::Kind kind, const Word &name, std::string standsFor = {}) {
    const bool isType = kind == ir::Assumption::Kind::Type;
    const auto isSame = [&](const ir::Assumption &other) {
      return (other.kind == ir::Assumption::Kind::Type) == isType &&
             withoutSpaces(other.name) == withoutSpaces(name.text);
    };
    if (llvm::any_of(config_.assumptions, isSame))
      return fail(name, fmt::format("'{}' is given twice in '{}'; keep one", name.text,
                                    isType ? "types" : "functions"));
    config_.assumptions.push_back({kind, name.text, std::move(standsFor), name.location});
  }

  void readFunctions(const YamlNode &node) {
    using enum ir::Assumption::Kind;
    static const std::map<std::string, ir::Assumption::Kind> kinds{
        {"pure", Pure}, {"ignore", Ignore}, {"aborts", Aborts}, {"arbitrary", Arbitrary}, {"fresh", Fresh}};
    if (!isMap(node))
      return fail(node.key,
                  "'functions' takes a list for each promise: write 'functions: {pure: [lib::hash]}'");
    const auto keys = llvm::make_first_range(kinds);
    for (const YamlNode *entry : entries(node, {keys.begin(), keys.end()}))
      for (const Word &name : words(*entry, entry->key)) {
        if (name.text.empty()) fail(name, "'functions' takes names, such as 'lib::hash'");
        assume(kinds.at(entry->key.text), name);
      }
  }

  void readTypes(const YamlNode &node) {
    const std::string form =
        "'types' takes a standard type for each class: write 'types: {lib::FlatMap: std::map}'";
    if (!isMap(node)) return fail(node.key, form);
    for (const YamlNode &entry : node.children) {
      if (entry.kind != YamlNode::Kind::Scalar || !parseClassName(entry.key.text) ||
          !parseClassName(entry.word.text))
        fail(entry.key, form);
      assume(ir::Assumption::Kind::Type, entry.key, entry.word.text);
    }
  }

  void readClasses(const YamlNode &node) {
    if (node.kind != YamlNode::Kind::List && node.kind != YamlNode::Kind::Null)
      return fail(node.key, "'classes' takes a list: start each class with '- name:'");
    for (const YamlNode &item : node.children) {
      if (item.kind == YamlNode::Kind::Map)
        readClass(item);
      else
        fail(item.word, "an item of 'classes' is a map: start it with '- name:'");
    }
  }

  void readClass(const YamlNode &node) {
    std::vector<std::string> keys{"name", "require", "ensure", "define"};
    for (const MarkSpelling &spelling : markSpellings) keys.emplace_back(spelling.key);
    ClassConfig result;
    const std::size_t before = problems_.size();
    for (const YamlNode *entry : entries(node, keys)) {
      if (entry->key.text == "name") readName(*entry, result);
      if (entry->key.text == "require") readConditions(*entry, "{inc: \"amount >= 0\"}", result.promises);
      if (entry->key.text == "ensure")
        readConditions(*entry, "{add: \"contains(item)\"}", result.postconditions);
      if (entry->key.text == "define") readDefinitions(*entry, result);
      for (const MarkSpelling &spelling : markSpellings)
        if (entry->key.text == spelling.key) readMark(spelling, *entry, result);
    }
    if (result.name.text.empty() && problems_.size() == before)
      fail(node.word, "this class has no 'name'; add 'name: MyClass'");
    config_.classes.push_back(std::move(result));
  }

  void readName(const YamlNode &node, ClassConfig &result) {
    if (node.kind != YamlNode::Kind::Scalar || !parseClassName(node.word.text))
      return fail(node.key, "'name' takes one class, such as 'lib::Counter<int>'; within { }, quote it");
    result.name = node.word;
    if (!names_.insert(withoutSpaces(node.word.text)).second)
      fail(node.word, fmt::format("the class '{}' is given twice; join the two", node.word.text));
  }

  void readMark(const MarkSpelling &spelling, const YamlNode &node, ClassConfig &result) {
    if (spelling.mark == Mark::Sync) return readPairs(node, result.sync);
    if (spelling.mark == Mark::Wins) return readPairs(node, result.wins);
    if (spelling.mark == Mark::Model) {
      if (node.kind != YamlNode::Kind::Scalar || !parseClassName(node.word.text))
        return fail(node.key, "'model' takes one class, such as 'PlainSet<int>'; within { }, quote it");
      result.model = node.word;
      return;
    }
    if (spelling.mark == Mark::AtLeastOnce) {
      const std::string value = llvm::StringRef(node.word.text).lower();
      result.atLeastOnce = value == "true" || value == "yes";
      if (!result.atLeastOnce && value != "false" && value != "no")
        fail(node.key, "'at_least_once' takes 'true' or 'false'");
      return;
    }
    for (const Word &word : words(node, node.key)) {
      if (spelling.mark == Mark::Type) {
        if (!ir::findPolicy(word.text)) fail(word, unknownPolicy(word.text));
        result.policies.push_back(word);
        continue;
      }
      if (spelling.subject == MarkSubject::Method) checkSelector(word, node.key);
      if (spelling.subject == MarkSubject::Parameter && !parseParameterSelector(word.text))
        fail(word, fmt::format("'{}' in '{}' names no parameter: write 'method.parameter', or 'method.1' for "
                               "the first, in quotes if it holds a comma",
                               word.text, node.key.text));
      result.marks.emplace_back(spelling.mark, word);
    }
  }

  void checkSelector(const Word &word, const Word &key) {
    if (!parseSelector(word.text))
      fail(word, fmt::format("'{}' in '{}' names no method: write 'put', or \"put(const K &, V)\" in quotes",
                             word.text, key.text));
  }

  void readPairs(const YamlNode &node, std::vector<std::pair<Word, Word>> &pairs) {
    const auto isPair = [](const YamlNode &item) {
      return item.kind == YamlNode::Kind::List && item.children.size() == 2;
    };
    if (node.kind == YamlNode::Kind::Scalar || !llvm::all_of(node.children, isPair))
      return fail(node.key,
                  fmt::format("'{0}' takes a list of pairs: write '{0}: [[add, remove]]'", node.key.text));
    for (const YamlNode &item : node.children) {
      const std::vector<Word> pair = words(item, node.key);
      for (const Word &word : pair) checkSelector(word, node.key);
      if (pair.size() == 2) pairs.emplace_back(pair[0], pair[1]);
    }
  }

  void readConditions(const YamlNode &node, std::string_view example,
                      std::vector<std::pair<Word, Word>> &conditions) {
    const std::string form =
        fmt::format("'{0}' takes a condition for each method: write '{0}: {1}'", node.key.text, example);
    if (!isMap(node)) return fail(node.key, form);
    for (const YamlNode &entry : node.children) {
      checkSelector(entry.key, node.key);
      if (entry.kind != YamlNode::Kind::Scalar || entry.word.text.empty()) fail(entry.key, form);
      conditions.emplace_back(entry.key, entry.word);
    }
  }

  void readDefinitions(const YamlNode &node, ClassConfig &result) {
    const std::string form =
        "'define' takes a body for each signature, both in quotes: write '\"void put(int "
        "key)\": \"self.add(key);\"'";
    if (!isMap(node)) return fail(node.key, form);
    for (const YamlNode &entry : node.children) {
      if (entry.kind != YamlNode::Kind::Scalar || !llvm::StringRef(entry.key.text).contains('('))
        fail(entry.key, form);
      result.definitions.emplace_back(entry.key, entry.word);
    }
  }

  Config &config_;
  std::vector<Problem> &problems_;
  std::set<std::string> names_;
};

} // namespace

std::string ClassConfig::identifier() const {
  const auto parts = parseClassName(name.text);
  return parts ? parts->back().identifier : "";
}

LoadedConfig parseConfig(const std::string &path, const std::string &bytes) {
  const auto config = std::make_shared<Config>();
  std::vector<Problem> problems;
  config->path = path;
  config->text = decodeText(path, bytes, problems);
  const YamlNode root = parseYaml(path, config->text, problems);
  ConfigReader(*config, problems).read(root);
  std::ranges::sort(problems, {}, &Problem::location);
  return {config, std::move(problems)};
}

LoadedConfig loadConfig(const std::string &path) {
  const std::string absolute = resolvedPath(path);
  const auto file = llvm::MemoryBuffer::getFile(path);
  if (file) return parseConfig(absolute, (*file)->getBuffer().str());
  return {std::make_shared<Config>(Config{absolute}),
          {configError(
              {}, fmt::format("cannot read the config file '{}': {}", path, file.getError().message()))}};
}

std::vector<Problem> undeclaredClasses(const Config &config, const std::set<std::string> &configured,
                                       const std::set<std::string> &others) {
  std::vector<Problem> problems;
  for (const ClassConfig &entry : config.classes) {
    if (configured.contains(entry.name.text)) continue;
    const std::string bare = entry.name.text.substr(0, entry.name.text.find('<'));
    const std::string hint =
        others.contains(bare) ? "" : suggestNearest(bare, {others.begin(), others.end()});
    problems.push_back(configError(
        entry.name.location,
        fmt::format("no file of this run declares the class '{}' of 'name'{}", entry.name.text, hint)));
  }
  return problems;
}

} // namespace crdt::frontend
