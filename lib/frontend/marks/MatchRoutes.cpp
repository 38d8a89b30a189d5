// Matches what each method sends with the encode, the decode and the method that receive it, by their types.
#include "frontend/marks/ClassMarks.h"

#include "frontend/marks/TypeMatching.h"

#include <fmt/format.h>

namespace crdt::frontend {
namespace {

using clang::QualType;
using Members = std::vector<const MemberFunction *>;

/// The first method that takes just this type, or else the first that accepts it.
const MemberFunction *takerOf(const Members &methods, QualType value) {
  const MemberFunction *found = nullptr;
  for (const MemberFunction *method : methods) {
    if (method->parameters.size() != 1) continue;
    if (parameterType(*method, 0) == value) return method;
    if (!found && accepts(parameterType(*method, 0), value)) found = method;
  }
  return found;
}

/// The method that takes the value whole, or else one for each thing that it may hold; or none.
Members takersOfAll(const Members &methods, QualType value) {
  if (const MemberFunction *whole = takerOf(methods, value)) return {whole};
  Members found;
  for (const QualType held : messagesIn(value)) found.push_back(takerOf(methods, held));
  return llvm::is_contained(found, nullptr) ? Members() : found;
}

class RouteMatcher {
public:
  RouteMatcher(ClassMarks &marks, MarkedClass &marked)
      : marks_(marks), marked_(marked), own_(bareType(typeOf(*marks.candidate.record))),
        merges_(marks.with(Mark::Merge)), encodes_(marks.with(Mark::Encode)),
        decodes_(marks.with(Mark::Decode)) {
    for (const MemberFunction *effector : marks.with(Mark::Effector))
      if (!effector->has(Mark::Operation)) effectors_.push_back(effector);
  }

  void run() {
    rejectRivals(effectors_, Mark::Effector, "apply", "give each effector a message type of its own");
    rejectRivals(merges_, Mark::Merge, "merge", "keep the mark for one");
    rejectRivals(encodes_, Mark::Encode, "encode", "keep the mark for one");
    rejectRivals(marks_.with(Mark::Since), Mark::Since, "answer", "keep the mark for one");
    if (marks_.hasErrors()) return;
    matchMessages();
    if (!merges_.empty()) marked_.stateRoute = routeOf(own_, true);
    matchDeltas();
    matchExchanges();
    matchCollectors();
    if (!marks_.hasErrors()) reportUnused();
  }

private:
  using Receives = llvm::function_ref<bool(QualType)>;

  std::string name(Mark mark) const { return marks_.nameOf(mark); }
  std::string name(QualType type) const { return marks_.nameOf(type); }

  QualType subjectOf(const MemberFunction &method) const {
    return method.parameters.empty() ? own_ : parameterType(method, 0);
  }

  void rejectRivals(const Members &methods, Mark mark, std::string_view verb, std::string_view cure) {
    for (auto [index, method] : llvm::enumerate(methods))
      for (const MemberFunction *other : llvm::ArrayRef(methods).take_front(index))
        if (other->parameters.size() == method->parameters.size() && subjectOf(*other) == subjectOf(*method))
          marks_.error(method->marks.at(mark), "'{}' and '{}' both {} '{}'; {}", other->name(),
                       method->name(), verb, name(subjectOf(*method)), cure);
  }

  /// A whole state prefers the encode that takes no parameter, and any other value one that takes it.
  const MemberFunction *encodeFor(QualType value, bool isState) const {
    const auto ofObject = llvm::find_if(encodes_, [&](const MemberFunction *encode) {
      return encode->parameters.empty() &&
             (value == own_ || isSameOrDerived(value, typeOf(*encode->declaration->getParent())));
    });
    const MemberFunction *ofParameter = takerOf(encodes_, value);
    return ofObject != encodes_.end() && (isState || !ofParameter) ? *ofObject : ofParameter;
  }

  /// A decode that may change its object fills that, unless it returns a class by value.
  static bool fillsObject(const MemberFunction &decode) {
    const clang::CXXMethodDecl &method = *decode.declaration;
    return !method.isStatic() && !keepsObject(method) && !method.getReturnType()->isRecordType();
  }

