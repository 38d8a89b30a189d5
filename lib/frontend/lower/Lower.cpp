// The entry wrappers through which the engines call marked methods.
#include "frontend/lower/Lower.h"

#include "frontend/lower/ClassContext.h"
#include "frontend/lower/Declarations.h"
#include "frontend/lower/FunctionLowering.h"
#include "frontend/lower/Links.h"
#include "frontend/lower/ObjectBuilder.h"
#include "frontend/lower/OwnOperators.h"
#include "frontend/lower/QueryAnswers.h"
#include "frontend/parse/Locations.h"
#include "ir/Wrapping.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclCXX.h>
#include <clang/Basic/SourceManager.h>

namespace crdt::frontend {

using namespace clang;

namespace {

QualType valueType(const ParmVarDecl &parameter) {
  return parameter.getType().getNonReferenceType().getUnqualifiedType();
}

bool isOutput(const ParmVarDecl *parameter) {
  return parameter->getType()->isLValueReferenceType() &&
         !parameter->getType()->getPointeeType().isConstQualified();
}

/// Runs `use` on each object that an optional or a variant may hold.
void forEachHeld(ObjectBuilder &b, const Object &whole, llvm::function_ref<void(const Object &)> use) {
  LibraryType library = b.context.stdlib.classify(whole.type);
  unsigned index = library.family == Family::Optional ? 1 : 0;
  for (QualType held : library.held()) {
    b.when(b.holds(whole.pointer, index),
           [&] { use(whole.part(b.hold(b.alternative(whole.pointer, index)), held)); });
    ++index;
  }
}

class EntryWrappers {
public:
  EntryWrappers(const MarkedClass &marked, const DefinitionFinder &definitions, const StandardLibrary &stdlib)
      : marked(marked), checked(*marked.checked), context(marked, definitions, stdlib),
        own(recordType(*marked.record)) {}

  void lower() {
    checked.state = &context.state;
    if (checked.style == ir::Style::Operation) addEffectors();
    for (const MarkedMethod &call : marked.calls)
      checked.calls.push_back(checked.style == ir::Style::Operation ? operation(call) : update(call));
    if (marked.merge) {
      checked.merges = {merge(*marked.merge)};
      checked.stateRoute.emplace();
      for (auto [index, call] : llvm::enumerate(checked.calls))
        if (call.returnsDelta) checked.deltaRoutes[static_cast<unsigned>(index)] = {};
    }
    for (const MarkedMethod &each : marked.queries) checked.queries.push_back(query(each));
    for (const MarkedMethod &each : marked.invariants) checked.invariants.push_back(invariant(each));
    for (const MarkedMethod &each : marked.conflicts) checked.conflicts.push_back(conflict(each));
    checked.constructor = constructor();
    context.functions.finish();
    context.textViews.refuseStaleUses(checked);
  }

private:
  using Run = std::function<void(ObjectBuilder &, Code result)>;

  ir::Method describe(const MarkedMethod &method) {
    const CXXMethodDecl &declaration = *method.declaration;
    ir::Method made;
    made.name = declaration.getNameAsString();
    made.location = locate(declaration);
    made.start = locate(context.ast.getSourceManager(), declaration.getBeginLoc());
    made.isEffector = method.isEffector;
    made.isConst = declaration.isConst();
    made.returnsDelta = method.returnsDelta;
    made.result = context.types.unit();
    for (auto [index, parameter] : llvm::enumerate(declaration.parameters()))
      made.parameters.push_back({parameter->getNameAsString(), context.cppTypes.lower(valueType(*parameter)),
                                 index < method.roles.size() ? method.roles[index] : ir::Role::Plain,
                                 locate(context.ast.getSourceManager(), parameter->getBeginLoc())});
    for (auto [index, parameter] : llvm::enumerate(made.parameters))
      if (parameter.role != ir::Role::Plain || isKey(method, index))
        addOwnOperators(context, parameter, *declaration.getParamDecl(index));
    return made;
  }

  bool isKey(const MarkedMethod &method, std::size_t parameter) const {
    return llvm::any_of(checked.coordination.keys, [&](const auto &key) {
      return &marked.calls[key.first] == &method && key.second == parameter;
    });
  }

