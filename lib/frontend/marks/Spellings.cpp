#include "frontend/marks/Spellings.h"

#include "frontend/marks/DefinedMethods.h"
#include "frontend/marks/Members.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/Attr.h>
#include <clang/AST/DeclCXX.h>
#include <clang/AST/DeclTemplate.h>
#include <clang/AST/ExprCXX.h>
#include <clang/Basic/SourceManager.h>
#include <fmt/format.h>
#include <llvm/ADT/SetVector.h>
#include <llvm/ADT/StringExtras.h>

#include <algorithm>
#include <array>
#include <map>

namespace crdt::frontend {
namespace {

using clang::CXXMethodDecl;
using clang::CXXRecordDecl;
using clang::QualType;

QualType declaredType(const clang::TypeDecl *declaration) {
  return declaration->getASTContext().getTypeDeclType(declaration);
}

bool hasAnnotation(const clang::Decl *declaration, llvm::StringRef annotation) {
  return llvm::any_of(declaration->specific_attrs<clang::AnnotateAttr>(),
                      [&](const auto *attribute) { return attribute->getAnnotation() == annotation; });
}

bool isPublic(const clang::Decl *declaration) {
  if (const auto *instance = llvm::dyn_cast<clang::ClassTemplateSpecializationDecl>(declaration))
    declaration = instance->getSpecializedTemplate();
  return declaration->getAccess() == clang::AS_public || declaration->getAccess() == clang::AS_none;
}

bool isNameCharacter(char c) { return llvm::isAlnum(c) || c == '_' || c == ':' || !llvm::isASCII(c); }

void replaceName(std::string &text, const std::string &name, const std::string &replacement) {
  for (std::size_t at = text.find(name); at != std::string::npos; at = text.find(name, at + 1)) {
    const std::size_t end = at + name.size();
    if ((at == 0 || !isNameCharacter(text[at - 1])) && (end == text.size() || !isNameCharacter(text[end])))
      text.replace(at, name.size(), replacement);
  }
}

ir::ParameterSpelling::Literal literalFor(QualType type) {
  using Literal = ir::ParameterSpelling::Literal;
  const auto isText = [](QualType from) {
    if (from->isPointerType()) return from->getPointeeType()->isCharType();
    const CXXRecordDecl *record = from->getAsCXXRecordDecl();
    return record && record->getIdentifier() && record->getName().starts_with("basic_string");
  };
  if (isText(type)) return Literal::Text;
  const CXXRecordDecl *record = type->getAsCXXRecordDecl();
  if (!record || !record->hasDefinition()) return Literal::None;
  Literal found = Literal::None;
  for (const clang::CXXConstructorDecl *constructor : record->getDefinition()->ctors()) {
    if (constructor->param_empty() || constructor->getMinRequiredArguments() > 1) continue;
    if (!isPublic(constructor) || constructor->isDeleted()) continue;
    const QualType from = constructor->getNonObjectParameter(0)->getType().getNonReferenceType();
    if (isText(from)) return Literal::Text;
    if (from->isIntegerType()) found = Literal::Integer;
  }
  return found;
}

class Speller {
public:
  explicit Speller(const MarkedClass &marked)
      : marked(marked), context(marked.record->getASTContext()), policy(context.getLangOpts()),
        spelling(marked.checked->cpp) {
    policy.SuppressUnwrittenScope = true;
    policy.FullyQualifiedName = true;
  }

