#include "frontend/draft/Actions.h"

#include "frontend/draft/Words.h"
#include "frontend/marks/Candidates.h"
#include "frontend/marks/ClassInventory.h"
#include "frontend/marks/TypeMatching.h"
#include "frontend/parse/Locations.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclFriend.h>
#include <clang/AST/DeclTemplate.h>
#include <clang/Basic/SourceManager.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <llvm/ADT/SetVector.h>

namespace crdt::frontend {
namespace {

using clang::FunctionDecl;
using clang::QualType;

void addFreeFunctions(const clang::DeclContext &scope, llvm::SetVector<const FunctionDecl *> &found) {
  for (const clang::Decl *declaration : scope.decls()) {
    if (scope.getParentASTContext().getSourceManager().isInSystemHeader(declaration->getLocation())) continue;
    const FunctionDecl *function = declaration->getAsFunction();
    if (llvm::isa<clang::NamespaceDecl, clang::LinkageSpecDecl>(declaration))
      addFreeFunctions(*llvm::cast<clang::DeclContext>(declaration), found);
    else if (function && !function->isCXXClassMember() && !function->isDeleted())
      found.insert(function->getFirstDecl());
  }
}

/// Gives each parameter a name of its own, by which a definition can pass it on.
void nameParameters(Action &action) {
  std::set<std::string> taken{"self"};
  for (auto [index, parameter] : llvm::enumerate(action.parameters))
    if (parameter.name.empty() || !taken.insert(parameter.name).second)
      parameter.name = fmt::format("{}{}", parameter.name.empty() ? "argument" : parameter.name, index + 1);
}

std::string argumentList(llvm::ArrayRef<Action::Parameter> parameters) {
  return fmt::to_string(
      fmt::join(llvm::map_range(parameters, [](const Action::Parameter &each) { return each.name; }), ", "));
}

/// Makes the action a method that runs `before`, and then gives the value of `call`. `own` goes by `Self`.
void defineAs(Action &action, QualType own, const std::string &before, const std::string &call,
              std::string purpose) {
  const auto spell = [&](QualType type) {
    return !own.isNull() && bareType(type) == bareType(own)
               ? "Self"
               : printedType(action.function->getASTContext(), bareType(type));
  };
  std::vector<std::string> parameters;
  for (const auto &[name, type, origin] : action.parameters)
    parameters.push_back(bareType(type)->isScalarType() ? fmt::format("{} {}", spell(type), name)
                                                        : fmt::format("const {} &{}", spell(type), name));
  action.selector = action.name;
  action.definition = {
      fmt::format("{}{} {}({}){}", action.kind == Action::Kind::Static ? "static " : "", spell(action.result),
                  action.name, fmt::join(parameters, ", "), action.isConst ? " const" : ""),
      fmt::format("{}{}{};", before, action.result->isVoidType() ? "" : "return ", call), std::move(purpose)};
}

class ActionFinder {
public:
  ActionFinder(ParsedFile &parsedFile, const clang::CXXRecordDecl &record)
      : parsedFile_(parsedFile), record_(record), own_(bareType(typeOf(record))),
        members_(membersOf(parsedFile, record)) {}

  std::vector<Action> run(const std::vector<const FunctionDecl *> &freeFunctions) {
    llvm::SetVector<const FunctionDecl *> outside(freeFunctions.begin(), freeFunctions.end());
    for (const MemberFunction &member : members_) {
      const clang::CXXMethodDecl &method = *member.declaration;
      if (!member.isPublic || method.isCopyAssignmentOperator() || method.isMoveAssignmentOperator() ||
          hasBetterOverload(member))
        continue;
      if (method.isStatic() && takesTwoObjects(method))
        outside.insert(&method);
      else if (!method.isTemplated() || !(member.isConstructor() || method.isStatic()))
        addMember(member);
    }
    for (const clang::FriendDecl *befriended : record_.friends())
      if (const auto *function = llvm::dyn_cast_or_null<FunctionDecl>(befriended->getFriendDecl()))
        outside.insert(function->getFirstDecl());
    const bool hasOwnChangers = llvm::any_of(actions_, std::mem_fn(&Action::changes));
    for (const FunctionDecl *function : outside)
      if (takesTwoObjects(*function) || (!hasOwnChangers && takesObjectFirst(*function)))
        addOutside(*function);
    return std::move(actions_);
  }

private:
  /// An overload that differs only in `&&` or in `const` adds nothing.
  bool hasBetterOverload(const MemberFunction &member) const {
    const auto rank = [](const MemberFunction &each) {
      const auto moves = [](const clang::ParmVarDecl *one) {
        return one->getType()->isRValueReferenceType();
      };
      return std::pair(llvm::count_if(each.declaration->parameters(), moves), keepsObject(*each.declaration));
    };
    const auto bare = [](const clang::ParmVarDecl *parameter) { return bareType(parameter->getType()); };
    return llvm::any_of(members_, [&](const MemberFunction &other) {
      return other.isPublic && other.name() == member.name() && rank(other) < rank(member) &&
             std::ranges::equal(other.declaration->parameters(), member.declaration->parameters(), {}, bare,
                                bare);
    });
  }

