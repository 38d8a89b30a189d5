#include "frontend/parse/ParsedFile.h"

#include "frontend/parse/Linker.h"
#include "frontend/parse/Locations.h"

#include <clang/Frontend/CompilerInstance.h>
#include <clang/Lex/Preprocessor.h>
#include <clang/Parse/Parser.h>
#include <clang/Sema/Sema.h>
#include <llvm/Support/PrettyStackTrace.h>

namespace crdt::frontend {
namespace {

/// Tells the report of a crash how far the parser had come, in the form of Clang's own entries.
class ParserPosition : public llvm::PrettyStackTraceEntry {
public:
  explicit ParserPosition(const clang::Parser &parser) : parser_(parser) {}

  void print(llvm::raw_ostream &out) const override {
    const clang::Token &token = parser_.getCurToken();
    if (token.is(clang::tok::eof)) return;
    token.getLocation().print(out, parser_.getPreprocessor().getSourceManager());
    out << ": the parser had come this far\n";
  }

private:
  const clang::Parser &parser_;
};

class MarkUseRecorder : public clang::PPCallbacks {
public:
  MarkUseRecorder(const clang::SourceManager &sources, std::vector<MarkUse> &uses)
      : sources_(sources), uses_(uses) {}

  void MacroExpands(const clang::Token &name, const clang::MacroDefinition &, clang::SourceRange,
                    const clang::MacroArgs *) override {
    const std::string_view macro = name.getIdentifierInfo()->getName();
    if (!macro.starts_with("CRDT_")) return;
    for (const MarkSpelling &spelling : markSpellings)
      if (macro == spelling.macro) uses_.push_back({spelling.mark, sources_.getFileLoc(name.getLocation())});
  }

private:
  const clang::SourceManager &sources_;
  std::vector<MarkUse> &uses_;
};

/// Gives each type parameter of the templates around `scope` its argument.
void declareTemplateArguments(clang::Sema &sema, clang::Scope &into, const clang::DeclContext *scope) {
  for (; scope; scope = scope->getParent()) {
    const auto *instance = llvm::dyn_cast<clang::ClassTemplateSpecializationDecl>(scope);
    if (!instance || instance->isExplicitSpecialization()) continue;
    const clang::TemplateParameterList *parameters = asWritten(*instance).getDescribedTemplateParams();
    if (!parameters) continue;
    for (const auto &[parameter, argument] :
         llvm::zip(*parameters, instance->getTemplateInstantiationArgs().asArray())) {
      if (argument.getKind() != clang::TemplateArgument::Type || !parameter->getIdentifier()) continue;
      auto *alias = clang::TypedefDecl::Create(sema.Context, sema.Context.getTranslationUnitDecl(), {}, {},
                                               parameter->getIdentifier(),
                                               sema.Context.getTrivialTypeSourceInfo(argument.getAsType()));
      into.AddDecl(alias);
      sema.IdResolver.AddDecl(alias);
    }
  }
}

clang::CXXMethodDecl *declarePromise(clang::ASTContext &context, clang::CXXRecordDecl &record,
                                     const clang::CXXMethodDecl &method) {
  clang::FunctionProtoType::ExtProtoInfo info;
  if (method.isConst()) info.TypeQuals.addConst();
  std::vector<clang::QualType> types;
  for (const clang::ParmVarDecl *parameter : method.parameters()) types.push_back(parameter->getType());
  const clang::QualType type = context.getFunctionType(context.BoolTy, types, info);
  const clang::SourceLocation place = method.getLocation();
  auto *promise = clang::CXXMethodDecl::Create(
      context, &record, place, {&context.Idents.get("require"), place}, type, nullptr, clang::SC_None, false,
      true, clang::ConstexprSpecKind::Unspecified, place);
  std::vector<clang::ParmVarDecl *> parameters;
  for (unsigned i = 0; i < types.size(); ++i) {
    const std::string name = parameterName(method, i);
    parameters.push_back(clang::ParmVarDecl::Create(
        context, promise, place, place, name.empty() ? nullptr : &context.Idents.get(name), types[i],
        context.getTrivialTypeSourceInfo(types[i]), clang::SC_None, nullptr));
    parameters.back()->setScopeInfo(0, i);
  }
  promise->setParams(parameters);
  promise->setAccess(clang::AS_public);
  return promise;
}

} // namespace

ParsedFile::ParsedFile(clang::CompilerInstance &compiler, CompileErrors &errors, const Request &request,
                       const std::set<std::string> &leftOut)
    : compiler_(compiler), errors_(errors), config_(request.config.get()),
      linker_(std::make_unique<Linker>(*this, compiler, request, leftOut)) {
  clang::Preprocessor &preprocessor = compiler.getPreprocessor();
  preprocessor.enableIncrementalProcessing();
  preprocessor.addPPCallbacks(std::make_unique<MarkUseRecorder>(sources(), markUses_));
  compiler.createSema(clang::TU_Complete, nullptr);
  parser_ = std::make_unique<clang::Parser>(preprocessor, sema(), /*SkipFunctionBodies=*/true);
  preprocessor.EnterMainSourceFile();
  if (clang::ExternalASTSource *external = context().getExternalSource())
    external->StartTranslationUnit(&compiler.getASTConsumer());
  if (!preprocessor.getCurrentLexer()) return;

  parser_->Initialize();
  const ParserPosition position(*parser_);
  clang::Parser::DeclGroupPtrTy group;
  clang::Sema::ModuleImportState state{};
  if (!parser_->ParseFirstTopLevelDecl(group, state))
    while (!parser_->getCurToken().is(clang::tok::eof) && !parser_->ParseTopLevelDecl(group, state)) {
    }
  sema().DefineUsedVTables();
  instantiatePending();
  // A fatal error would end all instantiation, and failed attempts are ordinary from here on.
  compiler.getDiagnostics().setErrorLimit(0);
}

ParsedFile::~ParsedFile() = default;

clang::Sema &ParsedFile::sema() const { return compiler_.getSema(); }
clang::ASTContext &ParsedFile::context() const { return compiler_.getASTContext(); }
const clang::SourceManager &ParsedFile::sources() const { return compiler_.getSourceManager(); }

std::vector<Problem> ParsedFile::attempt(llvm::function_ref<void()> work) {
  std::vector<Problem> outer = std::exchange(errors_.problems, {});
  work();
  return std::exchange(errors_.problems, std::move(outer));
}

void ParsedFile::withAccessChecks(bool enabled, llvm::function_ref<void()> work) {
  clang::LangOptions &language = compiler_.getLangOpts();
  const bool before = language.AccessControl;
  language.AccessControl = enabled;
  work();
  language.AccessControl = before;
}

void ParsedFile::parseFile(clang::FileID file, llvm::function_ref<void()> parse) {
  if (compiler_.getPreprocessor().EnterSourceFile(file, nullptr, {})) return;
  parser_->ConsumeAnyToken();
  parse();
  while (!parser_->getCurToken().is(clang::tok::eof)) parser_->ConsumeAnyToken();
}

void ParsedFile::parseText(const Word &text, llvm::function_ref<void()> parse) {
  // The text stands where it does in the config file. The first semicolon keeps it from being a directive,
  // and the last ones keep the parser from looking past its end.
  std::string padded = ";";
  if (text.location.line > 1) padded.append(text.location.line - 1, '\n');
  if (text.location.column > 1) padded.append(text.location.column - (text.location.line > 1 ? 1 : 2), ' ');
  padded += text.text;
  std::replace(padded.end() - static_cast<std::ptrdiff_t>(text.text.size()), padded.end(), '\n', ' ');
  padded += ";\n;;;";
  clang::SourceManager &manager = compiler_.getSourceManager();
  const clang::FileID file =
      manager.createFileID(llvm::MemoryBuffer::getMemBufferCopy(padded, text.location.file),
                           clang::SrcMgr::C_User, 0, 0, manager.getLocForEndOfFile(manager.getMainFileID()));
  parseFile(file, [&] {
    parser_->ConsumeAnyToken();
    parse();
  });
}

void ParsedFile::parseDeclarations() {
  while (!parser_->getCurToken().is(clang::tok::eof) && !parser_->ParseTopLevelDecl()) {
  }
}

void ParsedFile::declare(const std::string &text) {
  parseText({text}, [&] { parseDeclarations(); });
}

void ParsedFile::declareAs(const std::string &text, const std::string &path) {
  clang::SourceManager &manager = compiler_.getSourceManager();
  parseFile(manager.createFileID(llvm::MemoryBuffer::getMemBufferCopy(text + "\n;;;", path),
                                 clang::SrcMgr::C_User, 0, 0,
                                 manager.getLocForEndOfFile(manager.getMainFileID())),
            [&] { parseDeclarations(); });
  instantiatePending();
}

void ParsedFile::withScope(const clang::DeclContext &scope, llvm::function_ref<void()> work) {
  if (scope.isTranslationUnit()) return work();
  const clang::Parser::ParseScope members(parser_.get(), clang::Scope::DeclScope);
  clang::Scope *entered = parser_->getCurScope();
  sema().EnterDeclaratorContext(entered, const_cast<clang::DeclContext *>(&scope));
  {
    const clang::Parser::ParseScope arguments(parser_.get(), clang::Scope::DeclScope);
    declareTemplateArguments(sema(), *parser_->getCurScope(), &scope);
    work();
  }
  sema().ExitDeclaratorContext(entered);
}

clang::QualType ParsedFile::parseType(const Word &text, const clang::DeclContext &scope) {
  const unsigned before = errors_.count;
  clang::QualType type;
  withScope(scope, [&] {
    parseText(text, [&] {
      const clang::TypeResult parsed = parser_->ParseTypeName();
      if (parsed.isUsable() && parser_->getCurToken().is(clang::tok::semi))
        type = clang::Sema::GetTypeFromParser(parsed.get());
    });
  });
  return errors_.count == before ? type : clang::QualType();
}

const clang::FunctionDecl *ParsedFile::parsePromise(const clang::CXXRecordDecl &record,
                                                    const clang::CXXMethodDecl &method,
                                                    const Word &condition) {
  const unsigned before = errors_.count;
  clang::CXXMethodDecl *promise =
      declarePromise(context(), const_cast<clang::CXXRecordDecl &>(record), method);
  clang::StmtResult result = clang::StmtError();
  const auto parseBody = [&] {
    clang::ExprResult value = parser_->ParseExpression();
#if LLVM_VERSION_MAJOR < 21
    value = sema().CorrectDelayedTyposInExpr(value);
#endif
    const clang::Token &next = parser_->getCurToken();
    if (!value.isUsable() || !next.is(clang::tok::semi) ||
        locate(sources(), next.getLocation()).column < condition.location.column + condition.text.size())
      return;
    value = sema().CheckBooleanCondition(value.get()->getExprLoc(), value.get());
    if (value.isUsable()) result = sema().BuildReturnStmt(value.get()->getBeginLoc(), value.get());
  };
  withScope(record, [&] {
    const clang::Parser::ParseScope body(parser_.get(), clang::Scope::FnScope | clang::Scope::DeclScope |
                                                            clang::Scope::CompoundStmtScope);
    sema().ActOnStartOfFunctionDef(parser_->getCurScope(), promise);
    parseText(condition, parseBody);
    const clang::SourceLocation place = promise->getLocation();
    sema().ActOnFinishFunctionBody(
        promise, result.isUsable() ? clang::CompoundStmt::Create(context(), {result.get()}, {}, place, place)
                                   : nullptr);
  });
  instantiatePending();
  return result.isUsable() && errors_.count == before ? promise : nullptr;
}

const clang::CXXRecordDecl *ParsedFile::complete(const clang::CXXRecordDecl &record) {
  const unsigned before = errors_.count;
  const clang::QualType type = context().getTypeDeclType(static_cast<const clang::TypeDecl *>(&record));
  sema().RequireCompleteType(record.getLocation(), type, clang::diag::err_incomplete_type);
  const clang::CXXRecordDecl *definition = record.getDefinition();
  return definition && !definition->isInvalidDecl() && errors_.count == before ? definition : nullptr;
}

void ParsedFile::instantiateOne(clang::FunctionDecl &function, clang::SourceLocation point) {
  if (function.isDefined() || function.isInvalidDecl() || !function.getTemplateInstantiationPattern()) return;
  // `extern template` promises a definition in another file, from the same template.
  if (function.getTemplateSpecializationKind() == clang::TSK_ExplicitInstantiationDeclaration)
    function.setTemplateSpecializationKind(clang::TSK_ImplicitInstantiation);
  const unsigned before = errors_.count;
  sema().InstantiateFunctionDefinition(point, &function, /*Recursive=*/false);
  if (errors_.count != before) function.setInvalidDecl();
}

// Sema's own loop would also instantiate the standard library, which is modelled, and every virtual method.
void ParsedFile::instantiatePending() {
  // Only an endless chain of instantiations comes near these limits.
  constexpr unsigned mostRounds = 1024;
  constexpr unsigned mostInstantiations = 100'000;
  llvm::DenseSet<const clang::Decl *> seen;
  for (unsigned round = 0;
       round < mostRounds && seen.size() < mostInstantiations && !sema().PendingInstantiations.empty();
       ++round)
    for (const auto &[declaration, point] : std::exchange(sema().PendingInstantiations, {})) {
      if (!seen.insert(declaration).second) continue;
      if (auto *variable = llvm::dyn_cast<clang::VarDecl>(declaration))
        sema().InstantiateVariableDefinition(point, variable);
      else if (!isInStandardLibrary(*declaration))
        instantiateOne(*llvm::cast<clang::FunctionDecl>(declaration), point);
    }
  for (const auto &[declaration, point] : std::exchange(sema().PendingInstantiations, {}))
    if (!isInStandardLibrary(*declaration)) {
      clang::DiagnosticsEngine &diagnostics = compiler_.getDiagnostics();
      diagnostics.Report(point,
                         diagnostics.getCustomDiagID(clang::DiagnosticsEngine::Error,
                                                     "template instantiation does not come to an end"));
      return;
    }
}

void ParsedFile::instantiate(const clang::FunctionDecl &function) {
  auto &target = const_cast<clang::FunctionDecl &>(function);
  if (target.isDeleted()) return;
  withAccessChecks(true, [&] {
    if (!target.hasBody()) sema().MarkFunctionReferenced(target.getLocation(), &target);
    instantiateOne(target, target.getLocation());
    instantiatePending();
  });
}

const clang::FunctionDecl *ParsedFile::defineHere(const clang::FunctionDecl &function) {
  if (!function.hasBody()) instantiate(function);
  const clang::FunctionDecl *definition = nullptr;
  return function.hasBody(definition) && !definition->isInvalidDecl() && definition->getBody() ? definition
                                                                                               : nullptr;
}

const clang::VarDecl *ParsedFile::defineHere(const clang::VarDecl &variable) {
  auto &target = const_cast<clang::VarDecl &>(variable);
  if (!target.getAnyInitializer() && clang::isTemplateInstantiation(target.getTemplateSpecializationKind()))
    withAccessChecks(true, [&] {
      sema().InstantiateVariableDefinition(target.getLocation(), &target);
      instantiatePending();
    });
  const clang::VarDecl *definition = nullptr;
  if (!variable.getAnyInitializer(definition)) definition = variable.getDefinition();
  return definition && !definition->isInvalidDecl() ? definition : nullptr;
}

const clang::FunctionDecl *ParsedFile::define(const clang::FunctionDecl &function) {
  linker_->link(function);
  return defineHere(function);
}

const clang::VarDecl *ParsedFile::define(const clang::VarDecl &variable) {
  linker_->link(variable);
  return defineHere(variable);
}

void ParsedFile::parseSource(const std::string &includes, llvm::ArrayRef<clang::Token> tokens) {
  // The first file may be built without these, and they change the meaning of no code that compiles.
  clang::LangOptions &language = compiler_.getLangOpts();
  language.Exceptions = language.CXXExceptions = language.RTTI = true;
  clang::SourceManager &manager = compiler_.getSourceManager();
  withAccessChecks(true, [&] {
    parseFile(manager.createFileID(llvm::MemoryBuffer::getMemBufferCopy(includes), clang::SrcMgr::C_User, 0,
                                   0, manager.getLocForEndOfFile(manager.getMainFileID())),
              [&] { parseDeclarations(); });
    compiler_.getPreprocessor().EnterTokenStream(tokens, /*DisableMacroExpansion=*/true,
                                                 /*IsReinject=*/false);
    parser_->ConsumeAnyToken();
    parseDeclarations();
    instantiatePending();
  });
}

const clang::FunctionDecl &asWritten(const clang::FunctionDecl &function) {
  const clang::FunctionDecl *pattern = function.getTemplateInstantiationPattern(/*ForDefinition=*/false);
  return *(pattern ? pattern : &function);
}

const clang::CXXRecordDecl &asWritten(const clang::CXXRecordDecl &record) {
  const clang::CXXRecordDecl *pattern = record.getTemplateInstantiationPattern();
  if (pattern) return *pattern;
  return *(record.hasDefinition() ? record.getDefinition() : &record);
}

std::string parameterName(const clang::FunctionDecl &function, unsigned index) {
  for (const clang::FunctionDecl *origin : {&function, &asWritten(function)})
    for (const clang::FunctionDecl *declaration : origin->getFirstDecl()->redecls())
      if (declaration->getNumParams() == function.getNumParams() &&
          declaration->getParamDecl(index)->getIdentifier())
        return declaration->getParamDecl(index)->getName().str();
  return "";
}

} // namespace crdt::frontend