  void run() {
    ir::Class &checked = *marked.checked;
    spelling.movesOpaque = std::ranges::any_of(checked.module.nodes, [](const ir::Node &node) {
      return node.op == ir::Op::Unspecified && node.type->kind == ir::Kind::Opaque;
    });
    spelling.type = spellWithRecords(declaredType(marked.record));
    spellMethod(marked.construction.front().method, checked.constructor);
    spelling.construction = spellSteps(marked.construction);
    spellMethods(marked.calls, checked.calls);
    spellMethods(marked.queries, checked.queries);
    spellMethods(marked.invariants, checked.invariants);
    spellMethods(marked.conflicts, checked.conflicts);
    spellReceivers(checked);
    spellLife(checked);
    spellIntent(checked);
    gatherLiterals();
    spelling.fileHasMain = declares(context.getTranslationUnitDecl(), "main");
    spelling.fileHasClocks = context.Idents.find("steady_clock") != context.Idents.end();
    spelling.fileHasEngines = context.Idents.find("mersenne_twister_engine") != context.Idents.end();
  }

private:
  bool declares(const clang::DeclContext *scope, llvm::StringRef name) const {
    return !scope->lookup(&context.Idents.get(name)).empty();
  }

  bool isUsers(const clang::Decl *declaration) const {
    return !context.getSourceManager().isInSystemHeader(declaration->getLocation());
  }

  /// Notes in `spelled` what hides a type's name, and collects the stand-ins within it.
  void inspect(QualType type, ir::TypeSpelling &spelled, bool &named) {
    for (QualType component : componentsOf(type)) inspect(component, spelled, named);
    const clang::TagDecl *tag = type->getAsTagDecl();
    if (!tag) return;
    if (hasAnnotation(tag, opaqueAnnotation)) standIns.insert(declaredType(tag).getAsString(policy));
    if (!isPublic(tag)) spelled.isPublic = false;
    if (tag->getParentFunctionOrMethod() || !tag->hasNameForLinkage()) named = false;
    if (const auto *outer = llvm::dyn_cast<clang::TagDecl>(tag->getDeclContext()))
      inspect(declaredType(outer), spelled, named);
  }

  std::string print(QualType type, std::string declarator = "") const {
    if (hasHugeName(type)) return "";
    std::string text = std::move(declarator);
    type.getCanonicalType().getAsStringInternal(text, policy);
    for (const std::string &standIn : standIns)
      replaceName(text, standIn, spelling.movesOpaque ? "crdt::runtime::StandIn" : "int");
    return text;
  }

  ir::TypeSpelling spell(QualType type) {
    type = type.getNonReferenceType().getCanonicalType().getUnqualifiedType();
    ir::TypeSpelling spelled;
    bool named = !hasHugeName(type);
    if (named) inspect(type, spelled, named);
    if (named) spelled.text = print(type);
    return spelled;
  }

  ir::TypeSpelling spellWithRecords(QualType type) {
    ir::TypeSpelling spelled = spell(type);
    llvm::SetVector<const CXXRecordDecl *> held;
    gatherRecords(type, held);
    for (const CXXRecordDecl *record : held)
      if (const std::optional<unsigned> number = numberOf(record)) spelled.records.push_back(*number);
    return spelled;
  }

  void gatherRecords(QualType type, llvm::SetVector<const CXXRecordDecl *> &held) const {
    type = type.getCanonicalType();
    const CXXRecordDecl *record = type->getAsCXXRecordDecl();
    if (hasHugeName(type)) return;
    if (!record || !isUsers(record)) {
      for (QualType component : componentsOf(type)) gatherRecords(component, held);
      return;
    }
    record = record->getDefinition();
    if (!record || record->isUnion() || hasAnnotation(record, opaqueAnnotation) || !held.insert(record))
      return;
    for (const clang::CXXBaseSpecifier &base : record->bases()) gatherRecords(base.getType(), held);
    for (const clang::FieldDecl *field : record->fields()) gatherRecords(field->getType(), held);
  }

  std::optional<unsigned> numberOf(const CXXRecordDecl *record) {
    ir::RecordSpelling spelled{spell(declaredType(record)), {}};
    // Two stand-ins are one type, so the text, and not the declaration, tells records apart.
    if (const auto known = numbers.find(spelled.type.text); known != numbers.end()) return known->second;
    if (spelled.type.text.empty() || !addMembers(record, spelled.type.isPublic, spelled)) return std::nullopt;
    const auto number = static_cast<unsigned>(spelling.records.size());
    numbers.emplace(spelled.type.text, number);
    spelling.records.push_back(std::move(spelled));
    return number;
  }

