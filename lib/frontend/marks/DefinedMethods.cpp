#include "frontend/marks/DefinedMethods.h"

#include "frontend/marks/ClassMarks.h"

#include <clang/AST/ASTContext.h>
#include <fmt/format.h>
#include <llvm/Support/Regex.h>
#include <llvm/Support/xxhash.h>

namespace crdt::frontend {
namespace {

constexpr llvm::StringRef definedScopePrefix = "crdt_defined_";
constexpr const char *constHolder = "ConstMethods";
constexpr const char *fullHolder = "Methods";

bool isConstSignature(const Word &signature) {
  return llvm::Regex(R"(\)[[:space:]]*const([^[:alnum:]_]|$))").match(signature.text);
}

/// Adds the word at the line and column that it has in the config file, unless `text` is already past that.
void appendInPlace(std::string &text, const Word &word) {
  const std::size_t line = llvm::StringRef(text).count('\n') + 1;
  if (line < word.location.line) text.append(word.location.line - line, '\n');
  const std::size_t column = text.size() - (text.rfind('\n') + 1) + 1;
  if (line <= word.location.line && column < word.location.column)
    text.append(word.location.column - column, ' ');
  text += word.text;
}

class HolderWriter {
public:
  explicit HolderWriter(const Candidate &candidate)
      : candidate_(candidate),
        scope_(fmt::format("{}{:x}", definedScopePrefix.str(), llvm::xxh3_64bits(candidate.name))) {}

  const std::string &scope() const { return scope_; }

  /// Names the class `Self`, and brings in the names that stand beside it.
  std::string prelude(const std::string &self) const {
    std::string directives;
    for (const clang::DeclContext *outer = candidate_.record; outer; outer = outer->getParent())
      if (const auto *named = llvm::dyn_cast<clang::NamespaceDecl>(outer); named && named->getIdentifier())
        directives += fmt::format("using namespace ::{}; ", qualifiedName(*named));
    const bool takesMarks = llvm::any_of(candidate_.config->definitions, [](const auto &definition) {
      return llvm::StringRef(definition.first.text + definition.second.text).contains("CRDT_");
    });
    return fmt::format("{}namespace {} {{ {}using Self = {}; }}\n",
                       takesMarks ? "#include <crdt/annotations.h>\n" : "", scope_, directives, self);
  }

  /// With `keepsPlaces`, each signature and body has the line and column that it has in the config file.
  std::string holder(bool isConst, bool keepsPlaces) const {
    std::string text =
        isConst
            ? fmt::format("namespace {0} {{ struct {1} {{ const Self &self; explicit {1}(const Self &object) "
                          ": self(object) {{}}",
                          scope_, constHolder)
            : fmt::format("namespace {0} {{ struct {2} : {1} {{ Self &self; explicit {2}(Self &object) : "
                          "{1}(object), self(object) {{}}",
                          scope_, constHolder, fullHolder);
    for (const auto &[signature, body] : candidate_.config->definitions) {
      if (isConstSignature(signature) != isConst) continue;
      appendInPlace(text, keepsPlaces ? signature : Word{"\n  " + signature.text});
      text += " {";
      appendInPlace(text, keepsPlaces ? body : Word{body.text});
      text += llvm::StringRef(body.text).contains("//") ? "\n}" : "}";
    }
    return text + " }; }\n";
  }

private:
  const Candidate &candidate_;
  std::string scope_;
};

const clang::CXXRecordDecl *findHolder(clang::ASTContext &context, const std::string &scope) {
  const auto *space =
      context.getTranslationUnitDecl()->lookup(&context.Idents.get(scope)).find_first<clang::NamespaceDecl>();
  return space ? space->lookup(&context.Idents.get(fullHolder)).find_first<clang::CXXRecordDecl>() : nullptr;
}

/// An error within a template is reported at the definition that instantiated it.
void reportDefinitionErrors(ClassMarks &marks, const std::vector<Problem> &errors) {
  const ClassConfig &entry = *marks.candidate.config;
  const auto inConfig = llvm::find_if(errors, [&](const Problem &problem) {
    return problem.location.file == entry.name.location.file &&
           problem.location.line >= entry.definitions.front().first.location.line;
  });
  const ir::Location &place =
      inConfig == errors.end() ? entry.definitions.front().first.location : inConfig->location;
  const Word *signature = &entry.definitions.front().first;
  for (const auto &definition : entry.definitions)
    if (definition.first.location <= place) signature = &definition.first;
  marks.error(place, "in 'define': \"{}\" does not compile: {}", signature->text, errors.front().message);
  if (inConfig != errors.begin() && errors.front().location.file != place.file)
    marks.report(errors.front().location, errors.front().message, Problem::Severity::Note);
}

} // namespace

DefinedMethods defineMethods(ParsedFile &parsedFile, ClassMarks &marks) {
  const Candidate &candidate = marks.candidate;
  if (!candidate.config || candidate.config->definitions.empty()) return {};
  const HolderWriter writer(candidate);
  const std::vector<Problem> errors = parsedFile.attempt([&] {
    if (findHolder(parsedFile.context(), writer.scope())) return;
    parsedFile.withAccessChecks(false, [&] {
      parsedFile.declareAs(writer.prelude(printedType(parsedFile.context(), typeOf(*candidate.record))), "");
    });
    parsedFile.withAccessChecks(true, [&] {
      for (const bool isConst : {true, false})
        parsedFile.declareAs(writer.holder(isConst, true), candidate.config->name.location.file);
    });
  });
  auto *holder = const_cast<clang::CXXRecordDecl *>(findHolder(parsedFile.context(), writer.scope()));
  if (!errors.empty()) {
    reportDefinitionErrors(marks, errors);
    if (holder) holder->setInvalidDecl();
    return {};
  }
  if (!holder || holder->isInvalidDecl()) {
    marks.error(candidate.config->definitions.front().first.location,
                "in 'define': the methods of '{}' do not compile", marks.className());
    return {};
  }
  return {holder,
          writer.prelude(candidate.spelling) + writer.holder(true, false) + writer.holder(false, false)};
}

bool isDefinedInConfig(const clang::CXXMethodDecl &method) {
  const auto *space = llvm::dyn_cast<clang::NamespaceDecl>(method.getParent()->getDeclContext());
  return space && space->getName().starts_with(definedScopePrefix);
}

} // namespace crdt::frontend
