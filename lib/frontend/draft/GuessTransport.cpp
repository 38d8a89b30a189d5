// Guesses how replicas communicate: merges, messages, codecs, digests, and what goes with them.
#include "frontend/draft/MarkGuesser.h"

#include "frontend/draft/Words.h"
#include "frontend/marks/Candidates.h"
#include "frontend/marks/TypeMatching.h"
#include "frontend/parse/Locations.h"

#include <fmt/format.h>

namespace crdt::frontend {
namespace {

bool isUsersClass(clang::QualType type) {
  const clang::CXXRecordDecl *record = bareType(type)->getAsCXXRecordDecl();
  return record && !isInStandardLibrary(*record);
}

/// Whether the action only reads the object, and returns a value for these many arguments.
bool isReader(const Action &action, std::size_t parameters) {
  return action.kind == Action::Kind::Method && !action.changes && action.parameters.size() == parameters &&
         !action.result->isVoidType() && !isPlace(action.result) && !isMutableReference(action.result);
}

std::size_t overlap(const std::set<const clang::FieldDecl *> &left,
                    const std::set<const clang::FieldDecl *> &right) {
  return static_cast<std::size_t>(
      llvm::count_if(left, [&](const auto *field) { return right.contains(field); }));
}

} // namespace

MarkGuesser::Actions MarkGuesser::takersOf(clang::QualType type) const {
  Actions found;
  for (const Action &action : actions_)
    if (action.changes && action.parameters.size() == 1 && accepts(action.typeAt(0), type))
      found.push_back(&action);
  return found;
}

void MarkGuesser::findStateMerge() {
  const Actions found = open([&](const Action &action) {
    return action.kind == Action::Kind::Method && action.parameters.size() == 1 &&
           isOwnType(action.typeAt(0)) && action.name != "swap" &&
           (action.isConst ? bareType(action.result) == bareType(typeOf(record_)) : action.changes);
  });
  if (found.empty()) {
    const Actions unfit = open([&](const Action &action) {
      return action.kind != Action::Kind::Constructor && takesOwnType(action) &&
             suggests(action.name, Notion::Merging);
    });
    if (!unfit.empty())
      guessed_.obstacle = fmt::format("{} takes more than another replica: say in 'define' how to call it",
                                      unfit.front()->name);
    return;
  }
  const Action &merge = **std::ranges::max_element(found, {}, [](const Action *action) {
    return std::tuple(suggests(action->name, Notion::Merging), action->uses.mentioned.size(),
                      !action->definition);
  });
  if (!mark(merge, {Mark::Merge})) guessed_.obstacle = "its merge needs other template arguments";
  for (const Action *other : found) leaveOut(*other, "takes another replica, and may be a merge too");
}

/// One method sums the replica up, and another takes such a summary and returns what a third takes in.
void MarkGuesser::findExchange() {
  for (const Action *since : open([](const Action &action) { return isReader(action, 1); })) {
    const clang::QualType summary = since->typeAt(0);
    if (isOwnType(summary) || isAtom(since->result) || !suggests(since->name, Notion::Since)) continue;
    const Actions digests =
        open([&](const Action &action) { return isReader(action, 0) && accepts(summary, action.result); });
    Actions merges = isOwnType(since->result) ? with({Mark::Merge}) : takersOf(since->result);
    // A number is a digest only if nothing else could be.
    if (digests.empty() || merges.empty() || (isAtom(summary) && digests.size() > 1)) continue;
    if (!mark(*merges.front(), {Mark::Merge}) || !mark(*since, {Mark::Since})) continue;
    mark(*digests.front(), {Mark::Digest});
    noteGuess(fmt::format("a replica catches up by passing {}() to a peer's {}", digests.front()->name,
                          since->name),
              fmt::format("{} takes the result", merges.front()->name));
  }
}

/// A merge may take what another method makes of the state, or what updates return.
void MarkGuesser::findPayloadMerge() {
  const Actions takers = open([&](const Action &action) {
    return action.changes && action.parameters.size() == 1 && !isPlace(action.typeAt(0)) &&
           !action.typeAt(0)->isScalarType() && !takesOwnType(action) &&
           !suggests(action.name, Notion::Decoding);
  });
  for (const Action *taker : takers) {
    const clang::QualType payload = taker->typeAt(0);
    const bool isNamed = suggests(taker->name, Notion::Merging);
    const auto makesIt = [&](const Action &action) {
      return &action != taker && accepts(payload, action.result);
    };
    const Actions deltas = open([&](const Action &action) { return action.changes && makesIt(action); });
    // What sends no message must get out in some other way.
    FieldUses unsent;
    for (const Action *action :
         open([](const Action &each) { return each.changes && !isUsersClass(withoutOptional(each.result)); }))
      if (!llvm::is_contained(takers, action) || isAtom(action->typeAt(0))) unsent.add(action->uses);
    const auto coverage = [&](const Action *action) {
      return overlap(action->uses.mentioned, taker->uses.written);
    };
    const Actions exporters = open([&](const Action &action) {
      return isReader(action, 0) && makesIt(action) &&
             (isNamed || ((isUsersClass(payload) || suggests(taker->name, Notion::Receiving)) &&
                          overlap(action.uses.mentioned, unsent.written) != 0 && coverage(&action) != 0));
    });
    const bool sendsStates =
        llvm::any_of(with({Mark::Merge}), [&](const Action *merge) { return isOwnType(merge->typeAt(0)); }) ||
        guessed_.has(Mark::Encode);
    if (!exporters.empty() && !sendsStates) {
      const Action &exporter = **std::ranges::max_element(exporters, {}, coverage);
      if (mark(*taker, {Mark::Merge}) && mark(exporter, {Mark::Encode}))
        noteGuess(fmt::format("replicas send each other {}()", exporter.name), taker->name + " takes that");
    } else if (!deltas.empty() && !isAtom(payload) &&
               (isNamed || (sendsStates && suggests(taker->name, Notion::Receiving)))) {
      mark(*taker, {Mark::Merge});
    } else if (isNamed && guessed_.has(Mark::Merge)) {
      leaveOut(*taker,
               "looks like another merge: name it in 'merge', and what makes its argument in 'encode'");
    } else if (isNamed && open(makesIt).empty() && !isAtom(payload)) {
      leaveOut(*taker, "looks like the merge");
      guessed_.obstacle = fmt::format(
          "no method makes what {} takes: write one in 'define', and name it in 'encode'", taker->name);
    }
  }
  if (guessed_.has(Mark::Merge) && llvm::StringRef(guessed_.obstacle).starts_with("no method"))
    guessed_.obstacle.clear();
}

/// A class with a merge has operations only if it has no plain updates beside them.
void MarkGuesser::findMessages() {
  const auto sendsMessages = [&](const Action &action) {
    return action.kind == Action::Kind::Method && !action.result->isVoidType() &&
           !action.result->isReferenceType() &&
           llvm::all_of(messagesIn(action.result), [&](clang::QualType message) {
             return isUsersClass(message) && !isOwnType(message) &&
                    llvm::any_of(takersOf(message), [&](const Action *taker) {
                      return taker != &action && !settled_.contains(taker);
                    });
           });
  };
  const Actions operations = open([&](const Action &action) {
    const bool isSnapshot = isReader(action, 0) && suggests(action.name, Notion::Encoding);
    return sendsMessages(action) && !isSnapshot;
  });
  const auto isPlainUpdate = [&](const Action &action) {
    const auto feedsIt = [&](const Action *operation) {
      return llvm::any_of(messagesIn(operation->result), [&](clang::QualType message) {
        return llvm::is_contained(takersOf(message), &action);
      });
    };
    return action.changes && !llvm::is_contained(operations, &action) && llvm::none_of(operations, feedsIt) &&
           !suggests(action.name, Notion::Decoding) && !suggests(action.name, Notion::Collecting);
  };
  if (guessed_.has(Mark::Merge) && !open(isPlainUpdate).empty()) return;
  for (const Action *operation : operations) findMessagesOf(*operation);
}

void MarkGuesser::findMessagesOf(const Action &operation) {
  if (!markCall(operation, {Mark::Operation})) return;
  for (const clang::QualType message : messagesIn(operation.result)) {
    const Actions takers = takersOf(message);
    mark(**std::ranges::min_element(takers, {},
                                    [&](const Action *taker) {
                                      return std::pair(taker == &operation,
                                                       suggests(taker->name, Notion::Collecting));
                                    }),
         {Mark::Effector});
  }
}

void MarkGuesser::findMessageCodecs() {
  std::vector<clang::QualType> sent;
  for (const Action *operation : with({Mark::Operation}))
    llvm::append_range(sent, messagesIn(operation->result));
  const auto converts = [](const Action &action) {
    return action.kind != Action::Kind::Constructor && !action.changes && action.parameters.size() == 1 &&
           !action.result->isVoidType();
  };
  for (const Action *encode : open([&](const Action &action) {
         return converts(action) && suggests(action.name, Notion::Encoding);
       })) {
    const auto isEncoded = [&](clang::QualType message) { return accepts(encode->typeAt(0), message); };
    if (llvm::none_of(sent, isEncoded)) continue;
    const auto decode = llvm::find_if(actions_, [&](const Action &action) {
      return converts(action) && acceptsEncoded(action.typeAt(0), encode->result) &&
             llvm::any_of(messagesIn(action.result), isEncoded);
    });
    if (decode == actions_.end())
      leaveOut(*encode, "looks like an encode, but has no decode");
    else if (mark(*decode, {Mark::Decode}))
      mark(*encode, {Mark::Encode});
  }
}

void MarkGuesser::markStateCodec(const Action &writer, const Action &reader) {
  const bool sendsStates =
      llvm::any_of(with({Mark::Merge}), [&](const Action *merge) { return isOwnType(merge->typeAt(0)); });
  const bool isForDisk =
      !sendsStates || suggests(writer.name, Notion::Disk) || suggests(reader.name, Notion::Disk);
  const auto encodesState = [](const Action *encode) { return encode->parameters.empty(); };
  if (isForDisk ? guessed_.has(Mark::Save)
                : reader.parameters.size() != 1 || llvm::any_of(with({Mark::Encode}), encodesState))
    return;
  const bool needsFactory = !isForDisk && reader.kind == Action::Kind::Constructor;
  if (!compiles(writer) || !mark(needsFactory ? actions_.emplace_back(asFactory(reader)) : reader,
                                 {isForDisk ? Mark::Load : Mark::Decode}))
    return;
  mark(writer, {isForDisk ? Mark::Save : Mark::Encode});
  settled_.insert(&reader);
  noteGuess(
      fmt::format("{}() is what {}", writer.name, isForDisk ? "a replica restarts from" : "goes on the wire"),
      reader.name + " takes it back");
}

void MarkGuesser::findStateCodecs() {
  if (guessed_.methods.empty()) return;
  // What a class exports for its merge may also be what it saves.
  Actions writers = open([&](const Action &action) {
    return isReader(action, 0) && !isOwnType(action.result) && !action.result->isScalarType() &&
           suggests(action.name, Notion::Encoding);
  });
  llvm::copy_if(with({Mark::Encode}), std::back_inserter(writers),
                [](const Action *encode) { return encode->parameters.empty(); });
  const auto takesBack = [&](const Action &action, const Action &writer) {
    const bool builds = action.kind == Action::Kind::Static && isOwnType(withoutOptional(action.result));
    const bool isNamed = suggests(action.name, Notion::Decoding) && (action.changes || builds);
    return !action.parameters.empty() && acceptsEncoded(action.parameters.back().type, writer.result) &&
           (isNamed || (action.kind == Action::Kind::Constructor && !isAtom(writer.result)));
  };
  // `save` goes with `load` and `serialize` with `deserialize`, before any other pairing is tried.
  for (const bool mustAgree : {true, false})
    for (const Action *writer : writers)
      for (const Action *reader : open([&](const Action &action) { return takesBack(action, *writer); }))
        if (!mustAgree || suggests(writer->name, Notion::Disk) == suggests(reader->name, Notion::Disk))
          markStateCodec(*writer, *reader);
  for (const Action *writer : writers)
    leaveOut(*writer, "writes the state out in a form that nothing takes back");
  for (const Action *reader : open([](const Action &action) {
         return action.changes && suggests(action.name, Notion::Decoding) && !action.parameters.empty() &&
                !action.typeAt(0)->isScalarType();
       }))
    leaveOut(*reader, "seems to replace the state, but could not be paired with a save or an encode");
}

void MarkGuesser::findCollectors() {
  if (guessed_.evidence != GuessedMarks::Evidence::Strong) return;
  for (const Action *collector : open([&](const Action &action) {
         return action.changes && suggests(action.name, Notion::Collecting) && !isOwnType(action.result);
       })) {
    const auto sendsIt = [&](const Action *operation) {
      return llvm::any_of(messagesIn(operation->result),
                          [&](clang::QualType message) { return accepts(collector->typeAt(0), message); });
    };
    if (!collector->parameters.empty() &&
        (collector->parameters.size() > 1 || llvm::none_of(with({Mark::Operation}), sendsIt)))
      leaveOut(*collector, "looks like housekeeping that is safe only for some arguments");
    else if (mark(*collector, {Mark::Collect}))
      noteGuess(fmt::format("{} may run {}", collector->name,
                            collector->parameters.empty() ? "at any time" : "once its message is stable"),
                "its name speaks of housekeeping");
  }
}

} // namespace crdt::frontend
