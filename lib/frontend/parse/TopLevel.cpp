#include "frontend/parse/TopLevel.h"

#include <clang/Basic/CharInfo.h>
#include <clang/Basic/LangOptions.h>
#include <clang/Lex/Lexer.h>
#include <llvm/ADT/STLExtras.h>

#include <map>

namespace crdt::frontend {
namespace {

bool isWord(std::string_view token) {
  return !token.empty() && !token.ends_with('"') && !token.ends_with('\'') &&
         (clang::isAsciiIdentifierStart(token.front(), /*AllowDollar=*/true) ||
          !clang::isASCII(token.front()));
}

bool isAnyOf(std::string_view token, std::initializer_list<std::string_view> choices) {
  return llvm::is_contained(choices, token);
}

bool looksLikeMacro(std::string_view word) { return llvm::none_of(word, clang::isLowercase); }

/// What has been read of one declaration, outside all its brackets.
struct DeclarationHead {
  std::vector<Definition> functions, variables;
  std::optional<Definition> type;
  std::string_view lastWord;  ///< The name so far of what an alias stands for.
  std::string_view qualifier; ///< What stands before the latest `::`, while that qualifies the next name.
  bool isStatic = false, isExtern = false, isAlias = false;
  bool followsClassKey = false;
  bool endsInParameters = false; ///< So a brace opens the body of a function.
  bool inInitializer = false;
  bool isPastNames = false; ///< It has come to base classes, or to a constructor's initializers.
};

class TopLevelReader {
public:
  explicit TopLevelReader(TokenTexts tokens) : tokens_(tokens) {}

  TopLevel read() && {
    while (next_ < tokens_.size()) {
      Piece piece{.begin = next_};
      for (const std::vector<std::string_view> &names : open_) llvm::append_range(piece.namespaces, names);
      namespaces_ = piece.namespaces;
      if (readBracket())
        piece.kind = Piece::Kind::Bracket;
      else
        readDeclaration();
      piece.end = next_;
      result_.pieces.push_back(std::move(piece));
    }
    result_.isBalanced &= open_.empty();
    return std::move(result_);
  }

private:
  std::string_view at(std::size_t index) const { return index < tokens_.size() ? tokens_[index] : ""; }

  /// The index after the bracket that closes the one at `index`.
  std::size_t after(std::size_t index) {
    int depth = 0;
    for (; index < tokens_.size(); ++index) {
      const std::string_view token = tokens_[index];
      if (token.size() != 1) continue;
      if (token[0] == '(' || token[0] == '[' || token[0] == '{') ++depth;
      if ((token[0] == ')' || token[0] == ']' || token[0] == '}') && --depth == 0) return index + 1;
    }
    result_.isBalanced = false;
    return index;
  }

  /// The index after a list of template arguments, or just after its `<` if that is a comparison.
  std::size_t afterAngles(std::size_t start) {
    int depth = 0;
    for (std::size_t index = start; index < tokens_.size() && !isAnyOf(at(index), {";", "}"});) {
      const std::string_view token = at(index);
      depth += token == "<" ? 1 : token == ">" ? -1 : token == ">>" ? -2 : 0;
      index = isAnyOf(token, {"(", "[", "{"}) ? after(index) : index + 1;
      if (depth <= 0) return index;
    }
    return start + 1;
  }

  bool readBracket() {
    if (at(next_) == "#") {
      ++next_;
      return true;
    }
    if (at(next_) == "}") {
      result_.isBalanced &= !open_.empty();
      if (!open_.empty()) open_.pop_back();
      ++next_;
      return true;
    }
    std::size_t index = next_;
    std::vector<std::string_view> names;
    // Words such as `inline`, and macros that are yet to be expanded, may stand in front.
    while (isWord(at(index)) && !isAnyOf(at(index), {"namespace", "extern", "using"}))
      index = looksLikeMacro(at(index)) && at(index + 1) == "(" ? after(index + 1) : index + 1;
    if (at(index) == "extern" && at(index + 1).starts_with('"')) {
      index += 2;
    } else if (at(index) == "namespace") {
      for (++index; !isAnyOf(at(index), {"{", "=", ";", ""});) {
        if (isWord(at(index)) && at(index) != "inline" && at(index + 1) != "(") names.push_back(at(index));
        index = isAnyOf(at(index), {"(", "["}) ? after(index) : index + 1;
      }
      if (names.empty()) names.emplace_back();
    } else {
      return false;
    }
    if (at(index) != "{") return false;
    open_.push_back(std::move(names));
    next_ = index + 1;
    return true;
  }

  void readDeclaration() {
    DeclarationHead head;
    bool hasBody = false;
    while (next_ < tokens_.size() && at(next_) != "}") {
      const std::string_view token = at(next_);
      if (token == ";") {
        ++next_;
        break;
      }
      if (token != "{") {
        readPartOfHead(head);
        continue;
      }
      next_ = after(next_);
      if (head.inInitializer) continue;
      if (head.endsInParameters) {
        hasBody = true;
        if (!isAnyOf(at(next_), {"{", ",", "catch", "..."})) break;
      } else if (head.type) {
        result_.definitions.push_back(*std::exchange(head.type, {}));
        head.followsClassKey = head.isPastNames = false;
      }
    }
    hasBody |= at(next_ - 2) == "default";
    if (head.isAlias || (!hasBody && head.isExtern && !head.inInitializer && at(next_ - 2) != "}")) return;
    llvm::append_range(result_.definitions, hasBody ? head.functions : head.variables);
  }