  ir::Function &enter(ir::Method &method, SourceLocation location, Run run, bool isOpen = false) {
    std::vector<ir::Slot> slots = {{"result", context.types.pointer(method.result)}};
    for (const ir::Parameter &parameter : method.parameters)
      slots.push_back({parameter.name, context.types.pointer(parameter.type)});
    auto generate = isOpen ? &FunctionQueue::generateOpen : &FunctionQueue::generate;
    ir::Function &entry = (context.functions.*generate)(
        "entry " + method.name, context.locate(location), context.types.unit(), std::move(slots),
        [run = std::move(run)](ObjectBuilder &b) { run(b, b.parameter(0)); });
    method.entry = &entry;
    return entry;
  }

  Object object(ObjectBuilder &b) const { return {b.field(b.replica(), 0), own}; }

  /// The object, if the method takes one, then the entry's arguments.
  std::vector<Object> operands(ObjectBuilder &b, const CXXMethodDecl &method) const {
    std::vector<Object> all;
    if (!method.isStatic()) all.push_back(object(b));
    for (auto [index, parameter] : llvm::enumerate(method.parameters()))
      all.push_back(argument(b, *parameter, index));
    return all;
  }

  static Object argument(ObjectBuilder &b, const ParmVarDecl &parameter, std::size_t index) {
    Object given{b.parameter(static_cast<unsigned>(index) + 1), valueType(parameter)};
    const ir::Type *type = b.target(given.pointer);
    if (holdsLink(type) || type == b.context.cppTypes.codePointer() ||
        b.context.stdlib.familyOf(given.type) == Family::Function)
      b.refuse("a parameter of type '" + b.nameOf(given.type) + "'");
    given.expiring = given.temporary =
        !b.context.traits.copiesPlainly(given.type) ? false : !parameter.getType()->isLValueReferenceType();
    return given;
  }

  void promise(ObjectBuilder &b, const MarkedMethod &method, std::vector<Object> arguments) const {
    if (!method.promise) return;
    for (Object &each : arguments) each = each.lvalue();
    if (method.declaration->isStatic()) arguments.insert(arguments.begin(), object(b));
    Code isKept = b.contain(b.types.boolean(), [&] { return b.test(b.apply(*method.promise, arguments)); });
    ir::Node *required = b.node(ir::Op::Require, b.types.unit(), {isKept});
    required->text = method.promiseText;
    b.emit(required);
  }

  void addEffectors() {
    ir::Type &message = context.types.add(ir::Kind::Variant, "message");
    checked.message = &message;
    message.fields.push_back({"none", context.types.unit()});
    for (const MarkedMethod &each : marked.effectors) {
      ir::Method method = describe(each);
      message.fields.push_back({method.name, method.parameters[0].type});
      takers.push_back(&each);
      enter(method, each.declaration->getLocation(), [this, &each](ObjectBuilder &b, Code) {
        const ParmVarDecl &taken = *each.declaration->getParamDecl(0);
        bool isOwn =
            !taken.getType()->isLValueReferenceType() && context.traits.copiesPlainly(valueType(taken));
        std::vector<Object> all = {object(b), {b.parameter(1), valueType(taken), isOwn, isOwn}};
        b.apply(*each.declaration, Objects(all).drop_front(each.declaration->isStatic() ? 1 : 0));
      });
      checked.effectors.push_back(std::move(method));
    }
    for (const MarkedMethod &each : marked.calls) {
      if (!each.isEffector) continue;
      ir::Method method = describe(each);
      ir::Type &arguments = context.types.add(ir::Kind::Record, method.name);
      for (const ir::Parameter &parameter : method.parameters)
        arguments.fields.push_back({parameter.name, parameter.type, false, false, parameter.location});
      message.fields.push_back({method.name, &arguments});
      takers.push_back(&each);
      method.parameters = {{"arguments", &arguments, ir::Role::Plain, method.location}};
      enter(method, each.declaration->getLocation(), [this, &each](ObjectBuilder &b, Code) {
        std::vector<Object> all = {object(b)};
        for (const ParmVarDecl *parameter : each.declaration->parameters())
          all.push_back(
              {b.field(b.parameter(1), static_cast<unsigned>(all.size() - 1)), valueType(*parameter)});
        b.apply(*each.declaration, all);
      });
      checked.effectors.push_back(std::move(method));
    }
  }