  /// Whether the type is the class, or refers or points to it. In a template, it may be any instance.
  bool isObject(QualType type) const {
    type = bareType(type->isPointerType() ? type->getPointeeType() : type);
    const auto *dependent = type->getAs<clang::TemplateSpecializationType>();
    const clang::TemplateDecl *pattern =
        dependent ? dependent->getTemplateName().getAsTemplateDecl() : nullptr;
    return type == own_ ||
           (pattern && pattern->getTemplatedDecl() &&
            pattern->getTemplatedDecl()->getCanonicalDecl() == originOf(record_).getCanonicalDecl());
  }

  bool takesTwoObjects(const FunctionDecl &function) const {
    return function.getNumParams() == 2 && isObject(function.getParamDecl(0)->getType()) &&
           isObject(function.getParamDecl(1)->getType());
  }

  bool takesObjectFirst(const FunctionDecl &function) const {
    return !function.isTemplated() && function.getIdentifier() && !function.param_empty() &&
           isObject(function.getParamDecl(0)->getType());
  }

  /// Reads the bodies that other files hold, as far as they can be found.
  FieldUses usesOf(const FunctionDecl &function) {
    for (;;) {
      FieldUses uses = fieldUsesOf(record_, function);
      bool foundMore = false;
      for (const FunctionDecl *bodiless : uses.bodiless)
        if (!bodiless->isTemplated() && sought_.insert(bodiless).second)
          parsedFile_.attempt([&] { foundMore |= parsedFile_.define(*bodiless) != nullptr; });
      if (!foundMore) return uses;
    }
  }

  Action describe(const FunctionDecl &function, unsigned firstParameter) {
    if (function.getReturnType()->isUndeducedAutoType() && !function.isTemplated())
      parsedFile_.attempt([&] { parsedFile_.instantiate(function); });
    Action action{.name = function.getNameAsString(), .function = &function, .uses = usesOf(function)};
    action.result = function.getReturnType();
    for (unsigned i = firstParameter; i < function.getNumParams(); ++i)
      action.parameters.push_back({parameterName(function, i), function.getParamDecl(i)->getType(), i});
    return action;
  }

  bool mayChange(const Action &action) const {
    if (action.isConst) return false;
    const bool looksLikeIt = action.result->isVoidType() || isObject(action.result);
    if (!asWritten(*action.function).getBody()) return looksLikeIt;
    // What is written through an element's reference is easily missed, and must not hide a merge.
    return !action.uses.written.empty() ||
           (looksLikeIt && action.parameters.size() == 1 && isObject(action.parameters[0].type) &&
            !action.uses.mentioned.empty() && suggests(action.name, Notion::Merging));
  }

  void addMember(const MemberFunction &member) {
    const clang::CXXMethodDecl &method = *member.declaration;
    Action action = describe(method, method.isExplicitObjectMemberFunction() ? 1 : 0);
    action.kind = member.isConstructor() ? Action::Kind::Constructor
                  : method.isStatic()    ? Action::Kind::Static
                                         : Action::Kind::Method;
    action.name = member.name();
    const auto isNamesake = [&](const MemberFunction &other) { return other.name() == member.name(); };
    action.selector = llvm::count_if(members_, isNamesake) > 1 ? signatureOf(member) : member.name();
    action.isConst = keepsObject(method);
    const bool takesAnything = action.parameters.size() == 1 && action.typeAt(0)->isDependentType();
    if (takesAnything && suggests(action.name, Notion::Merging)) action.parameters[0].type = own_;
    action.changes = action.kind == Action::Kind::Method && mayChange(action);
    if (method.isTemplated() && !action.changes) return;
    if (action.kind == Action::Kind::Method && method.getIdentifier() && !method.isTemplated()) {
      asPlainMerge(action);
      if (action.changes) passPlacesByValue(action);
    }
    actions_.push_back(std::move(action));
  }

