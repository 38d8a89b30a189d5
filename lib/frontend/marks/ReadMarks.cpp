// The marks of one class, from its macros and from its entry in the config file.
#include "frontend/marks/ClassMarks.h"

#include "frontend/marks/ClassInventory.h"
#include "frontend/marks/TypeMatching.h"
#include "frontend/parse/Locations.h"
#include "ir/Policy.h"

#include <clang/AST/DeclTemplate.h>
#include <fmt/format.h>

namespace crdt::frontend {
namespace {

void readClassMacro(ClassMarks &marks, const Annotation &annotation, const ir::Location &location) {
  const std::optional<std::vector<std::string>> &arguments = annotation.arguments;
  if (annotation.mark == Mark::AtLeastOnce) marks.atLeastOnce = true;
  if (annotation.mark == Mark::Type) {
    marks.claimLocation = location;
    if (!arguments)
      return marks.report(location, "CRDT_TYPE takes a list of policies: write 'CRDT_TYPE(ec, cc)'");
    for (const std::string &name : *arguments) {
      if (!ir::findPolicy(withoutSpaces(name))) marks.report(location, unknownPolicy(name));
      marks.claims.push_back({withoutSpaces(name), location});
    }
  }
  if (annotation.mark == Mark::Model) {
    if (!arguments || arguments->size() != 1 || marks.model)
      return marks.report(location,
                          "a class has one model, which is a class: write 'CRDT_MODEL(Plain)' once");
    marks.model = {arguments->front(), location};
  }
  if (annotation.mark != Mark::Sync && annotation.mark != Mark::Wins) return;
  const bool isSync = annotation.mark == Mark::Sync;
  if (arguments && arguments->size() == 2 && parseSelector(arguments->front()) &&
      parseSelector(arguments->back()))
    (isSync ? marks.sync : marks.wins)
        .emplace_back(Word{arguments->front(), location}, Word{arguments->back(), location});
  else
    marks.error(location, "{0} takes the names of two operations{1}: write '{0}(add, remove)'",
                spellingOf(annotation.mark).macro, isSync ? "" : " or updates");
}

class ConfigMarkReader {
public:
  ConfigMarkReader(ParsedFile &parsedFile, ClassMarks &marks) : parsedFile_(parsedFile), marks_(marks) {}

  void read(const ClassConfig &entry) {
    for (const auto &[mark, word] : entry.marks)
      if (spellingOf(mark).subject == MarkSubject::Method) markMethods(mark, word);
    for (const auto &[mark, word] : entry.marks) {
      if (spellingOf(mark).subject == MarkSubject::Field) markField(word);
      if (spellingOf(mark).subject == MarkSubject::Parameter) markParameter(mark, word);
    }
    for (const auto &[method, condition] : entry.promises) addPromise(method, condition);
    for (const auto &[method, condition] : entry.postconditions) addPostcondition(method, condition);
    if (marks_.with(Mark::Query).empty() && !localPaths_.empty())
      checkLocalPaths(typeOf(*marks_.candidate.record), "", 0);
  }

private:
  void lacks(const Word &word, std::string_view key, std::string_view complaint) {
    marks_.report(word.location, fmt::format("in '{}': '{}' {}", key, marks_.candidate.name, complaint));
  }

  std::vector<MemberFunction *> find(const Selector &selector, const Word &word, std::string_view key) {
    std::string complaint;
    std::vector<MemberFunction *> found = select(parsedFile_, marks_.members, selector, complaint);
    if (found.empty()) lacks(word, key, complaint);
    return found;
  }

  /// Narrows a name's overloads to the operations, updates and methods that build a replica, if it has any.
  static std::vector<MemberFunction *> preferCalls(std::vector<MemberFunction *> members) {
    const auto isOther = [](const MemberFunction *member) {
      return !member->isCall() && !member->isBuilder();
    };
    if (!llvm::all_of(members, isOther)) std::erase_if(members, isOther);
    return members;
  }

  void markMethods(Mark mark, const Word &word) {
    for (MemberFunction *member :
         find(parseSelector(word.text).value_or(Selector()), word, spellingOf(mark).key)) {
      if (member->isConstructor() && mark != Mark::Load)
        return lacks(word, spellingOf(mark).key, "has only constructors of that name");
      member->marks.emplace(mark, word.location);
    }
  }