  /// Stores the message for the effector that takes `sent`: as it is, or else in a variant or as a base.
  void send(ObjectBuilder &b, Code result, const Object &sent) {
    auto deliver = [&](llvm::function_ref<bool(QualType)> takes) {
      for (unsigned i = 0; i < marked.effectors.size(); ++i) {
        QualType taken = valueType(*marked.effectors[i].declaration->getParamDecl(0));
        if (!takes(taken)) continue;
        b.store(result, b.variant(checked.message, i + 1, b.read(b.convert(sent, taken))));
        return true;
      }
      return false;
    };
    if (deliver([&](QualType taken) { return b.sameType(taken, sent.type); })) return;
    Family family = context.stdlib.familyOf(sent.type);
    if (family == Family::Optional || family == Family::Variant)
      return forEachHeld(b, sent, [&](const Object &held) { send(b, result, held); });
    auto holdsIt = [&](QualType taken) {
      LibraryType library = context.stdlib.classify(taken);
      return library.family == Family::Variant &&
             llvm::any_of(library.types, [&](QualType each) { return b.sameType(each, sent.type); });
    };
    if (deliver(holdsIt) || family == Family::Inert) return;
    bool slices = sent.type->isRecordType() && sent.type->getAsCXXRecordDecl()->isPolymorphic();
    if (slices ||
        !deliver([&](QualType taken) { return context.cppTypes.pathTo(sent.type, taken).has_value(); }))
      b.refuse("a message of type '" + context.cppTypes.nameOf(sent.type) + "'");
  }

  ir::Method operation(const MarkedMethod &call) {
    ir::Method method = describe(call);
    method.result = checked.message;
    enter(method, call.declaration->getLocation(), [this, &call](ObjectBuilder &b, Code result) {
      std::vector<Object> all = operands(b, *call.declaration);
      promise(b, call, all);
      if (!call.isEffector) {
        Object sent = b.apply(*call.declaration, all);
        if (holdsKind(b.target(sent.pointer), {ir::Kind::Iterator, ir::Kind::Foreign}))
          b.refuse("a message that holds an iterator or a type with no model");
        sent.temporary = true;
        return send(b, result, sent);
      }
      auto index = static_cast<unsigned>(llvm::find(takers, &call) - takers.begin()) + 1;
      std::vector<Code> fields;
      for (const Object &each : llvm::drop_begin(all)) fields.push_back(b.read(each));
      Code message =
          b.hold(b.variant(checked.message, index, b.record(checked.message->fields[index].type, fields)));
      b.apply(*call.declaration, all);
      b.store(result, message);
    });
    return method;
  }

  ir::Method update(const MarkedMethod &call) {
    ir::Method method = describe(call);
    if (call.returnsDelta) method.result = checked.object();
    enter(method, call.declaration->getLocation(), [this, &call](ObjectBuilder &b, Code result) {
      std::vector<Object> all = operands(b, *call.declaration);
      promise(b, call, all);
      if (!call.returnsDelta) return static_cast<void>(b.apply(*call.declaration, all));
      QualType returned = call.declaration->getReturnType(), type = returned.getNonReferenceType();
      // A delta of a base class's type is sent as that part of an otherwise empty object.
      QualType part =
          context.cppTypes.pathTo(own, type) ? type : valueType(*marked.merge->declaration->getParamDecl(0));
      Code place = b.upcast(result, own, part);
      bool inPlace = b.sameType(part, type) && context.cppTypes.livesInPlace(returned);
      Object delta = b.apply(*call.declaration, all, inPlace ? place : nullptr);
      if (inPlace) return;
      if (context.cppTypes.mayReferToItself(part))
        b.refuse("a delta returned by reference that may point into itself");
      b.store(place, b.load(b.upcast(delta.pointer, type, part)));
    });
    return method;
  }

  ir::Method merge(const MarkedMethod &merging) {
    ir::Method method = describe(merging);
    method.parameters[0].type = checked.object();
    const CXXMethodDecl &declaration = *merging.declaration;
    enter(method, declaration.getLocation(), [this, &declaration](ObjectBuilder &b, Code) {
      Object other{b.parameter(1), own};
      QualType taken = declaration.getParamDecl(0)->getType();
      if (taken->isPointerType()) other = b.keep(other.pointer, b.pointerTo(own));
      Object merged = b.apply(declaration, {object(b), other});
      if (!declaration.isConst()) return;
      Object state = b.convert(object(b), merged.type);
      if (context.cppTypes.mayReferToItself(merged.type)) return b.assign(state, merged);
      b.store(state.pointer, b.read(merged));
    });
    return method;
  }