  QualType decodedBy(const MemberFunction &decode) const {
    return fillsObject(decode) ? own_ : withoutOptional(resultType(decode));
  }

  /// Of the decodes that take `encoded` and give something that can be received, one that gives `value` back
  /// is preferred.
  const MemberFunction *decodeFor(QualType encoded, QualType value, Receives receives) {
    Members found;
    for (const MemberFunction *decode : decodes_)
      if (acceptsEncoded(parameterType(*decode, 0), encoded) && receives(decodedBy(*decode)))
        found.push_back(decode);
    const auto prefer = [&](auto test) {
      if (llvm::any_of(found, test)) std::erase_if(found, std::not_fn(test));
    };
    prefer([&](const MemberFunction *decode) { return decodedBy(*decode) == value; });
    prefer([&](const MemberFunction *decode) { return accepts(decodedBy(*decode), value); });
    prefer([&](const MemberFunction *decode) { return parameterType(*decode, 0) == encoded; });
    if (found.size() > 1)
      marks_.error(found[1]->marks.at(Mark::Decode), "'{}' and '{}' both decode '{}'; keep the mark for one",
                   found[0]->name(), found[1]->name(), name(value));
    return found.empty() ? nullptr : found.front();
  }

  struct Passage {
    std::optional<MarkedCodec> codec;
    QualType arrives; ///< Null after an error.
  };

  /// `receiver` names the kind of method that should take the value.
  Passage passageOf(QualType value, bool isState, Receives receives, std::string_view receiver) {
    const MemberFunction *encode = encodeFor(value, isState);
    if (!encode) return {std::nullopt, value};
    const QualType encoded = resultType(*encode);
    const MemberFunction *decode = decodeFor(encoded, value, receives);
    MarkedCodec codec{value, plainMethod(*encode), std::nullopt, isState};
    used_.emplace(encode, Mark::Encode);
    if (decode) {
      used_.emplace(decode, Mark::Decode);
      codec.decode = plainMethod(*decode);
      codec.fillsNewObject = fillsObject(*decode);
      marked_.decodesIntoNewObject |= codec.fillsNewObject;
      return {codec, decodedBy(*decode)};
    }
    if (receives(encoded)) return {codec, encoded};
    marks_.error(encode->marks.at(Mark::Encode),
                 "'{0}' makes a '{1}', which no {2} takes and nothing decodes into '{3}'; {4}",
                 encode->name(), name(encoded), receiver, name(value),
                 marks_.adviceToWrite(
                     Mark::Decode, fmt::format("static {} decode(const {} &)", name(value), name(encoded))));
    return {};
  }

  /// The codec for what an optional holds, if the optional has none of its own and that gives the same type
  /// back. An empty optional passes it by.
  std::optional<MarkedCodec> codecOfContents(QualType value) {
    const QualType held = withoutOptional(value);
    const MemberFunction *encode =
        held == value || encodeFor(value, false) ? nullptr : encodeFor(held, false);
    const auto isHeld = [&](QualType each) { return each == held; };
    if (!encode || withoutOptional(resultType(*encode)) != resultType(*encode) ||
        !decodeFor(resultType(*encode), held, isHeld))
      return std::nullopt;
    std::optional<MarkedCodec> codec = passageOf(held, false, isHeld, "merge").codec;
    if (codec) codec->value = value;
    return codec;
  }

  bool isApplied(QualType value) const { return !takersOfAll(effectors_, value).empty(); }

  void addCodec(unsigned effector, QualType message, Receives receives) {
    const Passage passage = passageOf(message, false, receives, "effector");
    if (!passage.codec) return;
    marked_.messageCodecs.emplace(effector, *passage.codec);
    llvm::append_range(arriving_, messagesIn(passage.arrives));
  }

  void addEffector(const MemberFunction *effector, QualType message) {
    const auto index = static_cast<unsigned>(marked_.effectors.size());
    marked_.effectors.push_back({effector ? std::optional(plainMethod(*effector)) : std::nullopt, message});
    const auto isIt = [&](QualType sent) { return accepts(message, sent); };
    if (llvm::any_of(sent_, isIt)) addCodec(index, message, [&](QualType value) { return isApplied(value); });
  }