  /// A merge may have further parameters with defaults, or change its argument in place of its object.
  void asPlainMerge(Action &action) {
    if (action.parameters.empty() || action.typeAt(0) != own_ ||
        action.function->getMinRequiredExplicitArguments() > 1)
      return;
    const bool isReversed = action.isConst && isMutableReference(action.parameters[0].type);
    if (!isReversed && (!action.changes || action.parameters.size() == 1)) return;
    const std::string original = std::exchange(action.name, unusedName(action.name + "With"));
    action.parameters = {{"other", own_}};
    action.result = parsedFile_.context().VoidTy;
    if (isReversed) reverse(action);
    defineAs(action, own_, "",
             isReversed ? fmt::format("other.{}(self)", original) : fmt::format("self.{}(other)", original),
             original + (isReversed ? ", which changes its argument" : " with its default arguments"));
  }

  /// What a merge reads of its source is taken for what it writes in its target.
  static void reverse(Action &action) {
    action.isConst = false;
    action.changes = true;
    action.uses.written = action.uses.mentioned;
  }

  /// A pointer to another object becomes a reference, and a position in this object an index.
  void passPlacesByValue(Action &action) {
    if (action.parameters.empty() || !isPlace(action.parameters[0].type)) return;
    const auto beginsThere = [&](const MemberFunction &member) {
      return member.name() == "begin" && resultType(member) == action.typeAt(0);
    };
    const bool isPointer = isObject(action.parameters[0].type);
    if (!isPointer && llvm::none_of(members_, beginsThere)) return;
    const std::string original =
        std::exchange(action.name, unusedName(action.name + (isPointer ? "With" : "At")));
    action.parameters[0] = {isPointer ? "other" : "index",
                            isPointer ? own_ : parsedFile_.context().UnsignedIntTy};
    nameParameters(action);
    if (isPlace(action.result) || action.result->isReferenceType())
      action.result = parsedFile_.context().VoidTy;
    std::vector<Action::Parameter> passed = action.parameters;
    passed[0].name = isPointer ? "&other" : "place";
    defineAs(action, own_,
             isPointer ? ""
                       : "auto place = self.begin(); while (index-- > 0 && place != self.end()) ++place; ",
             fmt::format("self.{}({})", original, argumentList(passed)),
             fmt::format("{}, which takes {}", original, isPointer ? "a pointer" : "an iterator"));
  }

  std::string unusedName(std::string name) const {
    const auto bearsIt = [&](const auto &each) { return each == name; };
    while (llvm::any_of(llvm::map_range(members_, std::mem_fn(&MemberFunction::name)), bearsIt) ||
           llvm::any_of(llvm::map_range(actions_, std::mem_fn(&Action::name)), bearsIt))
      name += "_";
    return name;
  }

  void addOutside(const FunctionDecl &function) {
    const QualType first = function.getParamDecl(0)->getType();
    Action action = describe(function, 1);
    const auto isKept = [](QualType type) {
      return type->getPointeeType().isNull() || type->getPointeeType().isConstQualified();
    };
    action.isConst = isKept(first);
    action.changes = mayChange(action);
    const bool merges = takesTwoObjects(function);
    const bool isReversed = merges && action.isConst && !isKept(action.parameters[0].type);
    if (isReversed) reverse(action);
    if (merges && (action.isConst ? !isObject(action.result) : action.name == "swap")) return;
    if (merges) action.parameters[0] = {"other", own_};
    if (merges) action.result = action.isConst ? own_ : parsedFile_.context().VoidTy;
    nameParameters(action);
    std::vector<Action::Parameter> passed = action.parameters;
    passed.insert(isReversed ? passed.end() : passed.begin(), {"self"});
    for (unsigned i = 0; i < (merges ? 2U : 1U); ++i)
      if (function.getParamDecl(i)->getType()->isPointerType()) passed[i].name.insert(0, "&");
    // Only a call with no qualifier finds a friend that is defined in its class, and a method would hide it.
    const bool isHidden = !function.isCXXClassMember() &&
                          !function.isInIdentifierNamespace(clang::Decl::IDNS_Ordinary) &&
                          !function.getMostRecentDecl()->isInIdentifierNamespace(clang::Decl::IDNS_Ordinary);
    const std::string written = action.name;
    const std::string callee = function.isCXXClassMember() ? "Self::" + written
                               : isHidden                  ? written
                                                           : "::" + qualifiedName(function);
    action.name = unusedName(!function.getIdentifier() ? "merge" : isHidden ? written + "With" : written);
    defineAs(action, own_, "", fmt::format("{}({})", callee, argumentList(passed)),
             fmt::format("the {} function {}", function.isCXXClassMember() ? "static" : "free", written));
    actions_.push_back(std::move(action));
  }