  void markParameter(Mark mark, const Word &word) {
    const ParameterSelector selector = parseParameterSelector(word.text).value_or(ParameterSelector());
    const std::vector<MemberFunction *> methods =
        preferCalls(find(selector.method, word, spellingOf(mark).key));
    std::vector<std::string> valid;
    bool found = methods.empty();
    for (MemberFunction *member : methods)
      for (unsigned i = 0; i < member->parameters.size(); ++i) {
        const std::string name = member->nameOfParameter(i);
        valid.push_back(name.empty() ? std::to_string(i + 1) : name);
        if (selector.position != i + 1 && (name.empty() || selector.name != name)) continue;
        member->parameters[i].emplace(mark, word.location);
        found = true;
      }
    const std::string wanted = selector.name.empty() ? std::to_string(selector.position) : selector.name;
    if (!found)
      lacks(word, spellingOf(mark).key,
            fmt::format("has no parameter '{}' in '{}'{}", wanted, selector.method.name,
                        suggestNearest(wanted, valid)));
  }

  void markField(const Word &word) {
    llvm::SmallVector<llvm::StringRef> steps;
    llvm::StringRef(word.text).split(steps, '.');
    const clang::CXXRecordDecl *record = marks_.candidate.record;
    const clang::FieldDecl *field = nullptr;
    for (const llvm::StringRef step : steps) {
      std::vector<std::string> names;
      const std::vector<const clang::FieldDecl *> fields = record ? fieldsOf(*record) : decltype(fields)();
      for (const clang::FieldDecl *each : fields) names.push_back(each->getNameAsString());
      const auto found = llvm::find(names, step.trim());
      if (found == names.end())
        return lacks(word, "local",
                     fmt::format("has no field '{}'{}", word.text, suggestNearest(step, names)));
      field = fields[static_cast<std::size_t>(found - names.begin())];
      record = field->getType()->getAsCXXRecordDecl();
    }
    marks_.localFields.insert(field);
    localPaths_.insert(withoutSpaces(word.text));
    localWords_.emplace(field, word);
  }

  /// A field is local in all objects of its class or in none. With no query to decide what is compared, one
  /// that the user did not name must not drop out of the comparison.
  void checkLocalPaths(clang::QualType type, const std::string &prefix, unsigned depth) {
    constexpr unsigned deepest = 8;
    const clang::CXXRecordDecl *record = type->getBaseElementTypeUnsafe()->getAsCXXRecordDecl();
    if (!record || depth == deepest) return;
    if (isInStandardLibrary(*record)) {
      if (const auto *container = llvm::dyn_cast<clang::ClassTemplateSpecializationDecl>(record))
        for (const clang::TemplateArgument &argument : container->getTemplateArgs().asArray())
          if (argument.getKind() == clang::TemplateArgument::Type)
            checkLocalPaths(argument.getAsType(), prefix, depth + 1);
      return;
    }
    for (const clang::FieldDecl *field : fieldsOf(*record)) {
      const std::string path = prefix + field->getNameAsString();
      if (localPaths_.contains(path) || hasMark(*field, Mark::Local)) continue;
      if (!localWords_.contains(field)) {
        checkLocalPaths(field->getType(), path + ".", depth + 1);
        continue;
      }
      const Word &word = localWords_.at(field);
      marks_.report(word.location, fmt::format("in 'local': '{}' cannot be local unless '{}' is too; name "
                                               "both, or say in 'queries' what to compare",
                                               word.text, path));
    }
  }

  void addPromise(const Word &method, const Word &condition) {
    for (MemberFunction *member :
         preferCalls(find(parseSelector(method.text).value_or(Selector()), method, "require"))) {
      if (!member->isCall() && !member->isBuilder())
        return marks_.report(method.location,
                             fmt::format("in 'require': '{}' is no constructor, operation or update; "
                                         "only their callers can make promises",
                                         member->name()));
      member->promises.push_back(condition);
    }
  }

  void addPostcondition(const Word &method, const Word &condition) {
    for (MemberFunction *member :
         preferCalls(find(parseSelector(method.text).value_or(Selector()), method, "ensure"))) {
      if (!member->isCall())
        return marks_.error(method.location, "in 'ensure': '{}' is no operation or update", member->name());
      member->postconditions.push_back(condition);
    }
  }