  /// Whether a collector or a conflict takes a `message` that can no longer be had from its effector's
  /// parameter, as a derived class cannot from its base.
  bool losesWhatOthersTake(QualType taken, QualType message) const {
    if (llvm::is_contained(messagesIn(taken), message)) return false;
    for (const Mark mark : {Mark::Collect, Mark::Conflict})
      for (const MemberFunction *method : marks_.with(mark))
        for (unsigned i = 0; i < method->parameters.size(); ++i)
          if (accepts(parameterType(*method, i), message) && !accepts(parameterType(*method, i), taken))
            return true;
    return false;
  }

  void matchMessages() {
    for (const MemberFunction *operation : marks_.with(Mark::Operation))
      if (!operation->has(Mark::Effector)) addMessagesOf(*operation);
    for (const MemberFunction *effector : effectors_) {
      const QualType taken = parameterType(*effector, 0);
      std::vector<QualType> parts;
      llvm::copy_if(sent_, std::back_inserter(parts),
                    [&](QualType message) { return takerOf(effectors_, message) == effector; });
      // Messages that share an effector but not an encode are kept apart until they are applied.
      const auto hasOwnEncode = [&](QualType part) {
        return encodeFor(part, false) != encodeFor(taken, false);
      };
      const auto isNeededWhole = [&](QualType part) { return losesWhatOthersTake(taken, part); };
      if (llvm::none_of(parts, hasOwnEncode) && llvm::none_of(parts, isNeededWhole)) parts = {taken};
      for (const QualType part : parts) addEffector(effector, part);
    }
    for (const QualType message : sent_)
      if (!takerOf(effectors_, message)) addEffector(nullptr, message);
    auto index = static_cast<unsigned>(marked_.effectors.size());
    for (const MemberFunction *operation : marks_.with(Mark::Operation)) {
      if (!operation->has(Mark::Effector)) continue;
      if (operation->parameters.size() == 1) {
        const QualType message = parameterType(*operation, 0);
        ownMessages_.push_back(message);
        addCodec(index, message, [&](QualType value) { return accepts(message, value); });
      }
      ++index;
    }
    for (const MemberFunction *conflict : marks_.with(Mark::Conflict))
      for (const unsigned i : {0U, 1U})
        if (!takesAny(parameterType(*conflict, i), sent_))
          marks_.error(conflict->marks.at(Mark::Conflict),
                       "'{}' takes '{}', which no operation returns; give it two messages", conflict->name(),
                       name(parameterType(*conflict, i)));
  }

  void addMessagesOf(const MemberFunction &operation) {
    for (const QualType message : messagesIn(resultType(operation))) {
      if (!llvm::is_contained(sent_, message)) sent_.push_back(message);
      if (takerOf(effectors_, message) || encodeFor(message, false)) continue;
      marks_.error(
          operation.marks.at(Mark::Operation), "no effector takes the message '{}' of '{}'; {}",
          name(message), operation.name(),
          marks_.adviceToWrite(Mark::Effector, fmt::format("void apply(const {} &)", name(message))));
    }
  }

  static bool takesAny(QualType parameter, const std::vector<QualType> &values) {
    return llvm::any_of(values, [&](QualType value) { return accepts(parameter, value); });
  }

  /// Nothing if no merge takes the value. That has been reported only if the value is encoded.
  std::optional<MarkedRoute> routeOf(QualType value, bool isState) {
    Passage passage = passageOf(
        value, isState, [&](QualType each) { return !takersOfAll(merges_, each).empty(); }, "merge");
    if (!passage.codec) passage.codec = codecOfContents(value);
    const Members takers = passage.arrives.isNull() ? Members() : takersOfAll(merges_, passage.arrives);
    if (takers.empty()) return std::nullopt;
    for (const MemberFunction *each : takers) used_.emplace(each, Mark::Merge);
    const MemberFunction *merge = takers.front();
    // A state that is not encoded arrives as it is, even at a merge that takes it in a variant.
    const bool takesObject = isSameOrDerived(own_, parameterType(*merge, 0)) || (isState && !passage.codec);
    MarkedMerge wanted{plainMethod(*merge), takesObject ? own_ : parameterType(*merge, 0)};
    if (!takerOf(merges_, passage.arrives)) {
      wanted.taken = passage.arrives;
      for (const MemberFunction *each : takers) wanted.byAlternative.push_back(plainMethod(*each));
    }
    const auto known = llvm::find_if(marked_.merges, [&](const MarkedMerge &each) {
      return each.method.declaration == merge->declaration && each.taken == wanted.taken;
    });
    const auto index = static_cast<unsigned>(known - marked_.merges.begin());
    if (known == marked_.merges.end()) marked_.merges.push_back(wanted);
    return MarkedRoute{passage.codec, index};
  }

