// One member with its marks as a MarkedMethod, with the config's conditions on it compiled.
#include "frontend/marks/ClassMarks.h"

#include <fmt/format.h>

namespace crdt::frontend {
namespace {

void reportCondition(ParsedFile &parsedFile, ClassMarks &marks, const MemberFunction &member,
                     const Word &condition, std::string_view key, const std::vector<Problem> &errors) {
  const bool isPlaced = !errors.empty() && errors.front().location.file == condition.location.file;
  std::string reason = errors.empty() ? "it is not one expression" : errors.front().message;
  if (parsedFile.failedOnUnknownName() && !errors.empty()) {
    std::vector<std::string> names;
    for (unsigned i = 0; i < member.parameters.size(); ++i)
      if (std::string name = member.nameOfParameter(i); !name.empty()) names.push_back(std::move(name));
    for (const clang::FieldDecl *field : fieldsOf(*marks.candidate.record))
      names.push_back(field->getNameAsString());
    reason += suggestNearest(llvm::StringRef(reason).split('\'').second.split('\'').first, names);
  }
  marks.error(isPlaced ? errors.front().location : condition.location,
              "in '{}': the condition for \"{}\" does not compile: {}", key, signatureOf(member), reason);
}

/// A condition sees the members of the class, or else `self` and the methods that the config defines.
std::optional<ConfigCondition> compileCondition(ParsedFile &parsedFile, ClassMarks &marks,
                                                const MemberFunction &member, const Word &condition,
                                                std::string_view key) {
  std::vector<Problem> errors;
  for (const clang::CXXRecordDecl *scope : {marks.candidate.record, marks.defined.holder}) {
    if (!scope) continue;
    const clang::FunctionDecl *test = nullptr;
    errors = parsedFile.attempt([&] {
      parsedFile.withAccessChecks(
          false, [&] { test = parsedFile.parsePromise(*scope, *member.declaration, condition); });
    });
    if (test) return ConfigCondition{llvm::cast<clang::CXXMethodDecl>(test), condition.text};
  }
  reportCondition(parsedFile, marks, member, condition, key, errors);
  return std::nullopt;
}

} // namespace

ir::Role roleOf(const MarkSet &marks) {
  if (marks.contains(Mark::ReplicaId)) return ir::Role::ReplicaId;
  if (marks.contains(Mark::Clock)) return ir::Role::Clock;
  return marks.contains(Mark::Fresh) ? ir::Role::Fresh : ir::Role::Plain;
}

MarkedMethod plainMethod(const MemberFunction &member) {
  return {member.declaration, std::vector(member.parameters.size(), ir::Role::Plain)};
}

MarkedMethod callableMethod(ParsedFile &parsedFile, ClassMarks &marks, const MemberFunction &member) {
  MarkedMethod method{member.declaration};
  for (const MarkSet &each : member.parameters) method.roles.push_back(roleOf(each));
  method.isEffector = member.has(Mark::Effector);
  method.returnsDelta = member.has(Mark::Delta);
  for (const Word &condition : member.postconditions)
    if (std::optional<ConfigCondition> compiled =
            compileCondition(parsedFile, marks, member, condition, "ensure"))
      method.postconditions.push_back(std::move(*compiled));
  if (member.promises.empty()) return method;
  Word condition = member.promises.front();
  for (const Word &more : llvm::drop_begin(member.promises))
    condition.text = fmt::format("({}) && ({})", condition.text, more.text);
  method.promise = compileCondition(parsedFile, marks, member, condition, "require");
  return method;
}

std::vector<unsigned> callsNamed(ParsedFile &parsedFile, ClassMarks &marks, const Word &word, Mark mark) {
  const auto fits = [&](const MemberFunction &member) {
    return mark == Mark::Sync ? member.has(Mark::Operation) : member.isCall();
  };
  std::string complaint;
  std::vector<unsigned> indices;
  for (MemberFunction *member :
       select(parsedFile, marks.members, parseSelector(word.text).value_or(Selector()), complaint))
    if (fits(*member))
      indices.push_back(static_cast<unsigned>(
          std::count_if(marks.members.data(), member, std::mem_fn(&MemberFunction::isCall))));
  if (!indices.empty()) return indices;
  if (complaint.empty() && mark == Mark::Sync)
    complaint = fmt::format("has no operation '{}'; name a method marked {}", word.text,
                            marks.nameOf(Mark::Operation));
  else if (complaint.empty())
    complaint = fmt::format("has no operation or update '{}'", word.text);
  marks.error(word.location, "in {}: '{}' {}", marks.nameOf(mark), marks.className(), complaint);
  return {};
}

} // namespace crdt::frontend