  ParsedFile &parsedFile_;
  ClassMarks &marks_;
  std::set<std::string> localPaths_;
  std::map<const clang::FieldDecl *, Word> localWords_;
};

/// A merge of the class's own replaces one that it inherits, if both take replicas or both take the same.
void dropInheritedMerges(ClassMarks &marks) {
  const auto takenBy = [&](const MemberFunction &merge) {
    const clang::QualType own = bareType(typeOf(*marks.candidate.record));
    const bool takesReplica = merge.parameters.size() != 1 || parameterType(merge, 0)->isDependentType() ||
                              isSameOrDerived(own, parameterType(merge, 0));
    return takesReplica ? own : parameterType(merge, 0);
  };
  for (const MemberFunction *merge : marks.with(Mark::Merge))
    for (MemberFunction &member : marks.members)
      if (merge->declaration->getParent()->isDerivedFrom(member.declaration->getParent()) &&
          member.has(Mark::Merge) && takenBy(member) == takenBy(*merge)) {
        member.marks.erase(Mark::Merge);
        member.isPublic = false;
      }
}

/// A method that the config defines stands in for one of the class's that has its name and parameters.
void addDefinedMethods(ParsedFile &parsedFile, ClassMarks &marks) {
  const auto bare = [](const clang::ParmVarDecl *parameter) { return bareType(parameter->getType()); };
  for (MemberFunction &defined : membersOf(parsedFile, *marks.defined.holder)) {
    if (defined.isConstructor()) continue;
    std::erase_if(marks.members, [&](const MemberFunction &member) {
      return !isDefinedInConfig(*member.declaration) && member.name() == defined.name() &&
             std::ranges::equal(givenParameters(*member.declaration), givenParameters(*defined.declaration),
                                {}, bare, bare);
    });
    marks.members.push_back(std::move(defined));
  }
}

} // namespace

void ClassMarks::report(const ir::Location &location, std::string message, Problem::Severity severity) {
  const bool inConfig = candidate.config && location.file == candidate.config->name.location.file;
  problems.push_back({inConfig ? Problem::Kind::Config : Problem::Kind::Annotation, severity, location,
                      std::move(message), locate(*candidate.written)});
}

bool ClassMarks::hasErrors() const {
  return llvm::any_of(problems,
                      [](const Problem &problem) { return problem.severity == Problem::Severity::Error; });
}

std::string ClassMarks::nameOf(Mark mark) const {
  const MarkSpelling &spelling = spellingOf(mark);
  return candidate.config ? fmt::format("'{}'", spelling.key) : std::string(spelling.macro);
}

std::string ClassMarks::adviceToWrite(Mark mark, const std::string &signature) const {
  return candidate.config ? fmt::format("write '{}' and name it in {}", signature, nameOf(mark))
                          : fmt::format("write '{} {}'", nameOf(mark), signature);
}

std::vector<const MemberFunction *> ClassMarks::with(Mark mark) const {
  std::vector<const MemberFunction *> found;
  for (const MemberFunction &member : members)
    if (member.has(mark)) found.push_back(&member);
  return found;
}

ClassMarks readMarks(ParsedFile &parsedFile, const Candidate &candidate) {
  ClassMarks marks{candidate};
  for (const WrittenMark &written : marksOn(*candidate.written))
    readClassMacro(marks, written.annotation, locate(parsedFile.sources(), written.range));
  if (const ClassConfig *entry = candidate.config) {
    if (!entry->policies.empty()) marks.claims = entry->policies;
    if (!entry->policies.empty() || marks.claimLocation.line == 0) marks.claimLocation = entry->name.location;
    llvm::append_range(marks.sync, entry->sync);
    llvm::append_range(marks.wins, entry->wins);
    if (entry->model) marks.model = entry->model;
    marks.atLeastOnce |= entry->atLeastOnce;
  }
  if (!candidate.record) return marks;
  marks.members = membersOf(parsedFile, *candidate.record);
  marks.defined = defineMethods(parsedFile, marks);
  if (marks.defined.holder)
    addDefinedMethods(parsedFile, marks);
  else if (candidate.config && !candidate.config->definitions.empty())
    return marks;
  if (candidate.config) ConfigMarkReader(parsedFile, marks).read(*candidate.config);
  dropInheritedMerges(marks);
  return marks;
}

} // namespace crdt::frontend
