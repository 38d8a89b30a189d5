// Instantiates what the marks of a class name, and puts its MarkedClass together.
#include "frontend/marks/ClassMarks.h"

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
                                         clang::FunctionTemplateDecl &method, clang::QualType message) {
  clang::OpaqueValueExpr value(method.getLocation(), message.withConst(), clang::VK_LValue);
  clang::Expr *argument = &value;
  clang::OverloadCandidateSet candidates(method.getLocation(), clang::OverloadCandidateSet::CSK_Normal);
  sema.AddMethodCandidate(clang::DeclAccessPair::make(&method, clang::AS_public), typeOf(record),
                          clang::Expr::Classification::makeSimpleLValue(), argument, candidates, false);
  clang::OverloadCandidateSet::iterator best = nullptr;
  return candidates.BestViableFunction(sema, method.getLocation(), best) == clang::OR_Success ? best->Function
                                                                                              : nullptr;
}

/// An effector is instantiated for each message that no other takes. Another method template is taken with
/// its default arguments, or else as the file instantiates it.
std::vector<const clang::FunctionDecl *> specializationsOf(ParsedFile &parsedFile, const ClassMarks &marks,
                                                           const MemberFunction &member) {
  clang::FunctionTemplateDecl &method = *member.declaration->getDescribedFunctionTemplate();
  llvm::SetVector<const clang::FunctionDecl *> found;
  if (member.has(Mark::Effector) && !member.has(Mark::Operation)) {
    for (const MemberFunction *operation : marks.with(Mark::Operation)) {
      if (operation->has(Mark::Effector) || operation->declaration->getReturnType()->isVoidType()) continue;
      for (const clang::QualType message : messagesOf(*operation)) {
        const auto applies = [&](const MemberFunction *other) {
          return !other->has(Mark::Operation) && other->parameters.size() == 1 &&
                 bareType(other->declaration->getParamDecl(0)->getType()) == message;
        };
        if (llvm::none_of(marks.with(Mark::Effector), applies))
          found.insert(specializeFor(parsedFile.sema(), *marks.candidate.record, method, message));
      }
    }
  } else if (member.has(Mark::Merge)) {
    found.insert(
        specializeFor(parsedFile.sema(), *marks.candidate.record, method, typeOf(*marks.candidate.record)));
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

void expandTemplates(ParsedFile &parsedFile, ClassMarks &marks, bool effectors) {
  std::vector<MemberFunction> members;
  for (const MemberFunction &member : marks.members) {
    if (member.marks.empty() || !member.declaration->getDescribedFunctionTemplate() ||
        (member.has(Mark::Effector) && !member.has(Mark::Operation)) != effectors) {
      members.push_back(member);
      continue;
    }
    const std::vector<const clang::FunctionDecl *> found = specializationsOf(parsedFile, marks, member);
    if (found.empty() && !effectors)
      marks.report(
          member.marks.begin()->second,
          fmt::format("'{}' is a template that this file does not instantiate; give its template parameters "
                      "defaults, or mark a plain method that calls it",
                      member.name()));
    for (const clang::FunctionDecl *each : found) {
      MemberFunction &instance = members.emplace_back(member);
      instance.declaration = llvm::cast<clang::CXXMethodDecl>(each);
      instance.parameters.resize(each->getNumParams());
    }
  }
  marks.members = std::move(members);
}

void instantiateMarked(ParsedFile &parsedFile, ClassMarks &marks) {
  // Effectors come second, since the types of the messages may have to be deduced.
  for (const bool effectors : {false, true}) {
    expandTemplates(parsedFile, marks, effectors);
    for (const MemberFunction &member : marks.members) {
      if (member.marks.empty() || member.declaration->isTemplated()) continue;
      for (const clang::ParmVarDecl *parameter : member.declaration->parameters())
        parsedFile.sema().isCompleteType(parameter->getLocation(), bareType(parameter->getType()));
      parsedFile.instantiate(*member.declaration);
    }
  }
}

void instantiateConstructor(ParsedFile &parsedFile, const MemberFunction &member) {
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

ir::Role roleOf(const MarkSet &marks) {
  if (marks.contains(Mark::ReplicaId)) return ir::Role::ReplicaId;
  if (marks.contains(Mark::Clock)) return ir::Role::Clock;
  return marks.contains(Mark::Fresh) ? ir::Role::Fresh : ir::Role::Plain;
}

class MarkedClassAssembler {
public:
  MarkedClassAssembler(ParsedFile &parsedFile, ClassMarks &marks) : parsedFile_(parsedFile), marks_(marks) {}

  MarkedClass run(const MemberFunction &constructor) {
    MarkedClass result{marks_.candidate.record, describe(marks_)};
    result.localFields = marks_.localFields;
    result.constructor = convert(constructor, true);
    if (constructor.declaration->isTrivial()) result.constructor.declaration = nullptr;
    for (const MemberFunction &member : marks_.members) {
      if (member.isCall()) {
        addCall(member, *result.checked);
        result.calls.push_back(convert(member, true));
      } else if (member.has(Mark::Effector)) {
        result.effectors.push_back(convert(member));
      }
      if (member.has(Mark::Merge)) result.merge = convert(member);
      if (member.has(Mark::Query)) result.queries.push_back(convert(member));
      if (member.has(Mark::Invariant)) result.invariants.push_back(convert(member));
      if (member.has(Mark::Conflict)) result.conflicts.push_back(convert(member));
    }
    if (result.merge)
      result.checked->style = marks_.with(Mark::Delta).empty() ? ir::Style::State : ir::Style::Delta;
    for (const auto &[first, second] : marks_.sync) {
      const std::vector<unsigned> seconds = operationsNamed(second);
      for (const unsigned a : operationsNamed(first))
        for (const unsigned b : seconds) result.checked->coordination.sync.insert(std::minmax(a, b));
    }
    return result;
  }

private:
  void addCall(const MemberFunction &member, ir::Class &checked) {
    const auto index = static_cast<unsigned>(calls_.size());
    calls_.push_back(&member);
    if (member.has(Mark::Red)) checked.coordination.red.insert(index);
    for (unsigned i = 0; i < member.parameters.size(); ++i)
      if (member.parameters[i].contains(Mark::Key)) checked.coordination.keys.emplace(index, i);
  }

  MarkedMethod convert(const MemberFunction &member, bool asCall = false) {
    MarkedMethod method{member.declaration};
    for (const MarkSet &marks : member.parameters)
      method.roles.push_back(asCall ? roleOf(marks) : ir::Role::Plain);
    if (!asCall) return method;
    method.isEffector = member.has(Mark::Effector);
    method.returnsDelta = member.has(Mark::Delta);
    if (member.promises.empty()) return method;
    Word condition = member.promises.front();
    for (const Word &more : llvm::drop_begin(member.promises))
      condition.text = fmt::format("({}) && ({})", condition.text, more.text);
    method.promiseText = condition.text;
    const std::vector<Problem> errors = parsedFile_.attempt([&] {
      parsedFile_.withAccessChecks(false, [&] {
        method.promise = parsedFile_.parsePromise(*marks_.candidate.record, *member.declaration, condition);
      });
    });
    if (!method.promise) reportPromise(member, condition, errors);
    return method;
  }

  void reportPromise(const MemberFunction &member, const Word &condition,
                     const std::vector<Problem> &errors) {
    const bool isPlaced = !errors.empty() && errors.front().location.file == condition.location.file;
    std::string reason = errors.empty() ? "it is not one expression" : errors.front().message;
    if (parsedFile_.failedOnUnknownName() && !errors.empty()) {
      std::vector<std::string> names;
      for (unsigned i = 0; i < member.parameters.size(); ++i)
        if (std::string name = parameterName(*member.declaration, i); !name.empty())
          names.push_back(std::move(name));
      for (const clang::FieldDecl *field : fieldsOf(*marks_.candidate.record))
        names.push_back(field->getNameAsString());
      reason += suggestNearest(llvm::StringRef(reason).split('\'').second.split('\'').first, names);
    }
    marks_.report(isPlaced ? errors.front().location : condition.location,
                  fmt::format("in 'require': the condition for \"{}\" does not compile: {}",
                              signatureOf(member), reason));
  }

  std::vector<unsigned> operationsNamed(const Word &word) {
    std::string complaint;
    std::vector<unsigned> indices;
    for (const MemberFunction *member :
         select(parsedFile_, marks_.members, parseSelector(word.text).value_or(Selector()), complaint))
      if (member->has(Mark::Operation))
        indices.push_back(static_cast<unsigned>(llvm::find(calls_, member) - calls_.begin()));
    if (!indices.empty()) return indices;
    if (complaint.empty())
      complaint = fmt::format("has no operation '{}'; name a method marked {}", word.text,
                              marks_.nameOf(Mark::Operation));
    marks_.report(word.location,
                  fmt::format("in {}: '{}' {}", marks_.nameOf(Mark::Sync), marks_.className(), complaint));
    return {};
  }

  ParsedFile &parsedFile_;
  ClassMarks &marks_;
  std::vector<const MemberFunction *> calls_;
};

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
    constructor = chooseConstructor(marks);
    if (constructor) instantiateConstructor(parsedFile, *constructor);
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
  MarkedClass result = MarkedClassAssembler(parsedFile, marks).run(*constructor);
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