  /// False if the record derives from a library's class, and is then best treated as that class.
  bool addMembers(const CXXRecordDecl *record, bool reachable, ir::RecordSpelling &spelled) {
    for (const clang::CXXBaseSpecifier &base : record->bases()) {
      const CXXRecordDecl *inherited = base.getType()->getAsCXXRecordDecl();
      if (!isUsers(inherited)) {
        if (declares(inherited, "begin") && record != marked.record) return false;
      } else if (!addMembers(inherited, reachable && base.getAccessSpecifier() == clang::AS_public,
                             spelled)) {
        return false;
      }
    }
    const ir::TypeSpelling owner = spell(declaredType(record));
    for (const clang::FieldDecl *field : record->fields()) {
      if (field->getName().empty()) continue;
      spelled.members.push_back({field->getNameAsString(), owner.text,
                                 reachable && owner.isPublic && isPublic(field),
                                 !field->isBitField() && !field->getType()->isReferenceType(),
                                 hasAnnotation(field, "crdt::local") || marked.localFields.contains(field)});
    }
    return true;
  }

  void spellMethods(const std::vector<MarkedMethod> &methods, std::vector<ir::Method> &lowered) {
    for (auto [method, each] : llvm::zip(methods, lowered)) spellMethod(method, each);
  }

  void spellReceivers(ir::Class &checked) {
    auto effector = checked.effectors.begin();
    for (const MarkedEffector &each : marked.effectors)
      spellMethod(each.method.value_or(MarkedMethod()), *effector++);
    for (const MarkedMethod &call : marked.calls)
      if (call.isEffector) spellMethod(call, *effector++);
    for (auto [merge, lowered] : llvm::zip(marked.merges, checked.merges))
      if (merge.byAlternative.empty()) spellMethod(merge.method, lowered);
  }

  void spellCodec(const MarkedCodec &codec, ir::Codec &lowered) {
    using Receiver = ir::MethodSpelling::Receiver;
    spellMethod(codec.encode, lowered.encode);
    if (!codec.isOfState && givenParameters(*codec.encode.declaration).empty())
      lowered.encode.cpp.receiver = Receiver::Argument;
    if (codec.decode) spellMethod(*codec.decode, lowered.decode);
    if (codec.fillsNewObject) lowered.decode.cpp.receiver = Receiver::NewObject;
  }

  void spellCodec(const std::optional<MarkedCodec> &codec, std::optional<ir::Codec> &lowered) {
    if (codec && lowered) spellCodec(*codec, *lowered);
  }

  void spellLife(ir::Class &checked) {
    if (marked.stateRoute) spellCodec(marked.stateRoute->codec, checked.stateRoute->codec);
    for (const auto &[call, route] : marked.deltaRoutes)
      spellCodec(route.codec, checked.deltaRoutes.at(call).codec);
    for (const auto &[effector, codec] : marked.messageCodecs)
      spellCodec(codec, checked.messageCodecs.at(effector));
    for (auto [exchange, lowered] : llvm::zip(marked.exchanges, checked.exchanges)) {
      spellMethod(exchange.digest, lowered.digest);
      spellCodec(exchange.digestCodec, lowered.digestCodec);
      spellMethod(exchange.since, lowered.since);
      spellCodec(exchange.answer.codec, lowered.answer.codec);
    }
    for (auto [collector, lowered] : llvm::zip(marked.collectors, checked.collectors))
      spellMethod(collector.method, lowered.method);
    if (!marked.restart) return;
    spellMethod(marked.restart->save, checked.restart->save);
    spellMethod(marked.restart->load, checked.restart->load);
    spelling.loading = spellSteps(marked.restart->steps);
  }

