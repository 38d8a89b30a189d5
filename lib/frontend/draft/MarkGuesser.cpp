#include "frontend/draft/MarkGuesser.h"

#include "frontend/draft/Words.h"
#include "frontend/marks/Candidates.h"
#include "frontend/marks/TypeMatching.h"
#include "frontend/parse/Locations.h"

#include <fmt/format.h>

namespace crdt::frontend {
namespace {

bool handsOutPart(const Action &action) {
  const clang::CXXRecordDecl *part = bareType(action.result)->getAsCXXRecordDecl();
  return part && !isInStandardLibrary(*part) && isMutableReference(action.result);
}

bool touches(const FieldUses &uses, const std::set<const clang::FieldDecl *> &fields) {
  return llvm::any_of(uses.mentioned, [&](const clang::FieldDecl *field) { return fields.contains(field); });
}

/// Whether the action takes just an entry of a table whose keys name a replica, as dots do, and never looks
/// at its own replica's id.
bool insertsForeignEntry(const Action &action, const std::set<const clang::FieldDecl *> &idFields) {
  if (action.parameters.size() != 1 || !isStandard(action.typeAt(0), "pair") ||
      touches(action.uses, idFields))
    return false;
  const clang::QualType key = bareType(componentsOf(action.typeAt(0)).front());
  return llvm::any_of(componentsOf(key), [&](clang::QualType part) {
    return isStandard(key, "pair") && llvm::any_of(idFields, [&](const clang::FieldDecl *id) {
             return bareType(id->getType()) == bareType(part);
           });
  });
}

} // namespace

MarkGuesser::MarkGuesser(ParsedFile &parsedFile, const clang::CXXRecordDecl &record,
                         const std::vector<const clang::FunctionDecl *> &freeFunctions, bool isElement)
    : parsedFile_(parsedFile), record_(record), freeFunctions_(freeFunctions), isElement_(isElement) {}

GuessedMarks MarkGuesser::run() {
  if (record_.isAbstract()) return {};
  llvm::append_range(actions_, actionsOf(parsedFile_, record_, freeFunctions_));
  findStateMerge();
  findExchange();
  findPayloadMerge();
  findMessages();
  findMessageCodecs();
  findStateCodecs();
  if (!guessed_.methods.empty() || !guessed_.obstacle.empty())
    guessed_.evidence = GuessedMarks::Evidence::Strong;
  findIdOfConstructor();
  findSetups();
  findCollectors();
  if (guessed_.has(Mark::Merge) && !isElement_) findElementActions();
  findCalls();
  if (with({Mark::Operation, Mark::Update, Mark::Delta}).empty()) {
    if (!guessed_.has(Mark::Merge) && guessed_.obstacle.empty()) return {};
    if (guessed_.obstacle.empty())
      guessed_.obstacle = "nothing changes it by values alone: say in 'define' how its users do";
  }
  findIdParameters();
  findOwnFields();
  findQueries();
  findWalk();
  return guessed_;
}

MarkGuesser::Actions MarkGuesser::open(Test test) const {
  Actions found;
  for (const Action &action : actions_)
    if (!settled_.contains(&action) && test(action)) found.push_back(&action);
  return found;
}

MarkGuesser::Actions MarkGuesser::with(std::initializer_list<Mark> marks) const {
  Actions found;
  for (const Action &action : actions_)
    if (const auto entry = entries_.find(&action); entry != entries_.end())
      if (llvm::any_of(marks,
                       [&](Mark each) { return guessed_.methods[entry->second].marks.contains(each); }))
        found.push_back(&action);
  return found;
}

bool MarkGuesser::isOwnType(clang::QualType type) const { return isSameOrDerived(typeOf(record_), type); }

bool MarkGuesser::takesOwnType(const Action &action) const {
  return llvm::any_of(action.parameters, [&](const Action::Parameter &each) { return isOwnType(each.type); });
}

/// A function template is only instantiated when the draft is tried.
bool MarkGuesser::compiles(const Action &action) {
  if (action.function->isTemplated()) return true;
  const std::vector<Problem> errors = parsedFile_.attempt([&] { parsedFile_.instantiate(*action.function); });
  return errors.empty() && !action.function->isInvalidDecl();
}

GuessedMethod &MarkGuesser::entryOf(const Action &action) {
  const auto [entry, isNew] = entries_.try_emplace(&action, guessed_.methods.size());
  if (isNew) guessed_.methods.push_back({action.selector, {}, action.definition});
  for (const clang::FunctionDecl *function : action.uses.bodiless)
    guessed_.lackBodies.insert(locate(*function).file);
  return guessed_.methods[entry->second];
}

bool MarkGuesser::mark(const Action &action, std::initializer_list<Mark> marks) {
  if (!compiles(action)) {
    leaveOut(action, "does not compile with these template arguments");
    return false;
  }
  entryOf(action).marks.insert(marks);
  settled_.insert(&action);
  return true;
}

void MarkGuesser::leaveOut(const Action &action, std::string_view reason) {
  if (settled_.insert(&action).second)
    guessed_.remarks.push_back(fmt::format("Left out: {}, which {}.", action.selector, reason));
}

void MarkGuesser::noteGuess(const std::string &what, std::string_view why) {
  guessed_.remarks.push_back(fmt::format("Guessed: {}, since {}.", what, why));
}

bool MarkGuesser::markCall(const Action &action, std::initializer_list<Mark> marks) {
  if (takesOwnType(action))
    leaveOut(action, "takes another replica, and may be a merge too");
  else if (action.function->isTemplated())
    leaveOut(action, "is a template: say in 'define' with which types to call it");
  else if (!action.takesValues())
    leaveOut(action, "takes more than plain values");
  else if (guessed_.has(Mark::Merge) && insertsForeignEntry(action, idFields_))
    leaveOut(action, "inserts an entry under any replica's id, as only the library should");
  else if ((isMutableReference(action.result) && !isOwnType(action.result)) || isPlace(action.result))
    leaveOut(action, "hands out a part of the state");
  else if (mark(action, marks))
    findPromises(action);
  return entries_.contains(&action);
}

void MarkGuesser::findCalls() {
  const Actions changers = open(std::mem_fn(&Action::changes));
  if (guessed_.has(Mark::Operation)) {
    for (const Action *action : changers) leaveOut(*action, "changes the replica and sends no message");
    return;
  }
  if (const Actions merges = with({Mark::Merge}); !merges.empty() || !guessed_.obstacle.empty()) {
    for (const Action *action : changers) {
      const auto takesResult = [&](const Action *merge) { return accepts(merge->typeAt(0), action->result); };
      const bool isDelta =
          !action->result->isReferenceType() && !isAtom(action->result) && llvm::any_of(merges, takesResult);
      markCall(*action, {isDelta ? Mark::Delta : Mark::Update});
    }
    return;
  }
  for (const Action *action : changers) markCall(*action, {Mark::Operation, Mark::Effector});
  const auto hasStamp = [&](const Action *call) { return !entryOf(*call).clocks.empty(); };
  const bool areStamped = llvm::all_of(with({Mark::Operation}), hasStamp);
  guessed_.evidence = areStamped ? GuessedMarks::Evidence::Strong : GuessedMarks::Evidence::Weak;
  noteGuess("each call is sent to every replica", "the class has no merge and no message");
}

void MarkGuesser::findPromises(const Action &call) {
  GuessedMethod &entry = entryOf(call);
  const bool runsEverywhere = entry.marks.contains(Mark::Effector);
  std::optional<unsigned> named, ordered;
  for (unsigned i = 0; i < call.parameters.size(); ++i) {
    const std::string &name = call.parameters[i].name;
    const ArgumentUses uses = call.usesOf(i);
    const bool isAmount = uses.isAdded && call.typeAt(i)->isSignedIntegerType();
    if (suggests(name, Notion::Stamp))
      named = i;
    else if (suggests(name, Notion::Tag) && call.parameters.size() > 1)
      entry.freshValues.push_back(call.selectorOf(i));
    else if (runsEverywhere && uses.isOrdered)
      ordered = i;
    else if (isAmount && !entry.marks.contains(Mark::Operation))
      entry.conditions.push_back(name + " >= 0");
  }
  if (const std::optional<unsigned> stamp = named ? named : ordered)
    entry.clocks.push_back(call.selectorOf(*stamp));
}

/// Users of a container may change it through the reference that it returns for a key.
void MarkGuesser::findElementActions() {
  const Actions idGetters = open([&](const Action &action) {
    return action.kind == Action::Kind::Method && action.parameters.empty() && !action.changes &&
           !action.result->isVoidType() && action.uses.mentioned.size() == 1 &&
           touches(action.uses, idFields_);
  });
  for (const Action *accessor : open([&](const Action &action) {
         return handsOutPart(action) && !isOwnType(action.result) && !action.definition &&
                action.takesValues();
       })) {
    const clang::CXXRecordDecl *element =
        parsedFile_.complete(*bareType(accessor->result)->getAsCXXRecordDecl());
    if (accessor->parameters.empty() || !element || !compiles(*accessor)) continue;
    MarkGuesser inner(parsedFile_, *element, freeFunctions_, true);
    inner.run();
    for (const Action *action : inner.with({Mark::Operation, Mark::Update, Mark::Delta, Mark::Query})) {
      if (action->definition || !action->function->getIdentifier()) continue;
      actions_.push_back(
          throughElement(*accessor, *action, idGetters.empty() ? "" : idGetters.front()->name));
      settled_.insert(accessor);
    }
  }
}

void MarkGuesser::findQueries() {
  const Actions readers = open([&](const Action &action) {
    const bool hasBody = asWritten(*action.function).getBody() != nullptr;
    return action.kind == Action::Kind::Method && !action.changes && !action.result->isVoidType() &&
           !isPlace(action.result) && !isOwnType(action.result) && action.takesValues() &&
           !takesOwnType(action) && !(hasBody && action.uses.mentioned.empty()) &&
           !action.uses.readsAllocation;
  });
  const std::set<const clang::FieldDecl *> counted = usesOfChangers(nullptr).counted;
  Actions readingId;
  for (const Action *action : readers) {
    const auto isShared = [&](const clang::FieldDecl *field) {
      return !idFields_.contains(field) && !ownFields_.contains(field);
    };
    if (handsOutPart(*action))
      leaveOut(*action, "hands out a part of the state");
    else if (touches(action->uses, idFields_))
      readingId.push_back(action);
    else if (touches(action->uses, ownFields_) && llvm::none_of(action->uses.mentioned, isShared))
      leaveOut(*action, "reads what belongs to one replica");
    else if (mark(*action, {Mark::Query}))
      entryOf(*action).readsOnlyCounters =
          !action->uses.mentioned.empty() && std::ranges::includes(counted, action->uses.mentioned);
  }
  // With no other answer to compare, one that reads the id beside a container is taken for the class's value.
  const bool lacksQueries = !guessed_.has(Mark::Query);
  for (const Action *action : readingId) {
    const auto isContainer = [](const clang::FieldDecl *field) {
      const clang::CXXRecordDecl *type = field->getType()->getAsCXXRecordDecl();
      return type && isInStandardLibrary(*type) && !isAtom(field->getType());
    };
    if (lacksQueries && llvm::any_of(action->uses.mentioned, isContainer) && mark(*action, {Mark::Query}))
      noteGuess(action->selector + " gives one answer at all replicas though it reads the id",
                "there is no other query");
    else
      leaveOut(*action, "reads what belongs to one replica");
  }
}

/// Users of a class with no other query see it through its iterators.
void MarkGuesser::findWalk() {
  const auto iteratorNamed = [&](llvm::StringRef name) {
    return open([&](const Action &action) {
      return action.name == name && action.parameters.empty() && !action.changes && isPlace(action.result);
    });
  };
  const Actions begins = iteratorNamed("begin");
  if (guessed_.has(Mark::Query) || isElement_ || begins.empty() || iteratorNamed("end").empty()) return;
  Action &walk = actions_.emplace_back(*begins.front());
  walk.name = walk.selector = "allElements";
  walk.definition = {"auto allElements()",
                     "std::vector<std::decay_t<decltype(*self.begin())>> all; "
                     "for (const auto &each : self) all.push_back(each); return all;",
                     "a walk from begin to end"};
  mark(walk, {Mark::Query});
}

} // namespace crdt::frontend
