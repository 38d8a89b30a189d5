#include "frontend/lower/RouteEntries.h"

#include "frontend/lower/Postconditions.h"
#include "frontend/marks/TypeMatching.h"

#include <clang/AST/DeclCXX.h>

namespace crdt::frontend {

using namespace clang;

namespace {

QualType returnedBy(const CXXMethodDecl &method) {
  return method.getReturnType().getNonReferenceType().getUnqualifiedType();
}

bool hasVirtuals(QualType type) {
  const CXXRecordDecl *record = type->getAsCXXRecordDecl();
  return record && record->hasDefinition() && record->isPolymorphic();
}

/// What `input` points to, as the argument of a method that takes just that.
Object receivedValue(Code input, const CXXMethodDecl &method, QualType type) {
  return {input, type, method.getNonObjectParameter(0)->getType()->isRValueReferenceType()};
}

/// Whether the value is an optional, and the encode and decode are for what it holds.
bool isOfContents(const MarkedCodec &codec) {
  const CXXMethodDecl &encode = *codec.encode.declaration;
  return withoutOptional(codec.value) != codec.value &&
         (givenParameters(encode).empty() ||
          !accepts(bareType(encode.getNonObjectParameter(0)->getType()), codec.value));
}

/// Leaves at `result` an optional that holds something just if the entry's parameter does. `convert` makes
/// that from what the parameter holds.
void convertContents(ObjectBuilder &b, Code result, llvm::function_ref<void(Code to, Code from)> convert) {
  const ir::Type *made = b.target(result);
  b.store(result, b.zero(made));
  b.when(b.holds(b.parameter(1), 1), [&] {
    b.store(result, b.variant(made, 1, b.zero(made->fields[1].type)));
    convert(b.hold(b.alternative(result, 1)), b.hold(b.alternative(b.parameter(1), 1)));
  });
}

void mergeInto(ObjectBuilder &b, const Object &self, const MarkedMethod &merge, const Object &taken) {
  const Object merged = EntryWriter::call(b, *merge.declaration, self, taken);
  if (!keepsObject(*merge.declaration)) return;
  const Object state = b.convert(self, merged.type);
  if (b.context.cppTypes.mayReferToItself(merged.type)) return b.assign(state, merged);
  b.store(state.pointer, b.read(merged));
}

} // namespace

/// Where a `value` goes within the `taken` at `result`, if it needs no conversion. A base of the checked
/// class is sent as that part of an otherwise empty object.
Code RouteEntries::placeOf(ObjectBuilder &b, Code result, QualType value, QualType taken) const {
  if (b.sameType(value, taken)) return result;
  const bool isPart = b.sameType(taken, entries.own) && entries.context.cppTypes.pathTo(taken, value);
  return isPart ? b.upcast(result, taken, value) : nullptr;
}

void RouteEntries::deliver(ObjectBuilder &b, Code result, const Object &value, QualType taken) const {
  if (Code place = placeOf(b, result, value.type, taken)) return entries.keepAt(b, place, value);
  // A copy of the base alone would lose the value's overrides.
  if (hasVirtuals(value.type) && hasVirtuals(taken))
    b.refuse("sending a '" + b.nameOf(value.type) + "' as a base that has virtual methods");
  if (!b.sameType(taken, entries.own) || entries.context.cppTypes.pathTo(value.type, taken))
    return entries.keepAt(b, result, b.convert(value, taken));
  // The value has only a base in common with the checked class, and that is all that its merge takes.
  for (const MarkedMerge &each : entries.marked.merges)
    if (const QualType base = valueType(*each.method.declaration->getNonObjectParameter(0));
        entries.context.cppTypes.pathTo(value.type, base) && entries.context.cppTypes.pathTo(taken, base))
      return deliver(b, result, b.convert(value, base), taken);
  b.refuse("sending a '" + b.nameOf(value.type) + "'");
}

/// Calls `method`, and leaves what it returns at `result`, as a `sent`.
void RouteEntries::handOver(ObjectBuilder &b, Code result, const CXXMethodDecl &method, Objects arguments,
                            QualType sent, const Object &self) const {
  if (Code place = placeOf(b, result, returnedBy(method), sent))
    entries.callInto(b, place, method, self, arguments);
  else
    deliver(b, result, EntryWriter::call(b, method, self, arguments), sent);
}

ir::Method RouteEntries::update(unsigned call) {
  const MarkedMethod &marked = entries.marked.calls[call];
  const CXXMethodDecl &declaration = *marked.declaration;
  ir::Method method = entries.describe(marked);
  QualType delta;
  if (marked.returnsDelta) {
    const MarkedRoute &route = entries.marked.deltaRoutes.at(call);
    delta = route.codec ? route.codec->value : takenBy(route);
    method.result = entries.context.cppTypes.lower(delta);
  }
  entries.enter(method, declaration.getLocation(),
                [=, this, &marked, &declaration](ObjectBuilder &b, Code result) {
                  const Object self = entries.object(b);
                  const std::vector<Object> arguments = EntryWriter::arguments(b, declaration);
                  EntryWriter::promise(b, marked, self, arguments);
                  markConfigPostconditions(b, call, arguments);
                  if (marked.returnsDelta)
                    handOver(b, result, declaration, arguments, delta, self);
                  else
                    EntryWriter::call(b, declaration, self, arguments);
                });
  return method;
}

ir::Method RouteEntries::merge(const MarkedMerge &marked) {
  ir::Method method = entries.describe(marked.method);
  method.parameters[0].type = entries.context.cppTypes.lower(marked.taken);
  entries.enter(method, marked.method.declaration->getLocation(), [this, &marked](ObjectBuilder &b, Code) {
    const Object taken{b.parameter(1), marked.taken};
    if (marked.byAlternative.empty()) return mergeInto(b, entries.object(b), marked.method, taken);
    const MarkedMethod *next = marked.byAlternative.data();
    const auto mergeHeld = [&](const Object &held) { mergeInto(b, entries.object(b), *next++, held); };
    const bool isOptional = b.context.stdlib.familyOf(taken.type) == Family::Optional;
    forEachHeld(b, taken, [&](const Object &held) {
      const bool holdsMore = isOptional && b.context.stdlib.familyOf(held.type) == Family::Variant;
      holdsMore ? forEachHeld(b, held, mergeHeld) : mergeHeld(held);
    });
  });
  return method;
}

ir::Method RouteEntries::encode(const MarkedCodec &marked, std::optional<unsigned> effector) {
  const CXXMethodDecl &declaration = *marked.encode.declaration;
  ir::Method method = entries.describe(marked.encode);
  method.result = entries.context.cppTypes.lower(returnedBy(declaration));
  if (isOfContents(marked)) method.result = entries.context.types.optional(method.result);
  method.parameters.resize(marked.isOfState ? 0 : 1, {.name = "value", .location = method.location});
  for (ir::Parameter &value : method.parameters)
    value.type = effector ? entries.checked.message->fields[*effector + 1].type
                          : entries.context.cppTypes.lower(marked.value);
  entries.enter(method, declaration.getLocation(),
                [=, this, &marked, &declaration](ObjectBuilder &b, Code result) {
                  const auto encodeInto = [&](Code place, const Object &value) {
                    if (givenParameters(declaration).empty())
                      entries.callInto(b, place, declaration, value, {});
                    else
                      entries.callInto(b, place, declaration, entries.object(b), value);
                  };
                  if (isOfContents(marked))
                    return convertContents(b, result, [&](Code to, Code from) {
                      encodeInto(to, {from, withoutOptional(marked.value)});
                    });
                  encodeInto(result, marked.isOfState ? entries.object(b)
                                     : effector       ? messages.payloadOf(b, *effector, b.parameter(1))
                                                      : Object{b.parameter(1), marked.value});
                });
  return method;
}

ir::Method RouteEntries::decode(const MarkedCodec &marked, const ir::Method &encode, const ir::Type *result,
                                EntryWriter::Body body) {
  const MarkedMethod &written = marked.decode ? *marked.decode : marked.encode;
  ir::Method method = entries.describe(written);
  method.result = result;
  method.parameters.resize(1, {.name = "encoded", .location = method.location});
  method.parameters[0].type = encode.result;
  entries.enter(method, written.declaration->getLocation(), std::move(body));
  return method;
}

/// Builds a new object at `place`, and has the decode fill it from `input`.
void RouteEntries::fill(ObjectBuilder &b, Code place, const MarkedCodec &marked, Code input) const {
  const CXXMethodDecl &declaration = *marked.decode->declaration;
  construction.buildAnother(b, place);
  EntryWriter::call(b, declaration, {place, entries.own},
                    receivedValue(input, declaration, returnedBy(*marked.encode.declaration)));
}

/// What the encoded value at `input` stands for.
Object RouteEntries::decoded(ObjectBuilder &b, const MarkedCodec &marked, Code input) const {
  const QualType encoded = returnedBy(*marked.encode.declaration);
  if (!marked.decode) return {input, encoded};
  if (marked.fillsNewObject) {
    const Object filled{b.spill(b.zero(entries.checked.object())), entries.own};
    fill(b, filled.pointer, marked, input);
    return filled;
  }
  const CXXMethodDecl &declaration = *marked.decode->declaration;
  return EntryWriter::unwrap(
      b, EntryWriter::call(b, declaration, entries.object(b), receivedValue(input, declaration, encoded)),
      declaration);
}

/// Leaves at `result` what the encoded value at `input` stands for, as a `taken`.
void RouteEntries::decodeInto(ObjectBuilder &b, Code result, const MarkedCodec &marked, Code input,
                              QualType taken) const {
  const CXXMethodDecl *method = marked.decode ? marked.decode->declaration : nullptr;
  const QualType encoded = returnedBy(*marked.encode.declaration);
  if (marked.fillsNewObject && b.sameType(taken, entries.own))
    fill(b, result, marked, input);
  else if (method && !marked.fillsNewObject &&
           b.context.stdlib.familyOf(returnedBy(*method)) != Family::Optional)
    handOver(b, result, *method, receivedValue(input, *method, encoded), taken, entries.object(b));
  else
    deliver(b, result, decoded(b, marked, input), taken);
}

std::optional<ir::Codec> RouteEntries::codec(const std::optional<MarkedCodec> &given, QualType taken) {
  if (!given) return std::nullopt;
  const auto body = [this, &marked = *given, taken](ObjectBuilder &b, Code result) {
    if (!isOfContents(marked)) return decodeInto(b, result, marked, b.parameter(1), taken);
    if (!b.sameType(taken, marked.value)) b.refuse("sending a '" + b.nameOf(marked.value) + "'");
    convertContents(b, result,
                    [&](Code to, Code from) { decodeInto(b, to, marked, from, withoutOptional(taken)); });
  };
  ir::Codec made{encode(*given, std::nullopt)};
  made.decode = decode(*given, made.encode, entries.context.cppTypes.lower(taken), body);
  return made;
}

ir::Codec RouteEntries::messageCodec(const MarkedCodec &marked, unsigned effector) {
  ir::Codec made{encode(marked, effector)};
  made.decode =
      decode(marked, made.encode, entries.checked.message, [=, this, &marked](ObjectBuilder &b, Code result) {
        messages.receive(b, result, effector, decoded(b, marked, b.parameter(1)));
      });
  return made;
}

ir::Exchange RouteEntries::exchange(const MarkedExchange &marked) {
  const CXXMethodDecl &digest = *marked.digest.declaration, &since = *marked.since.declaration;
  const QualType asked = valueType(*since.getNonObjectParameter(0));
  const QualType summary = marked.digestCodec ? marked.digestCodec->value : asked;
  const QualType answer = marked.answer.codec ? marked.answer.codec->value : takenBy(marked.answer);
  ir::Exchange made{entries.describe(marked.digest), codec(marked.digestCodec, asked),
                    entries.describe(marked.since), route(marked.answer)};
  made.digest.result = entries.context.cppTypes.lower(summary);
  entries.enter(made.digest, digest.getLocation(), [this, &digest, summary](ObjectBuilder &b, Code result) {
    handOver(b, result, digest, {}, summary, entries.object(b));
  });
  made.since.parameters[0].type = entries.context.cppTypes.lower(asked);
  made.since.result = entries.context.cppTypes.lower(answer);
  entries.enter(made.since, since.getLocation(), [=, this, &since](ObjectBuilder &b, Code result) {
    handOver(b, result, since, receivedValue(b.parameter(1), since, asked), answer, entries.object(b));
  });
  return made;
}

void RouteEntries::addRoutes() {
  const MarkedClass &marked = entries.marked;
  ir::Class &checked = entries.checked;
  for (const MarkedMerge &each : marked.merges) checked.merges.push_back(merge(each));
  if (marked.stateRoute) checked.stateRoute = route(*marked.stateRoute);
  for (const auto &[call, each] : marked.deltaRoutes) checked.deltaRoutes[call] = route(each);
  for (const auto &[effector, each] : marked.messageCodecs)
    checked.messageCodecs[effector] = messageCodec(each, effector);
  for (const MarkedExchange &each : marked.exchanges) checked.exchanges.push_back(exchange(each));
}

} // namespace crdt::frontend
