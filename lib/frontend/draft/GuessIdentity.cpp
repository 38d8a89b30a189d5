// Guesses how a replica gets its id, and which fields belong to it alone.
#include "frontend/draft/MarkGuesser.h"

#include "frontend/draft/Words.h"
#include "frontend/marks/TypeMatching.h"

#include <fmt/format.h>

namespace crdt::frontend {
namespace {

using Fields = std::set<const clang::FieldDecl *>;

/// The names of a parameter, of its type and of the fields that keep it, as one text.
std::string namesAround(const Action &action, unsigned parameter, const Fields &fields) {
  const Action::Parameter &given = action.parameters[parameter];
  std::string names = given.name;
  if (action.kind == Action::Kind::Method && action.parameters.size() == 1) names += " " + action.name;
  if (const clang::IdentifierInfo *type = given.type.getBaseTypeIdentifier())
    names += " " + type->getName().str();
  for (const clang::FieldDecl *field : fields) names += " " + field->getNameAsString();
  return names;
}

bool namesReplica(const std::string &names) {
  return suggests(names, Notion::Replica) || suggests(names, Notion::Participant);
}

} // namespace

FieldUses MarkGuesser::usesOfChangers(const Action *except) const {
  const Actions readers = with({Mark::Merge, Mark::Operation, Mark::Encode, Mark::Since});
  const Actions loaders = with({Mark::Load, Mark::Decode, Mark::Setup});
  FieldUses uses;
  for (const Action &action : actions_)
    if (&action != except && !llvm::is_contained(loaders, &action) &&
        (action.changes || llvm::is_contained(readers, &action)))
      uses.add(action.uses);
  return uses;
}

/// The fields that keep an argument, and that nothing else overwrites.
Fields MarkGuesser::settledFields(const Action &builder, unsigned parameter) {
  if (!compiles(builder)) return {};
  Fields fields = builder.usesOf(parameter).keptIn;
  FieldUses others = usesOfChangers(&builder);
  // A constructor and a setter may both give the id.
  for (const Action &setter : actions_)
    if (builder.kind == Action::Kind::Constructor && setter.changes && setter.parameters.size() == 1 &&
        namesReplica(setter.name) && setter.uses.written == fields)
      others = usesOfChangers(&setter);
  std::erase_if(fields, [&](const clang::FieldDecl *field) { return others.written.contains(field); });
  return fields;
}

/// An id is named as one, or else is only ever copied and compared for equality.
bool MarkGuesser::isId(const Action &builder, unsigned parameter, const Fields &fields) const {
  const clang::QualType type = builder.typeAt(parameter);
  const std::string names = namesAround(builder, parameter, fields);
  if (type->isBooleanType() || type->isFloatingType() || isOwnType(type) || suggests(names, Notion::Setting))
    return false;
  if (namesReplica(names) || suggests(names, Notion::Identity)) return true;
  const FieldUses uses = usesOfChangers(&builder);
  return isAtom(type) && llvm::any_of(fields, [&](const clang::FieldDecl *field) {
           return uses.mentioned.contains(field) && !uses.calculated.contains(field);
         });
}

void MarkGuesser::markId(const Action &builder, unsigned parameter, const Fields &fields) {
  hasId_ = true;
  idFields_ = fields;
  entryOf(builder).ids.push_back(builder.selectorOf(parameter));
  for (const clang::FieldDecl *field : fieldsOf(record_))
    if (fields.contains(field)) guessed_.localFields.push_back(field->getNameAsString());
  const std::string names = namesAround(builder, parameter, fields);
  if (!suggests(names, Notion::Replica))
    noteGuess(builder.selectorOf(parameter) + " is the replica's id",
              fields.empty() ? "it is named like one" : "it is kept where nothing overwrites it");
}

void MarkGuesser::findIdOfConstructor() {
  Actions constructors = open(
      [](const Action &action) { return action.kind == Action::Kind::Constructor && action.takesValues(); });
  std::ranges::sort(constructors, {},
                    [](const Action *each) { return std::pair(each->parameters.size(), each->selector); });
  for (const bool onlyNamed : {true, false})
    for (const Action *constructor : constructors)
      for (unsigned i = 0; i < constructor->parameters.size(); ++i) {
        const Fields fields = settledFields(*constructor, i);
        const std::string names = namesAround(*constructor, i, fields);
        const bool isNamed = namesReplica(names) || suggests(names, Notion::Identity);
        if ((isNamed || (!onlyNamed && !fields.empty())) && isId(*constructor, i, fields))
          return markId(*constructor, i, fields);
      }
}

/// Whether the action only stores its argument, where the other methods only read it. A setter whose field no
/// other method reads is an update, which the merge may have forgotten, unless it is named for the id.
bool MarkGuesser::isSetter(const Action &action) {
  if (action.parameters.size() != 1) return false;
  const Fields settled = settledFields(action, 0), kept = action.usesOf(0).keptIn;
  const auto isOnlyStored = [&](const clang::FieldDecl *field) {
    return llvm::any_of(kept, [&](const clang::FieldDecl *each) {
      return each == field || each->getParent() == field->getType()->getAsRecordDecl();
    });
  };
  const FieldUses others = usesOfChangers(&action);
  const auto isRead = [&](const clang::FieldDecl *field) { return others.mentioned.contains(field); };
  return !settled.empty() && llvm::all_of(action.uses.written, isOnlyStored) &&
         (llvm::any_of(settled, isRead) || suggests(action.name, Notion::Replica));
}

void MarkGuesser::findSetups() {
  for (const Action *action :
       open([&](const Action &each) { return each.changes && each.takesValues() && !takesOwnType(each); })) {
    const bool initialises = suggests(action->name, Notion::Initialising);
    if (!initialises && !isSetter(*action)) continue;
    if (!initialises && hasId_ && isId(*action, 0, settledFields(*action, 0))) {
      leaveOut(*action, "changes the id that the replica already has");
      continue;
    }
    if (!mark(*action, {Mark::Setup})) continue;
    noteGuess(action->selector + " is called once on each new replica",
              initialises ? "its name says so" : "it only stores what other methods never change");
    for (unsigned i = 0; i < action->parameters.size() && !hasId_; ++i)
      if (const Fields fields = settledFields(*action, i); isId(*action, i, fields))
        markId(*action, i, fields);
  }
}

/// A class that keeps no id may be told at each call who is calling.
void MarkGuesser::findIdParameters() {
  if (hasId_) return;
  const Actions calls = with({Mark::Operation, Mark::Update, Mark::Delta});
  const auto parameterFor = [](const Action *call, Notion notion) -> std::optional<unsigned> {
    for (unsigned i = 0; i < call->parameters.size() && !suggests(call->name, notion); ++i)
      if (suggests(call->parameters[i].name, notion)) return i;
    return std::nullopt;
  };
  // A node may as well be a node of a graph, unless every call takes one.
  const bool allTakeOne = llvm::all_of(calls, [&](const Action *call) {
    return parameterFor(call, Notion::Replica) || parameterFor(call, Notion::Participant);
  });
  for (const Action *call : calls) {
    std::optional<unsigned> parameter = parameterFor(call, Notion::Replica);
    if (!parameter && allTakeOne) parameter = parameterFor(call, Notion::Participant);
    if (!parameter) continue;
    entryOf(*call).ids.push_back(call->selectorOf(*parameter));
    noteGuess(call->selectorOf(*parameter) + " is the caller's own id", "it is named like one");
  }
}

/// A counter that calls raise and no delivery touches numbers one replica's calls, if it is raised beside the
/// id or on the way to a message. A dirty flag or an outbox is one replica's too. Any other field that is
/// never delivered has been forgotten, and is compared.
void MarkGuesser::findOwnFields() {
  FieldUses delivered;
  for (const Action *action : with({Mark::Merge, Mark::Effector})) delivered.add(action->uses);
  for (const clang::FieldDecl *field : fieldsOf(record_)) {
    const auto numbersItsCalls = [&](const Action *call) {
      const auto isId = [&](const clang::FieldDecl *each) { return idFields_.contains(each); };
      const GuessedMethod &entry = entryOf(*call);
      return call->uses.counted.contains(field) &&
             (entry.marks.contains(Mark::Operation) || !entry.ids.empty() ||
              llvm::any_of(call->uses.mentioned, isId));
    };
    const bool isDelivered = delivered.mentioned.contains(field);
    const bool isCounter =
        !isDelivered && llvm::any_of(with({Mark::Operation, Mark::Update, Mark::Delta}), numbersItsCalls);
    const bool isBookkeeping = suggests(field->getNameAsString(), Notion::Bookkeeping) &&
                               (!isDelivered || field->getType()->isBooleanType());
    if (idFields_.contains(field) || (!isCounter && !isBookkeeping)) continue;
    ownFields_.insert(field);
    guessed_.localFields.push_back(field->getNameAsString());
    noteGuess(field->getNameAsString() + " belongs to one replica",
              isCounter ? "calls count it up and no delivery touches it" : "its name speaks of bookkeeping");
  }
}

} // namespace crdt::frontend