  /// A class's own iterator stands for its target, as the library's does; a view stands for its elements.
  Code answer(ObjectBuilder &b, const Object &returned, QualType &type) const {
    type = returned.type;
    if (context.stdlib.familyOf(type) == Family::View) {
      Code list = nullptr;
      Code fill = b.block([&] {
        context.stdlib.forEach(b, returned.lvalue(), [&](const Object &element, unsigned) {
          if (answerComparison(b.context, element.type, b.lower(element.type), b.position))
            b.refuse("this view");
          Code item = answerOf(b, element);
          list = b.declare(b.types.sequence(ir::Flavour::Vector, item->type));
          b.append(list, item);
        });
      });
      if (!list) b.refuse("an answer of type '" + b.nameOf(type) + "'");
      b.clear(list);
      b.emit(fill);
      return b.load(list);
    }
    OverloadResolver &overloads = b.context.overloads;
    bool isOwnIterator = type->isRecordType() && context.stdlib.familyOf(type) == Family::None &&
                         holdsLink(b.lower(type)) && overloads.unary(UO_Deref, overloads.placeholder(type)) &&
                         overloads.unary(UO_PreInc, overloads.placeholder(type.getUnqualifiedType()));
    if (!isOwnIterator) return answerOf(b, returned);
    Code isEnd = b.hold(b.compare(
        BO_EQ, returned, b.callMember(type.isConstQualified() ? object(b).constant() : object(b), "end")));
    Code target = b.compute([&] {
      Object element = b.unary(UO_Deref, returned);
      type = b.pointerTo(element.type);
      return answerOf(b, element);
    });
    const ir::Type *optional = b.types.optional(target->type);
    return b.select(isEnd, b.zero(optional), b.variant(optional, 1, target));
  }

  /// The type of a query's answer is known only when its entry has been written, so that happens at once.
  ir::Method query(const MarkedMethod &asked) {
    ir::Method method = describe(asked);
    const CXXMethodDecl &declaration = *asked.declaration;
    ir::Function &entry = enter(method, declaration.getLocation(), [&](ObjectBuilder &b, Code) {
      std::vector<Object> all = operands(b, declaration);
      // What a query writes to a stream that it is given is no log, but part of its answer.
      for (Object &given : all)
        if (context.stdlib.classify(given.type).name == "basic_ostream")
          given.pointer = b.spill(b.zero(context.cppTypes.stringStream()));
      QualType type;
      Code result = b.hold(answer(b, b.apply(declaration, all), type));
      // What it leaves in a parameter is part of its answer.
      std::vector<Code> parts = {result};
      for (auto [given, parameter] :
           llvm::zip(llvm::ArrayRef(all).take_back(declaration.getNumParams()), declaration.parameters()))
        if (isOutput(parameter)) parts.push_back(b.read(given));
      method.sameAnswer = answerComparison(context, type, result->type, b.position);
      if (parts.size() > 1) {
        for (const ParmVarDecl *parameter : declaration.parameters())
          if (isOutput(parameter) && (method.sameAnswer || answerComparison(context, valueType(*parameter),
                                                                            result->type, b.position)))
            b.refuse("an output parameter beside a type with its own '=='");
        result = b.tupleOf(parts);
      }
      method.result = result->type;
      b.function.slots[0].type = b.types.pointer(method.result);
      b.store(b.parameter(0), result);
    });
    context.functions.writeNow(entry);
    return method;
  }

  ir::Method invariant(const MarkedMethod &kept) {
    ir::Method method = describe(kept);
    method.result = context.types.boolean();
    enter(method, kept.declaration->getLocation(), [this, &kept](ObjectBuilder &b, Code result) {
      b.store(result, b.test(b.apply(*kept.declaration, operands(b, *kept.declaration))));
    });
    return method;
  }

  /// Runs `use` if `message` is, holds, or fits in a `wanted`.
  void narrow(ObjectBuilder &b, const Object &message, QualType wanted,
              llvm::function_ref<void(const Object &)> use) {
    LibraryType library = context.stdlib.classify(wanted);
    auto isIt = [&](QualType each) { return b.sameType(each, message.type); };
    if (context.cppTypes.pathTo(message.type, wanted) ||
        (library.family == Family::Variant && llvm::any_of(library.types, isIt)))
      return use(b.convert(message, wanted));
    if (context.stdlib.familyOf(message.type) == Family::Variant ||
        context.stdlib.familyOf(message.type) == Family::Optional)
      forEachHeld(b, message, [&](const Object &held) { narrow(b, held, wanted, use); });
  }

