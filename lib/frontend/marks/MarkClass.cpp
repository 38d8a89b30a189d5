// Instantiates what the marks of a class name, and puts its MarkedClass together.
#include "frontend/marks/ClassMarks.h"

#include "frontend/marks/TypeMatching.h"
#include "frontend/marks/TypeTests.h"
#include "frontend/parse/Locations.h"
#include "ir/Policy.h"

#include <clang/Sema/Overload.h>
#include <clang/Sema/Sema.h>
#include <clang/Sema/TemplateDeduction.h>
#include <fmt/format.h>

namespace crdt::frontend {
namespace {

const clang::FunctionDecl *specializeFor(clang::Sema &sema, const clang::CXXRecordDecl &record,
                                         clang::FunctionTemplateDecl &method,
                                         llvm::ArrayRef<clang::QualType> types) {
  std::vector<clang::Expr *> arguments;
  for (const clang::QualType type : types)
    arguments.push_back(new (sema.Context)
                            clang::OpaqueValueExpr(method.getLocation(), type.withConst(), clang::VK_LValue));
  clang::OverloadCandidateSet candidates(method.getLocation(), clang::OverloadCandidateSet::CSK_Normal);
  sema.AddMethodCandidate(clang::DeclAccessPair::make(&method, clang::AS_public), typeOf(record),
                          clang::Expr::Classification::makeSimpleLValue(), arguments, candidates, false);
  clang::OverloadCandidateSet::iterator best = nullptr;
  return candidates.BestViableFunction(sema, method.getLocation(), best) == clang::OR_Success ? best->Function
                                                                                              : nullptr;
}

/// The mark for which a method takes messages, if it does.
std::optional<Mark> messageRoleOf(const MemberFunction &member) {
  if (member.has(Mark::Effector) && !member.has(Mark::Operation)) return Mark::Effector;
  if (member.has(Mark::Encode) && member.parameters.size() == 1) return Mark::Encode;
  return std::nullopt;
}

/// An effector or an encode is instantiated for each message that no other takes. Another method template is
/// taken with its default arguments, or else as the file instantiates it.
std::vector<const clang::FunctionDecl *> specializationsOf(ParsedFile &parsedFile, const ClassMarks &marks,
                                                           const MemberFunction &member) {
  clang::FunctionTemplateDecl &method = *member.declaration->getDescribedFunctionTemplate();
  const clang::CXXRecordDecl &owner =
      isDefinedInConfig(*member.declaration) ? *marks.defined.holder : *marks.candidate.record;
  llvm::SetVector<const clang::FunctionDecl *> found;
  if (const std::optional<Mark> role = messageRoleOf(member)) {
    for (const MemberFunction &sender : marks.members) {
      const bool sends =
          sender.has(Mark::Delta) || (sender.has(Mark::Operation) && !sender.has(Mark::Effector));
      if (!sends || resultType(sender)->isVoidType()) continue;
      for (const clang::QualType message : messagesIn(resultType(sender))) {
        const auto takes = [&](const MemberFunction *other) {
          return !other->has(Mark::Operation) && other->parameters.size() == 1 &&
                 parameterType(*other, 0) == message;
        };
        if (llvm::none_of(marks.with(*role), takes))
          found.insert(specializeFor(parsedFile.sema(), owner, method, message));
      }
    }
  } else if (member.has(Mark::Merge)) {
    found.insert(specializeFor(parsedFile.sema(), owner, method, typeOf(*marks.candidate.record)));
  } else if (member.declaration->isExplicitObjectMemberFunction() &&
             method.getTemplateParameters()->size() == 1) {
    std::vector<clang::QualType> types;
    for (unsigned i = 0; i < member.parameters.size(); ++i) types.push_back(parameterType(member, i));
    if (llvm::none_of(types, [](clang::QualType type) { return type->isDependentType(); }))
      found.insert(specializeFor(parsedFile.sema(), owner, method, types));
  } else {
    clang::FunctionDecl *byDefault = nullptr;
    clang::sema::TemplateDeductionInfo info(method.getLocation());
    if (!method.getTemplateParameters()->hasParameterPack() &&
        parsedFile.sema().DeduceTemplateArguments(&method, nullptr, byDefault, info) ==
            clang::TemplateDeductionResult::Success)
      found.insert(byDefault);
    for (const clang::FunctionDecl *each : method.specializations())
      if (each->isUsed()) found.insert(each);
  }
  found.remove(nullptr);
  return {found.begin(), found.end()};
}

void expandTemplates(ParsedFile &parsedFile, ClassMarks &marks, bool takersOfMessages) {
  std::vector<MemberFunction> members;
  for (const MemberFunction &member : marks.members) {
    if (member.marks.empty() || !member.declaration->getDescribedFunctionTemplate() ||
        messageRoleOf(member).has_value() != takersOfMessages) {
      members.push_back(member);
      continue;
    }
    const std::vector<const clang::FunctionDecl *> found = specializationsOf(parsedFile, marks, member);
    if (found.empty() && !(takersOfMessages && member.has(Mark::Effector)))
      marks.report(
          member.marks.begin()->second,
          fmt::format("'{}' is a template that this file does not instantiate; give its template parameters "
                      "defaults, or mark a plain method that calls it",
                      member.name()));
    for (const clang::FunctionDecl *each : found) {
      MemberFunction &instance = members.emplace_back(member);
      instance.declaration = llvm::cast<clang::CXXMethodDecl>(each);
      instance.parameters.resize(each->getNumNonObjectParams());
    }
  }
  marks.members = std::move(members);
}

void instantiateMarked(ParsedFile &parsedFile, ClassMarks &marks) {
  // Methods that take messages come second, since the types of the messages may have to be deduced.
  for (const bool takersOfMessages : {false, true}) {
    expandTemplates(parsedFile, marks, takersOfMessages);
    for (const MemberFunction &member : marks.members) {
      if (member.marks.empty() || member.declaration->isTemplated()) continue;
      for (const clang::ParmVarDecl *parameter : givenParameters(*member.declaration))
        parsedFile.sema().isCompleteType(parameter->getLocation(), bareType(parameter->getType()));
      parsedFile.instantiate(*member.declaration);
    }
  }
}

void instantiateBuilder(ParsedFile &parsedFile, const MemberFunction &member) {
  auto &constructor = const_cast<clang::CXXMethodDecl &>(*member.declaration);
  for (clang::ParmVarDecl *parameter : constructor.parameters())
    if (parameter->hasDefaultArg())
      parsedFile.sema().CheckCXXDefaultArgExpr(constructor.getLocation(), &constructor, parameter);
  parsedFile.instantiate(constructor);
}

std::shared_ptr<ir::Class> describe(const ClassMarks &marks) {
  auto checked = std::make_shared<ir::Class>();
  checked->name = marks.candidate.name;
  checked->spelling = marks.candidate.spelling;
  checked->location = locate(*marks.candidate.written);
  checked->claimLocation = marks.claimLocation;
  checked->markedInConfig = marks.candidate.config != nullptr;
  checked->atLeastOnce = marks.atLeastOnce;
  for (const Word &claim : marks.claims)
    if (const auto policy = ir::findPolicy(claim.text);
        policy && !llvm::is_contained(checked->claims, policy->name))
      checked->claims.emplace_back(policy->name);
  if (checked->claims.empty()) checked->claims = {"ec"};
  return checked;
}

/// A class whose every method is Unsupported, so that each of its claims comes out unknown.
MarkedClass uncheckable(const ClassMarks &marks, const std::string &obstacle) {
  const std::shared_ptr<ir::Class> checked = describe(marks);
  ir::Module &module = checked->module;
  module.files = {checked->location.file};
  const ir::Position position{0, checked->location.line, checked->location.column};
  const ir::Type *unit = &module.types.emplace_back(ir::Type{.name = "void"});
  const ir::Type *object =
      &module.types.emplace_back(ir::Type{.kind = ir::Kind::Record, .name = checked->name});
  checked->state =
      &module.types.emplace_back(ir::Type{.kind = ir::Kind::Record, .fields = {{"this", object}}});
  checked->message =
      &module.types.emplace_back(ir::Type{.kind = ir::Kind::Variant, .fields = {{"none", unit}}});
  const std::string text = fmt::format(
      "this template with no instantiation, since {}; add one, as in 'template {} {}<...>;'",
      withStandInsNamed(obstacle), marks.candidate.written->getKindName().str(), marks.className());
  const ir::Node *body = &module.nodes.emplace_back(
      ir::Node{.op = ir::Op::Unsupported, .type = unit, .position = position, .text = text});
  const auto method = [&](const ir::Type *result) {
    const ir::Type *pointer =
        &module.types.emplace_back(ir::Type{.kind = ir::Kind::Pointer, .element = result});
    const ir::Function *entry = &module.functions.emplace_back(
        ir::Function{marks.className(), position, {{"", pointer}}, 1, unit, body});
    return ir::Method{marks.className(), checked->location, checked->location, {}, result, entry};
  };
  checked->constructor = method(unit);
  checked->calls = {method(checked->message)};
  return {.checked = checked};
}

void addCall(ParsedFile &parsedFile, ClassMarks &marks, const MemberFunction &member, MarkedClass &marked) {
  const auto index = static_cast<unsigned>(marked.calls.size());
  ir::Coordination &coordination = marked.checked->coordination;
  marked.calls.push_back(callableMethod(parsedFile, marks, member));
  if (member.has(Mark::Red)) coordination.red.insert(index);
  for (unsigned i = 0; i < member.parameters.size(); ++i)
    if (member.parameters[i].contains(Mark::Key)) coordination.keys.emplace(index, i);
}

MarkedClass putTogether(ParsedFile &parsedFile, ClassMarks &marks, const MemberFunction &constructor) {
  MarkedClass marked{marks.candidate.record, describe(marks)};
  ir::Class &checked = *marked.checked;
  marked.localFields = marks.localFields;
  checked.cpp.definitions = marks.defined.source;
  if (marks.with(Mark::Operation).empty())
    checked.style = marks.with(Mark::Delta).empty() ? ir::Style::State : ir::Style::Delta;
  matchRoutes(marks, marked);
  planBuilding(parsedFile, marks, constructor, marked);
  for (const MemberFunction &member : marks.members) {
    if (member.isCall()) addCall(parsedFile, marks, member, marked);
    if (member.has(Mark::Query)) marked.queries.push_back(plainMethod(member));
    if (member.has(Mark::Invariant)) marked.invariants.push_back(plainMethod(member));
    if (member.has(Mark::Conflict)) marked.conflicts.push_back(plainMethod(member));
  }
  for (const auto &[first, second] : marks.sync) {
    const std::vector<unsigned> seconds = callsNamed(parsedFile, marks, second, Mark::Sync);
    for (const unsigned a : callsNamed(parsedFile, marks, first, Mark::Sync))
      for (const unsigned b : seconds) checked.coordination.sync.insert(std::minmax(a, b));
  }
  marked.model = matchModel(parsedFile, marks);
  return marked;
}

unsigned lineOfTypeTest(const ClassMarks &marks, const MemberFunction &constructor) {
  std::vector<const clang::FunctionDecl *> roots{constructor.declaration};
  for (const MemberFunction &member : marks.members)
    if (!member.marks.empty()) roots.push_back(member.declaration);
  const clang::Expr *test = findTypeTest(*marks.candidate.record, roots);
  return test ? locate(marks.candidate.record->getASTContext().getSourceManager(), test->getBeginLoc()).line
              : 0;
}

std::optional<MarkedClass> assemble(ParsedFile &parsedFile, ClassMarks &marks) {
  if (marks.hasErrors()) return std::nullopt;
  if (!marks.candidate.record) return uncheckable(marks, marks.candidate.obstacle);
  const MemberFunction *constructor = nullptr;
  const std::vector<Problem> errors = parsedFile.attempt([&] {
    instantiateMarked(parsedFile, marks);
    narrowLoads(marks);
    constructor = chooseConstructor(marks);
    for (const MemberFunction &member : marks.members)
      if (&member == constructor || (member.isBuilder() && !member.marks.empty()))
        instantiateBuilder(parsedFile, member);
  });
  if (marks.hasErrors() || !constructor) return std::nullopt;
  if (!errors.empty() && marks.candidate.hasStandIns)
    return uncheckable(marks, fmt::format("it does not take every type (line {}: {})",
                                          errors.front().location.line, errors.front().message));
  if (const unsigned line = marks.candidate.hasStandIns ? lineOfTypeTest(marks, *constructor) : 0)
    return uncheckable(marks, fmt::format("line {} asks which type a parameter is", line));
  llvm::append_range(marks.problems, errors);
  if (errors.empty()) checkMarks(marks);
  if (marks.hasErrors()) return std::nullopt;
  MarkedClass result = putTogether(parsedFile, marks, *constructor);
  if (marks.hasErrors()) return std::nullopt;
  warnOfUnmarkedWriters(marks);
  return result;
}

} // namespace

std::optional<MarkedClass> markClass(ParsedFile &parsedFile, const Candidate &candidate,
                                     std::vector<Problem> &problems) {
  ClassMarks marks = readMarks(parsedFile, candidate);
  std::optional<MarkedClass> result = assemble(parsedFile, marks);
  llvm::append_range(problems, marks.problems);
  if (result) std::tie(result->config, result->problems) = std::pair(parsedFile.config(), &problems);
  return result;
}

} // namespace crdt::frontend