  void readPartOfHead(DeclarationHead &head) {
    const std::string_view token = at(next_);
    if (token == "(" || token == "[") {
      if (token == "(" && at(next_ + 1) == "*" && !head.inInitializer) // A pointer to a function.
        head.variables.push_back(define(Definition::Kind::Variable, at(after(next_) - 2), head));
      next_ = after(next_);
    } else if (isWord(token) && !head.inInitializer && !head.isPastNames) {
      readName(head);
    } else {
      head.inInitializer = token == "=" || (head.inInitializer && token != ",");
      head.isPastNames |= token == ":" && !head.inInitializer;
      ++next_;
    }
  }

  void readName(DeclarationHead &head) {
    const std::string_view word = at(next_);
    std::string name = (at(next_ - 1) == "~" ? "~" : "") + std::string(word);
    const bool isQualified = at(next_ - (name.starts_with('~') ? 2 : 1)) == "::";
    if (!isQualified) head.qualifier = {};
    head.isStatic |= word == "static";
    head.isExtern |= word == "extern";
    head.isAlias |= word == "typedef" || word == "using";
    ++next_;
    if (word == "operator") {
      if (!isWord(at(next_))) name += at(next_);
      for (++next_; !isAnyOf(at(next_), {"(", ";", "{", "}", ""});) ++next_;
    } else if (at(next_) == "<") {
      next_ = afterAngles(next_);
    }
    const std::string_view following = at(next_);
    if (following == "::") {
      head.qualifier = word;
    } else if (isAnyOf(word, {"class", "struct", "union", "enum"})) {
      head.followsClassKey = true;
    } else if (head.isAlias && at(next_ - 2) == "using" && following == "=") {
      aliases_[word] = aliasedName(next_ + 1);
    } else if (head.isAlias && following == ";") {
      aliases_[word] = head.lastWord;
    } else if (following == "(") {
      readParameters(name, head);
    } else if (head.followsClassKey && !head.endsInParameters && isAnyOf(following, {"{", ":", "final"})) {
      if (word != "final") head.type = define(Definition::Kind::Type, name, head);
    } else if (isAnyOf(following, {"=", "{", ";", "[", ",", "__attribute__"})) {
      head.variables.push_back(define(Definition::Kind::Variable, name, head));
    }
    head.lastWord = word;
  }

  void readParameters(const std::string &name, DeclarationHead &head) {
    const std::size_t end = after(next_);
    Definition function = define(Definition::Kind::Function, name, head);
    for (const std::string_view token : tokens_.subspan(next_, end - next_))
      if (isWord(token)) function.parameterWords.emplace(token);
    if (looksLikeMacro(name))
      result_.macroWords.insert(function.parameterWords.begin(), function.parameterWords.end());
    if (at(next_ + 1) == "*") return;
    const bool isAttribute = isAnyOf(name, {"__attribute__", "__declspec", "alignas", "decltype"}) ||
                             (head.followsClassKey && looksLikeMacro(name) && isWord(at(end)));
    if (!isAttribute) {
      head.endsInParameters = true;
      head.variables.push_back(define(Definition::Kind::Variable, name, head));
      head.functions.push_back(std::move(function));
    }
    next_ = end;
  }

  /// `Gauge`, for `lib::Gauge<int>;`.
  std::string_view aliasedName(std::size_t index) const {
    std::string_view name;
    for (; isWord(at(index)) || at(index) == "::"; ++index) name = at(index);
    return name;
  }

  Definition define(Definition::Kind kind, std::string_view name, const DeclarationHead &head) const {
    std::string_view scope = head.qualifier;
    if (const auto alias = aliases_.find(scope); alias != aliases_.end()) scope = alias->second;
    if (scope.empty() && !namespaces_.empty()) scope = namespaces_.back();
    return {kind, std::string(name), std::string(scope),
            head.isStatic || llvm::is_contained(namespaces_, std::string_view())};
  }

  TokenTexts tokens_;
  std::size_t next_ = 0;
  std::vector<std::vector<std::string_view>> open_; ///< The namespaces that each open bracket names.
  std::vector<std::string_view> namespaces_;
  std::map<std::string_view, std::string_view> aliases_;
  TopLevel result_;
};

} // namespace

bool Definition::fits(const Symbol &symbol) const {
  return !isFileLocal && kind == (symbol.isFunction ? Kind::Function : Kind::Variable) &&
         name == symbol.name && llvm::is_contained(symbol.scopes, scope);
}

TopLevel topLevelOf(TokenTexts tokens) { return TopLevelReader(tokens).read(); }

TopLevel topLevelOfText(const std::string &text) {
  clang::LangOptions language;
  language.CPlusPlus = language.CPlusPlus11 = language.CPlusPlus14 = language.CPlusPlus17 = true;
  language.CPlusPlus20 = language.LineComment = language.RawStringLiterals = language.DollarIdents = true;
  clang::Lexer lexer({}, language, text.data(), text.data(), text.data() + text.size());
  std::vector<std::string_view> code;
  std::vector<std::vector<std::string_view>> directives;
  bool inDirective = false;
  clang::Token token;
  for (lexer.LexFromRawLexer(token); token.isNot(clang::tok::eof); lexer.LexFromRawLexer(token)) {
    if (token.isAtStartOfLine() && (inDirective = token.is(clang::tok::hash))) directives.emplace_back();
    (inDirective ? directives.back() : code)
        .emplace_back(lexer.getBufferLocation() - token.getLength(), token.getLength());
  }
  TopLevel result = topLevelOf(code);
  result.pieces.clear();
  for (const std::vector<std::string_view> &directive : directives) {
    if (directive.size() < 3) continue;
    if (directive[1] == "define")
      for (const std::string_view word : llvm::drop_begin(directive, 2)) result.macroWords.emplace(word);
    if (directive[1] == "include")
      result.includes.emplace_back(
          llvm::StringRef(std::string_view(directive[2].begin(), directive.back().end())).trim("\"<>"));
  }
  return result;
}

} // namespace crdt::frontend