  void withMessage(ObjectBuilder &b, Code message, QualType wanted,
                   llvm::function_ref<void(const Object &)> use) {
    for (unsigned i = 0; i < takers.size(); ++i) {
      const CXXMethodDecl &taker = *takers[i]->declaration;
      if (taker.getNumParams() != 1) continue;
      b.when(b.holds(message, i + 1), [&] {
        Code held = b.hold(b.alternative(message, i + 1));
        narrow(b, {takers[i]->isEffector ? b.field(held, 0) : held, valueType(*taker.getParamDecl(0))},
               wanted, use);
      });
    }
  }

  ir::Method conflict(const MarkedMethod &rule) {
    ir::Method method = describe(rule);
    method.result = context.types.boolean();
    for (ir::Parameter &parameter : method.parameters) parameter.type = checked.message;
    const CXXMethodDecl &declaration = *rule.declaration;
    enter(method, declaration.getLocation(), [this, &declaration](ObjectBuilder &b, Code result) {
      withMessage(b, b.parameter(1), valueType(*declaration.getParamDecl(0)), [&](const Object &first) {
        withMessage(b, b.parameter(2), valueType(*declaration.getParamDecl(1)), [&](const Object &second) {
          b.store(result, b.test(b.apply(declaration, {first, second})));
        });
      });
    });
    return method;
  }

  /// Nothing is known of how long the text lasts that a caller's string_view shows.
  bool keepsTextView(QualType type) {
    llvm::SmallVector<QualType> seen = {type};
    for (std::size_t i = 0; i < seen.size(); ++i)
      for (QualType part : context.traits.partsOf(seen[i]))
        if (!llvm::is_contained(seen, part.getCanonicalType())) seen.push_back(part.getCanonicalType());
    return llvm::any_of(
        seen, [&](QualType part) { return context.stdlib.classify(part).name == "basic_string_view"; });
  }

  ir::Method constructor() {
    const MarkedMethod &chosen = marked.constructor;
    ir::Method method;
    if (chosen.declaration) method = describe(chosen);
    method.name = marked.record->getNameAsString();
    method.result = context.types.unit();
    if (method.location.line == 0) method.location = method.start = checked.location;
    std::vector<bool> isListed;
    std::vector<ir::Parameter> all = std::exchange(method.parameters, {});
    for (auto [index, parameter] : llvm::enumerate(all)) {
      isListed.push_back(parameter.role != ir::Role::Plain ||
                         !chosen.declaration->getParamDecl(index)->hasDefaultArg());
      if (isListed.back()) method.parameters.push_back(parameter);
    }
    auto run = [this, &chosen, isListed](ObjectBuilder &b, Code) {
      if (keepsTextView(own)) b.refuse("a string_view that the object keeps");
      context.statics.initializeAll(b);
      if (!chosen.declaration) return;
      std::vector<Object> arguments = {object(b)};
      unsigned listed = 0;
      for (auto [index, parameter] : llvm::enumerate(chosen.declaration->parameters())) {
        if (!isListed[index] && parameter->hasUninstantiatedDefaultArg()) b.refuse("this default argument");
        arguments.push_back(isListed[index] ? argument(b, *parameter, listed++)
                                            : b.lowering.expressions.object(parameter->getDefaultArg()));
      }
      promise(b, chosen, arguments);
      b.apply(*chosen.declaration, arguments);
    };
    enter(method, chosen.declaration ? chosen.declaration->getLocation() : marked.record->getLocation(), run,
          true);
    return method;
  }

  const MarkedClass &marked;
  ir::Class &checked;
  ClassContext context;
  QualType own;
  std::vector<const MarkedMethod *> takers; ///< The method behind each effector.
};

} // namespace

void lowerClass(const MarkedClass &marked, const DefinitionFinder &definitions,
                const StandardLibrary &stdlib) {
  EntryWrappers(marked, definitions, stdlib).lower();
  ir::markWrapping(marked.checked->module);
}

} // namespace crdt::frontend