  void spellIntent(ir::Class &checked) {
    for (ir::Postcondition &each : checked.postconditions)
      for (const ConfigCondition &condition : marked.calls[each.call].postconditions)
        if (condition.text == each.text && marked.config && each.location.file == marked.config->path)
          each.cpp = spellCondition(condition);
    if (!marked.model) return;
    ir::Model &model = *checked.model;
    const auto spellOnModel = [&](const MarkedMethod &method, ir::Method &lowered) {
      spellMethod(method, lowered);
      lowered.cpp.isPublic =
          isPublic(method.declaration) && isVisibleFrom(marked.model->record, method.declaration);
    };
    model.cpp = spellWithRecords(declaredType(marked.model->record));
    for (auto [call, lowered] : llvm::zip(marked.model->calls, model.calls)) spellOnModel(call, lowered);
    for (ir::Model::Query &query : model.queries)
      spellOnModel(marked.model->queries.at(query.query), query.answer);
  }

  std::vector<ir::BuildStep> spellSteps(const std::vector<MarkedStep> &steps) {
    using Kind = ir::BuildStep::Kind;
    std::vector<ir::BuildStep> spelled;
    for (const MarkedStep &step : steps) {
      ir::Method method;
      spellMethod(step.method, method);
      const Kind kind = !spelled.empty()      ? Kind::Method
                        : method.cpp.isStatic ? Kind::Factory
                                              : Kind::Constructor;
      spelled.push_back({kind, std::move(method.cpp), step.arguments});
    }
    return spelled;
  }

  void spellMethod(const MarkedMethod &method, ir::Method &lowered) {
    const CXXMethodDecl *declaration = method.declaration;
    if (!declaration) return;
    ir::MethodSpelling &cpp = lowered.cpp;
    reached.insert(declaration);
    for (const clang::ParmVarDecl *parameter : givenParameters(*declaration))
      cpp.parameters.push_back(spellParameter(parameter));
    for (std::size_t i = 0; i < method.roles.size(); ++i)
      if (method.roles[i] != ir::Role::Plain) cpp.parameters[i].defaultArgument.clear();
    cpp.result = spellWithRecords(declaration->getReturnType());
    cpp.owner = spell(declaredType(declaration->getParent()));
    if (method.promise) cpp.promise = spellCondition(*method.promise);
    cpp.name = llvm::isa<clang::CXXConversionDecl>(declaration)
                   ? "operator " + print(declaration->getReturnType())
                   : declaration->getNameAsString();
    cpp.address = "&" + cpp.owner.text + "::" + cpp.name;
    cpp.isStatic = declaration->isStatic();
    const QualType function =
        context.getFunctionTypeWithExceptionSpec(declaration->getType(), clang::EST_None);
    cpp.pointerType = print(
        function, declaration->isImplicitObjectMemberFunction() ? "(" + cpp.owner.text + "::*)" : "(*)");
    const auto overloads = declaration->getParent()->lookup(declaration->getDeclName());
    cpp.overloads = static_cast<unsigned>(std::distance(overloads.begin(), overloads.end()));
    cpp.isDefined = isDefinedInConfig(*declaration);
    cpp.isPublic = cpp.isDefined || (isPublic(declaration) && isVisibleFrom(marked.record, declaration));
  }

  /// A condition that finds, from anywhere, the names that it would find beside the class.
  std::string spellCondition(const ConfigCondition &condition) const {
    std::string directives;
    for (const clang::DeclContext *scope = marked.record; scope; scope = scope->getParent())
      if (const auto *named = llvm::dyn_cast<clang::NamespaceDecl>(scope); named && named->getIdentifier()) {
        llvm::raw_string_ostream out(directives);
        out << "using namespace ::";
        named->printQualifiedName(out, policy);
        out << "; ";
      }
    if (isDefinedInConfig(*condition.test)) directives += namesDefinedBy(*condition.test->getParent());
    return "[&] { " + directives + "return bool(" + condition.text + "\n); }()";
  }