  /// The route of what a delta method or a since returns.
  std::optional<MarkedRoute> routeFrom(const MemberFunction &sender, Mark mark) {
    std::optional<MarkedRoute> route = routeOf(resultType(sender), false);
    if (route || encodeFor(resultType(sender), false)) return route;
    const ir::Location &place = sender.marks.at(mark);
    if (merges_.empty())
      marks_.error(
          place, "no merge takes the '{}' that '{}' returns; {}", name(resultType(sender)), sender.name(),
          marks_.adviceToWrite(Mark::Merge, fmt::format("void merge(const {} &)", name(resultType(sender)))));
    else if (mark == Mark::Delta)
      marks_.error(place, "'{}' must return a delta that '{}' takes: return '{}', or use {}", sender.name(),
                   merges_.front()->name(), name(parameterType(*merges_.front(), 0)), name(Mark::Update));
    else
      marks_.error(place, "'{0}' must return what a merge takes: write '{1} {0}(const {2} &) const'",
                   sender.name(), name(parameterType(*merges_.front(), 0)), name(parameterType(sender, 0)));
    return std::nullopt;
  }

  void matchDeltas() {
    unsigned call = 0;
    for (const MemberFunction &member : marks_.members) {
      if (member.has(Mark::Delta))
        if (std::optional<MarkedRoute> route = routeFrom(member, Mark::Delta))
          marked_.deltaRoutes.emplace(call, std::move(*route));
      if (member.isCall()) ++call;
    }
  }

  void matchExchanges() {
    const Members sinces = marks_.with(Mark::Since);
    for (const MemberFunction *digest : marks_.with(Mark::Digest)) {
      const auto isAnswered = [&](QualType each) { return takerOf(sinces, each) != nullptr; };
      const Passage passage = passageOf(resultType(*digest), false, isAnswered, "since");
      if (passage.arrives.isNull()) continue;
      const MemberFunction *since = takerOf(sinces, passage.arrives);
      if (!since) {
        const std::string answer = merges_.empty() ? "Changes" : name(parameterType(*merges_.front(), 0));
        marks_.error(digest->marks.at(Mark::Digest), "nothing answers the digest that '{}' returns; {}",
                     digest->name(),
                     marks_.adviceToWrite(Mark::Since, fmt::format("{} since(const {} &) const", answer,
                                                                   name(passage.arrives))));
        continue;
      }
      used_.emplace(since, Mark::Since);
      if (std::optional<MarkedRoute> answer = routeFrom(*since, Mark::Since))
        marked_.exchanges.push_back({plainMethod(*digest), passage.codec, plainMethod(*since), *answer});
    }
  }

  void matchCollectors() {
    for (const MemberFunction *collect : marks_.with(Mark::Collect)) {
      MarkedCollector &collector = marked_.collectors.emplace_back(MarkedCollector{plainMethod(*collect)});
      for (unsigned i = 0; i < collect->parameters.size(); ++i) {
        const QualType taken = parameterType(*collect, i);
        const auto isHeld = [&](QualType message) { return takesAny(taken, messagesIn(message)); };
        if (!takesAny(taken, sent_) && !takesAny(taken, ownMessages_) && llvm::none_of(ownMessages_, isHeld))
          continue;
        if (collector.stableMessage)
          marks_.error(
              collect->marks.at(Mark::Collect),
              "'{0}' takes more than one message, and each becomes stable alone: write 'void {0}(const "
              "{1} &)'",
              collect->name(), name(taken));
        collector.stableMessage = i;
      }
    }
  }

  Members unused(Mark mark) const {
    Members found = marks_.with(mark);
    std::erase_if(found, [&](const MemberFunction *method) { return used_.contains({method, mark}); });
    return found;
  }

