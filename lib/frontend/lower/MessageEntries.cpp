#include "frontend/lower/MessageEntries.h"

#include "frontend/lower/Links.h"
#include "frontend/lower/Postconditions.h"
#include "frontend/marks/TypeMatching.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclCXX.h>

namespace crdt::frontend {

using namespace clang;

void MessageEntries::addEffectors() {
  ir::Class &checked = entries.checked;
  ir::Type &message = entries.context.types.add(ir::Kind::Variant, "message");
  checked.message = &message;
  for (const MarkedEffector &each : entries.marked.effectors)
    each.method ? addEffector(each) : addEncodedEffector(each);
  for (const MarkedMethod &each : entries.marked.calls)
    if (each.isEffector) addOwnEffector(each);
  message.fields.push_back({"none", entries.context.types.unit()});
  for (const ir::Method &effector : checked.effectors)
    message.fields.push_back({effector.name, effector.parameters[0].type});
}

void MessageEntries::addEffector(const MarkedEffector &effector) {
  const CXXMethodDecl &declaration = *effector.method->declaration;
  ir::Method method = entries.describe(*effector.method);
  method.parameters[0].type = entries.context.cppTypes.lower(effector.message);
  entries.enter(method, declaration.getLocation(), [this, &effector, &declaration](ObjectBuilder &b, Code) {
    const bool isOwn = !declaration.getNonObjectParameter(0)->getType()->isLValueReferenceType() &&
                       b.context.traits.copiesPlainly(effector.message);
    EntryWriter::call(b, declaration, entries.object(b),
                      Object{b.parameter(1), effector.message, isOwn, isOwn});
  });
  kinds.push_back({&*effector.method, effector.message});
  entries.checked.effectors.push_back(std::move(method));
}

void MessageEntries::addOwnEffector(const MarkedMethod &operation) {
  const CXXMethodDecl &declaration = *operation.declaration;
  ir::Method method = entries.describe(operation);
  ir::Type &arguments = entries.context.types.add(ir::Kind::Record, method.name);
  for (const ir::Parameter &parameter : method.parameters)
    arguments.fields.push_back({parameter.name, parameter.type, false, false, parameter.location});
  method.parameters = {{"arguments", &arguments, ir::Role::Plain, method.location}};
  entries.enter(method, declaration.getLocation(), [this, &declaration](ObjectBuilder &b, Code) {
    std::vector<Object> all;
    for (const ParmVarDecl *parameter : givenParameters(declaration))
      all.push_back({b.field(b.parameter(1), static_cast<unsigned>(all.size())), valueType(*parameter)});
    EntryWriter::call(b, declaration, entries.object(b), all);
  });
  kinds.push_back({&operation, declaration.getNumNonObjectParams() == 1
                                   ? valueType(*declaration.getNonObjectParameter(0))
                                   : QualType()});
  entries.checked.effectors.push_back(std::move(method));
}

/// With no effector for a message as it was made, its source has to apply it as any other replica does.
void MessageEntries::addEncodedEffector(const MarkedEffector &effector) {
  const auto index = static_cast<unsigned>(kinds.size());
  const MarkedMethod &encode = entries.marked.messageCodecs.at(index).encode;
  ir::Method method = entries.describe(encode);
  method.isConst = false;
  method.parameters[0].type = entries.context.cppTypes.lower(effector.message);
  entries.enter(method, encode.declaration->getLocation(), [this, index](ObjectBuilder &b, Code result) {
    const ir::Class &checked = entries.checked;
    const ir::Codec &codec = checked.messageCodecs.at(index);
    Code encoded = b.spill(b.zero(codec.encode.result));
    Code decoded = b.spill(b.zero(checked.message));
    b.emit(b.call(*codec.encode.entry, {encoded, b.parameter(1)}));
    b.emit(b.call(*codec.decode.entry, {decoded, encoded}));
    for (unsigned i = 0; i < kinds.size(); ++i)
      if (kinds[i].taker && !kinds[i].isArguments())
        b.when(b.holds(decoded, i + 1),
               [&] { b.emit(b.call(*checked.effectors[i].entry, {result, b.alternative(decoded, i + 1)})); });
  });
  kinds.push_back({nullptr, effector.message});
  entries.checked.effectors.push_back(std::move(method));
}

/// Stores the message for the effector that takes `sent`: as it is, or else in a variant or as a base.
void MessageEntries::send(ObjectBuilder &b, Code result, const Object &sent, bool isDecoded) const {
  ClassContext &context = entries.context;
  auto deliver = [&](llvm::function_ref<bool(QualType)> takes) {
    for (unsigned i = 0; i < kinds.size(); ++i) {
      if (kinds[i].isArguments() || (isDecoded && !kinds[i].taker) || !takes(kinds[i].payload)) continue;
      b.store(result, b.variant(entries.checked.message, i + 1, b.read(b.convert(sent, kinds[i].payload))));
      return true;
    }
    return false;
  };
  if (deliver([&](QualType taken) { return b.sameType(taken, sent.type); })) return;
  Family family = context.stdlib.familyOf(sent.type);
  if (family == Family::Optional || family == Family::Variant)
    return forEachHeld(b, sent, [&](const Object &held) { send(b, result, held, isDecoded); });
  auto holdsIt = [&](QualType taken) {
    LibraryType library = context.stdlib.classify(taken);
    if (library.family == Family::String) return family == Family::String;
    return library.family == Family::Variant &&
           llvm::any_of(library.types, [&](QualType each) { return b.sameType(each, sent.type); });
  };
  if (deliver(holdsIt) || family == Family::Inert) return;
  bool slices = sent.type->isRecordType() && sent.type->getAsCXXRecordDecl()->isPolymorphic();
  if (slices ||
      !deliver([&](QualType taken) { return context.cppTypes.pathTo(sent.type, taken).has_value(); }))
    b.refuse("a message of type '" + context.cppTypes.nameOf(sent.type) + "'");
}

ir::Method MessageEntries::operation(unsigned call) {
  const MarkedMethod &marked = entries.marked.calls[call];
  const CXXMethodDecl &declaration = *marked.declaration;
  ir::Method method = entries.describe(marked);
  method.result = entries.checked.message;
  entries.enter(
      method, declaration.getLocation(), [=, this, &marked, &declaration](ObjectBuilder &b, Code result) {
        const ir::Type *message = entries.checked.message;
        const Object self = entries.object(b);
        const std::vector<Object> arguments = EntryWriter::arguments(b, declaration);
        EntryWriter::promise(b, marked, self, arguments);
        markConfigPostconditions(b, call, arguments);
        if (!marked.isEffector) {
          Object sent = EntryWriter::call(b, declaration, self, arguments);
          if (holdsKind(b.target(sent.pointer), {ir::Kind::Iterator, ir::Kind::Foreign}))
            b.refuse("a message that holds an iterator or a type with no model");
          sent.temporary = true;
          return send(b, result, sent, false);
        }
        auto index =
            static_cast<unsigned>(std::ranges::find(kinds, &marked, &Kind::taker) - kinds.begin()) + 1;
        std::vector<Code> fields;
        for (const Object &each : arguments) fields.push_back(b.read(each));
        Code sent = b.hold(b.variant(message, index, b.record(message->fields[index].type, fields)));
        EntryWriter::call(b, declaration, self, arguments);
        b.store(result, sent);
      });
  return method;
}

Object MessageEntries::payloadOf(ObjectBuilder &b, unsigned effector, Code taken) const {
  return {kinds[effector].isArguments() ? b.field(taken, 0) : taken, kinds[effector].payload};
}

void MessageEntries::receive(ObjectBuilder &b, Code result, unsigned effector, const Object &decoded) const {
  const ir::Type *message = entries.checked.message;
  if (holdsKind(b.target(decoded.pointer), {ir::Kind::Iterator, ir::Kind::Foreign}))
    b.refuse("a message that holds an iterator or a type with no model");
  if (kinds[effector].isArguments()) {
    Code argument = b.read(b.convert(decoded, kinds[effector].payload));
    return b.store(
        result, b.variant(message, effector + 1, b.record(message->fields[effector + 1].type, {argument})));
  }
  send(b, result, decoded, true);
  b.when(b.holds(result, 0), [&] { b.fail("what is decoded is no message", false); });
}

bool MessageEntries::fitsIn(QualType message, QualType wanted) const {
  const LibraryType library = entries.context.stdlib.classify(wanted);
  auto isIt = [&](QualType each) { return entries.context.ast.hasSameUnqualifiedType(each, message); };
  return accepts(wanted, message) || (library.family == Family::Variant && llvm::any_of(library.types, isIt));
}

bool MessageEntries::mayHold(QualType message, QualType wanted) const {
  const LibraryType library = entries.context.stdlib.classify(message);
  return (library.family == Family::Variant || library.family == Family::Optional) &&
         llvm::any_of(library.held(),
                      [&](QualType held) { return fitsIn(held, wanted) || mayHold(held, wanted); });
}

void MessageEntries::narrow(ObjectBuilder &b, const Object &message, QualType wanted,
                            llvm::function_ref<void(const Object &)> use) const {
  if (fitsIn(message.type, wanted))
    use(b.convert(message, wanted));
  else if (mayHold(message.type, wanted))
    forEachHeld(b, message, [&](const Object &held) { narrow(b, held, wanted, use); });
}

std::set<unsigned> MessageEntries::effectorsFor(QualType wanted) const {
  std::set<unsigned> found;
  for (unsigned i = 0; i < kinds.size(); ++i)
    if (QualType payload = kinds[i].payload;
        !payload.isNull() && (fitsIn(payload, wanted) || mayHold(payload, wanted)))
      found.insert(i);
  return found;
}

void MessageEntries::withMessage(ObjectBuilder &b, Code message, QualType wanted,
                                 llvm::function_ref<void(const Object &)> use) const {
  for (const unsigned i : effectorsFor(wanted))
    b.when(b.holds(message, i + 1),
           [&] { narrow(b, payloadOf(b, i, b.hold(b.alternative(message, i + 1))), wanted, use); });
}

ir::Method MessageEntries::conflict(const MarkedMethod &rule) {
  ir::Method method = entries.describe(rule);
  method.result = entries.context.types.boolean();
  for (ir::Parameter &parameter : method.parameters) parameter.type = entries.checked.message;
  const CXXMethodDecl &declaration = *rule.declaration;
  entries.enter(method, declaration.getLocation(), [this, &declaration](ObjectBuilder &b, Code result) {
    withMessage(b, b.parameter(1), valueType(*declaration.getNonObjectParameter(0)),
                [&](const Object &first) {
                  withMessage(b, b.parameter(2), valueType(*declaration.getNonObjectParameter(1)),
                              [&](const Object &second) {
                                b.store(result, b.test(b.apply(declaration, {first, second})));
                              });
                });
  });
  return method;
}

} // namespace crdt::frontend