  /// Declares `self`, and a stand-in for each method that the config defines, within a method of the class.
  std::string namesDefinedBy(const CXXRecordDecl &holder) const {
    std::set<std::string> names;
    for (const CXXRecordDecl *record :
         std::array<const CXXRecordDecl *, 2>{&holder, holder.bases_begin()->getType()->getAsCXXRecordDecl()})
      for (const CXXMethodDecl *method : record->methods())
        if (method->getIdentifier()) names.insert(method->getNameAsString());
    std::string text = fmt::format("auto &self = ({} &)*this; (void)self; ", spelling.type.text);
    for (const std::string &name : names)
      text += fmt::format("auto {0} = [&](auto &&...all) {{ return {1}{{self}}.{0}(all...); }}; (void){0}; ",
                          name, print(declaredType(&holder)));
    return text;
  }

  /// Whether looking the method's name up in `record` finds it, along public bases.
  static bool isVisibleFrom(const CXXRecordDecl *record, const CXXMethodDecl *method) {
    if (const auto found = record->lookup(method->getDeclName()); !found.empty())
      return record->getCanonicalDecl() == method->getParent()->getCanonicalDecl() ||
             llvm::any_of(found, [&](const clang::NamedDecl *named) {
               return isPublic(named) && named->getUnderlyingDecl() == method;
             });
    return llvm::any_of(record->bases(), [&](const clang::CXXBaseSpecifier &base) {
      return base.getAccessSpecifier() == clang::AS_public &&
             isVisibleFrom(base.getType()->getAsCXXRecordDecl(), method);
    });
  }

  ir::ParameterSpelling spellParameter(const clang::ParmVarDecl *parameter) {
    const QualType type = parameter->getType();
    ir::ParameterSpelling spelled{parameter->getNameAsString(), spellWithRecords(type)};
    spelled.needsLvalue = type->isLValueReferenceType() && !type->getPointeeType().isConstQualified();
    spelled.literal = literalFor(type.getNonReferenceType());
    if (parameter->hasDefaultArg() && !parameter->hasUnparsedDefaultArg()) {
      llvm::raw_string_ostream out(spelled.defaultArgument);
      const clang::Expr *value = parameter->hasUninstantiatedDefaultArg()
                                     ? parameter->getUninstantiatedDefaultArg()
                                     : parameter->getDefaultArg();
      value->printPretty(out, nullptr, policy);
      if (spelled.defaultArgument.empty()) spelled.defaultArgument = "{}";
    }
    return spelled;
  }

  void gatherLiterals() {
    std::set<std::string> literals;
    for (std::size_t next = 0; next < reached.size(); ++next) {
      std::vector<const clang::Stmt *> pending{reached[next]->getBody()};
      while (!pending.empty()) {
        const clang::Stmt *statement = pending.back();
        pending.pop_back();
        if (!statement || llvm::isa<clang::CXXThrowExpr, clang::PredefinedExpr>(statement)) continue;
        noteLiteral(statement, literals);
        const auto *call = llvm::dyn_cast<clang::CallExpr>(statement);
        if (call && call->getDirectCallee() && isUsers(call->getDirectCallee()))
          reached.insert(call->getDirectCallee());
        llvm::append_range(pending, statement->children());
      }
    }
    spelling.literals.assign(literals.begin(), literals.end());
  }

  static void noteLiteral(const clang::Stmt *statement, std::set<std::string> &literals) {
    if (statement->getBeginLoc().isMacroID() && llvm::isa<clang::StringLiteral>(statement)) return;
    if (const auto *text = llvm::dyn_cast<clang::StringLiteral>(statement); text && text->isOrdinary())
      literals.insert(text->getString().str());
    if (const auto *letter = llvm::dyn_cast<clang::CharacterLiteral>(statement);
        letter && letter->getValue() > 0 && letter->getValue() < 128)
      literals.emplace(1, static_cast<char>(letter->getValue()));
  }

  const MarkedClass &marked;
  clang::ASTContext &context;
  clang::PrintingPolicy policy;
  ir::ClassSpelling &spelling;
  std::set<std::string> standIns;
  std::map<std::string, unsigned> numbers;
  llvm::SetVector<const clang::FunctionDecl *> reached;
};

} // namespace

void addSpellings(const MarkedClass &marked) { Speller(marked).run(); }

} // namespace crdt::frontend