  void reportUnused() {
    for (const MemberFunction *since : unused(Mark::Since))
      marks_.error(
          since->marks.at(Mark::Since), "no digest gives the '{}' that '{}' takes; {}",
          name(subjectOf(*since)), since->name(),
          marks_.adviceToWrite(Mark::Digest, fmt::format("{} digest() const", name(subjectOf(*since)))));
    for (const MemberFunction *decode : unused(Mark::Decode)) reportUnusedDecode(*decode);
    for (const MemberFunction *encode : unused(Mark::Encode)) {
      const ir::Location &place = encode->marks.at(Mark::Encode);
      if (encode->parameters.empty())
        marks_.error(place, "'{}' encodes the state, which no merge takes; {}", encode->name(),
                     marks_.adviceToWrite(Mark::Merge,
                                          fmt::format("void merge(const {} &)", name(resultType(*encode)))));
      else if (!encode->declaration->getPrimaryTemplate())
        marks_.error(
            place,
            "'{0}' encodes a '{1}', which nothing sends: write '{2} {0}(const Message &) const' for a "
            "message or a delta, or '{2} {0}() const' for the state",
            encode->name(), name(subjectOf(*encode)), name(resultType(*encode)));
    }
    if (marks_.hasErrors()) return;
    for (const MemberFunction *merge : unused(Mark::Merge)) reportUnusedMerge(*merge);
    for (const MemberFunction *effector : effectors_)
      if (!takesAny(subjectOf(*effector), sent_) && !takesAny(subjectOf(*effector), arriving_))
        marks_.report(
            effector->marks.at(Mark::Effector),
            fmt::format("no operation returns '{}', so this effector is not checked; mark one with {}",
                        name(subjectOf(*effector)), name(Mark::Operation)),
            Problem::Severity::Warning);
  }

  void reportUnusedDecode(const MemberFunction &decode) {
    const QualType encoded = subjectOf(decode), value = decodedBy(decode);
    const ir::Location &place = decode.marks.at(Mark::Decode);
    const auto makesIt = [&](const MemberFunction *encode) {
      return acceptsEncoded(encoded, resultType(*encode));
    };
    if (const auto encode = llvm::find_if(encodes_, makesIt); encode == encodes_.end())
      marks_.error(
          place, "no encode makes the '{}' that '{}' takes; {}", name(encoded), decode.name(),
          marks_.adviceToWrite(Mark::Encode,
                               fmt::format("{} encode({}) const", name(encoded),
                                           value == own_ ? "" : fmt::format("const {} &", name(value)))));
    else if (used_.contains({*encode, Mark::Encode}))
      marks_.error(place, "'{0}' makes a '{1}', which nothing receives: write 'static {2} {0}(const {3} &)'",
                   decode.name(), name(value), name(subjectOf(**encode)), name(encoded));
  }

  void reportUnusedMerge(const MemberFunction &merge) {
    const ir::Location &place = merge.marks.at(Mark::Merge);
    if (isSameOrDerived(own_, subjectOf(merge)))
      return marks_.report(
          place,
          fmt::format("a state reaches other replicas in another form, so \"{}\" is not checked",
                      signatureOf(merge)),
          Problem::Severity::Warning);
    marks_.error(
        place,
        "the merge must take another replica, or what one sends: write '{}(const {} &)', or mark the "
        "method that returns the '{}' with {}, {} or {}",
        merge.name(), marks_.className(), name(subjectOf(merge)), name(Mark::Encode), name(Mark::Delta),
        name(Mark::Since));
  }

  ClassMarks &marks_;
  MarkedClass &marked_;
  QualType own_;
  Members merges_, encodes_, decodes_, effectors_;
  std::vector<QualType> sent_;        ///< The messages that operations return.
  std::vector<QualType> ownMessages_; ///< Those of operations that are their own effectors.
  std::vector<QualType> arriving_;    ///< What encoded messages have become when they arrive.
  std::set<std::pair<const MemberFunction *, Mark>> used_;
};

} // namespace

void matchRoutes(ClassMarks &marks, MarkedClass &marked) { RouteMatcher(marks, marked).run(); }

} // namespace crdt::frontend