  ParsedFile &parsedFile_;
  const clang::CXXRecordDecl &record_;
  QualType own_;
  std::vector<MemberFunction> members_;
  std::vector<Action> actions_;
  std::set<const FunctionDecl *> sought_;
};

} // namespace

std::string Action::selectorOf(unsigned parameter) const {
  const std::string &own = parameters[parameter].name;
  return fmt::format("{}.{}", kind == Kind::Constructor && !own.empty() ? name : selector,
                     own.empty() ? std::to_string(parameter + 1) : own);
}

ArgumentUses Action::usesOf(unsigned parameter) const {
  const std::optional<unsigned> origin = parameters[parameter].origin;
  return origin ? argumentUsesOf(*function, *origin) : ArgumentUses();
}

bool Action::takesValues() const {
  return !function->isVariadic() && llvm::none_of(parameters, [](const Parameter &parameter) {
    return parameter.type->isDependentType() || isPlace(parameter.type) || isMutableReference(parameter.type);
  });
}

std::vector<const FunctionDecl *> freeFunctionsOf(const ParsedFile &parsedFile) {
  llvm::SetVector<const FunctionDecl *> found;
  addFreeFunctions(*parsedFile.context().getTranslationUnitDecl(), found);
  return {found.begin(), found.end()};
}

std::vector<Action> actionsOf(ParsedFile &parsedFile, const clang::CXXRecordDecl &record,
                              const std::vector<const FunctionDecl *> &freeFunctions) {
  return ActionFinder(parsedFile, record).run(freeFunctions);
}

Action throughElement(const Action &accessor, const Action &ofElement, const std::string &ownId) {
  const bool isSubscript = accessor.function->getOverloadedOperator() == clang::OO_Subscript;
  Action action = ofElement;
  action.name += isSubscript ? "At" : "_" + accessor.name;
  action.isConst = false;
  if (action.changes) action.result = action.function->getASTContext().VoidTy;
  action.parameters.insert(action.parameters.begin(), accessor.parameters.begin(), accessor.parameters.end());
  for (std::size_t i = 0; i < accessor.parameters.size(); ++i) action.parameters[i].origin.reset();
  nameParameters(action);
  std::vector<Action::Parameter> passed = action.parameters;
  const auto isOwnId = [&](const Action::Parameter &parameter) {
    return action.changes && !ownId.empty() &&
           (suggests(parameter.name, Notion::Replica) || suggests(parameter.name, Notion::Participant));
  };
  for (std::size_t i = passed.size(); i-- > accessor.parameters.size();)
    if (isOwnId(passed[i])) {
      passed[i].name = fmt::format("self.{}()", ownId);
      action.parameters.erase(action.parameters.begin() + static_cast<std::ptrdiff_t>(i));
    }
  const std::string key = argumentList(llvm::ArrayRef(passed).take_front(accessor.parameters.size()));
  defineAs(action, {}, "",
           fmt::format(
               "{}.{}({})",
               isSubscript ? fmt::format("self[{}]", key) : fmt::format("self.{}({})", accessor.name, key),
               ofElement.name, argumentList(llvm::ArrayRef(passed).drop_front(accessor.parameters.size()))),
           fmt::format("{} on the element that {} returns", ofElement.name, accessor.name));
  return action;
}

Action asFactory(const Action &constructor) {
  Action action = constructor;
  action.kind = Action::Kind::Static;
  action.name = "construct";
  action.result = typeOf(*llvm::cast<clang::CXXMethodDecl>(constructor.function)->getParent());
  nameParameters(action);
  defineAs(action, action.result, "", fmt::format("Self({})", argumentList(action.parameters)),
           "the constructor " + constructor.selector);
  return action;
}

bool isAtom(QualType type) {
  return bareType(type)->isIntegralOrEnumerationType() || isStandard(type, "basic_string") ||
         isStandard(type, "basic_string_view");
}

bool isPlace(QualType type) {
  const clang::CXXRecordDecl *record = bareType(type)->getAsCXXRecordDecl();
  if (!record) return bareType(type)->isPointerType();
  const clang::DeclarationName step =
      record->getASTContext().DeclarationNames.getCXXOperatorName(clang::OO_PlusPlus);
  return (record->getIdentifier() && record->getName().contains_insensitive("iterator")) ||
         isStandard(type, "function") ||
         (record->hasDefinition() && !record->getDefinition()->lookup(step).empty());
}

bool isMutableReference(QualType type) {
  return type->isLValueReferenceType() && !type.getNonReferenceType().isConstQualified();
}

} // namespace crdt::frontend
