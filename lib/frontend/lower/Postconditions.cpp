#include "frontend/lower/Postconditions.h"

#include "frontend/lower/Declarations.h"
#include "frontend/lower/EntryWriter.h"
#include "frontend/lower/FunctionLowering.h"
#include "frontend/lower/Links.h"
#include "frontend/marks/DefinedMethods.h"
#include "ir/Footprint.h"

#include <clang/AST/ASTLambda.h>
#include <clang/AST/DeclCXX.h>
#include <clang/AST/Expr.h>
#include <llvm/ADT/MapVector.h>

#include <map>

namespace crdt::frontend {

using namespace clang;

namespace {

/// A marker is a Scope with this text. Its `names` hold the condition, and its `integer` is the call that it
/// binds, or `anyCall`. The call of the condition within it has the same text.
constexpr const char *postconditionMark = "ensure";
constexpr ir::Integer anyCall = -1;

bool isMarker(const ir::Node &node) { return node.op == ir::Op::Scope && node.text == postconditionMark; }

/// `write` gives the call of the condition. A refusal stays within the marker, so it spoils no other verdict.
void emitMarker(ObjectBuilder &b, ir::Integer call, std::string text, ir::Builder::Statements write) {
  ir::Node *marker = b.node(ir::Op::Scope, b.types.unit(), {b.block(write)});
  marker->index = b.label();
  marker->text = postconditionMark;
  marker->names = {std::move(text)};
  marker->integer = call;
  b.emit(marker);
}

/// `test` writes the condition, and is given copies of `named`.
void emitCondition(ObjectBuilder &b, Objects named,
                   const std::function<Code(ObjectBuilder &, Objects)> &test) {
  std::vector<ir::Slot> slots;
  std::vector<Code> values;
  for (const Object &each : named) {
    if (holdsLink(b.target(each.pointer)))
      b.refuse("a postcondition that names a '" + b.nameOf(each.type) + "'");
    slots.push_back({"", b.target(each.pointer)});
    values.push_back(b.read(each));
  }
  const auto generator = [outer = named.vec(), test](ObjectBuilder &inner) {
    std::vector<Object> copies;
    for (const Object &each : outer)
      copies.push_back({inner.slot(static_cast<unsigned>(copies.size())), each.type});
    inner.leave(test(inner, copies));
  };
  ir::Node *call = b.node(ir::Op::Call, b.types.boolean(), std::move(values));
  call->function = &b.context.functions.generate("postcondition", b.position, b.types.boolean(),
                                                 std::move(slots), generator);
  call->text = postconditionMark;
  b.emit(call);
}

/// A use of each parameter and local of `function` that the statement names.
void findNamedLocals(const Stmt *statement, const FunctionDecl &function,
                     llvm::MapVector<const ValueDecl *, const DeclRefExpr *> &found) {
  if (!statement) return;
  const auto *use = dyn_cast<DeclRefExpr>(statement);
  const ValueDecl *named = use && use->isNonOdrUse() == NOUR_None ? use->getDecl() : nullptr;
  const auto *variable = dyn_cast_or_null<VarDecl>(named);
  if ((isa_and_nonnull<BindingDecl>(named) || (variable && variable->hasLocalStorage())) &&
      named->getDeclContext()->Encloses(&function))
    found.insert({named, use});
  for (const Stmt *child : statement->children()) findNamedLocals(child, function, found);
}

Object checkedObject(ObjectBuilder &b) {
  return {b.field(b.replica(), 0), recordType(*b.context.marked.record)};
}

/// How often a run of a function may reach each node that is sought.
enum class Times : std::uint8_t { Once, Often };
using Reached = llvm::MapVector<Code, Times>;

class ReachFinder {
public:
  ReachFinder(const ir::Module &module, llvm::function_ref<bool(const ir::Node &)> isSought) {
    for (bool grew = true; grew;) {
      grew = false;
      for (const ir::Function &function : llvm::reverse(module.functions)) {
        Reached found;
        visit(*function.body, Times::Once, isSought, found);
        for (const auto &[node, times] : found) {
          const auto [known, isNew] = reached[&function].insert({node, times});
          grew = grew || isNew || known->second < times;
          known->second = std::max(known->second, times);
        }
      }
    }
  }

  const Reached &from(const ir::Function &function) { return reached[&function]; }

private:
  void visit(const ir::Node &node, Times times, llvm::function_ref<bool(const ir::Node &)> isSought,
             Reached &found) {
    const auto note = [&](Code sought, Times within) {
      const auto [known, isNew] = found.insert({sought, std::max(times, within)});
      if (!isNew) known->second = Times::Often;
    };
    if (isSought(node)) return note(&node, Times::Once);
    if (node.op == ir::Op::Call)
      for (const auto &[sought, within] : reached[node.function]) note(sought, within);
    for (Code operand : node.operands)
      visit(*operand, node.op == ir::Op::Loop ? Times::Often : times, isSought, found);
  }

  std::map<const ir::Function *, Reached> reached;
};

/// Copies functions, and those that they call, with one more parameter at the end: a pointer to what has been
/// captured. Each marker keeps its values there, if it is one of `captured`.
class CapturingCopier {
public:
  using Test = std::function<bool(const ir::Function &)>;

  /// `differs` says which functions need a copy. In those, promises are left out unless `keepsPromises`.
  CapturingCopier(ir::TypeTable &types, const ir::Type *captures, llvm::ArrayRef<Code> captured,
                  bool keepsPromises, Test differs)
      : types(types), captures(captures), captured(captured), keepsPromises(keepsPromises),
        differs(std::move(differs)) {}

  Code call(ir::Builder &b, const ir::Function &function, std::vector<Code> arguments, Code place) {
    if (!differs(function)) return b.call(function, std::move(arguments));
    arguments.push_back(place);
    return b.call(copyOf(function), std::move(arguments));
  }

private:
  const ir::Function &copyOf(const ir::Function &original) {
    const ir::Function *&known = copies[&original];
    if (known) return *known;
    ir::Function &copy = types.module.functions.emplace_back(original);
    known = &copy;
    copy.name += " for a postcondition";
    copy.slots.insert(copy.slots.begin() + copy.parameters++, {"captures", types.pointer(captures)});
    ir::Builder b(types, copy);
    copy.body = rewrite(b, *original.body, std::nullopt);
    return copy;
  }

  static Code placeOfCaptures(ir::Builder &b) { return b.load(b.slot(b.function.parameters - 1)); }

  /// `field` is that of the marker around the node, if any.
  Code rewrite(ir::Builder &b, const ir::Node &node, std::optional<unsigned> field) {
    if (isMarker(node)) {
      if (!llvm::is_contained(captured, &node)) return b.block({});
      field = static_cast<unsigned>(llvm::find(captured, &node) - captured.begin());
    }
    if (node.op == ir::Op::Require && !keepsPromises) return b.block({});
    std::vector<Code> operands;
    for (Code operand : node.operands) operands.push_back(rewrite(b, *operand, field));
    b.position = node.position;
    if (field && node.op == ir::Op::Call && node.text == postconditionMark)
      return b.block([&] { keep(b, b.field(placeOfCaptures(b), *field), std::move(operands)); });
    if (node.op == ir::Op::Call) return call(b, *node.function, std::move(operands), placeOfCaptures(b));
    ir::Node &copy = types.module.nodes.emplace_back(node);
    copy.operands = std::move(operands);
    if (isMarker(copy)) copy.text.clear();
    if (copy.op == ir::Op::Local && copy.index + 1 >= b.function.parameters) ++copy.index;
    return &copy;
  }

  static void keep(ir::Builder &b, Code place, std::vector<Code> values) {
    const ir::Type *type = b.target(place);
    if (type->kind == ir::Kind::Sequence)
      b.append(place, b.record(type->element, std::move(values)));
    else
      b.store(place, b.variant(type, 1, b.record(type->fields[1].type, std::move(values))));
  }

  ir::TypeTable &types;
  const ir::Type *captures;
  llvm::ArrayRef<Code> captured;
  bool keepsPromises;
  Test differs;
  std::map<const ir::Function *, const ir::Function *> copies;
};

/// The condition that a marker calls. Null if the values that it names could not be lowered.
const ir::Function *conditionIn(const ir::Node &node) {
  if (node.op == ir::Op::Call && node.text == postconditionMark) return node.function;
  for (Code operand : node.operands)
    if (const ir::Function *found = conditionIn(*operand)) return found;
  return nullptr;
}

class PostconditionExtractor {
public:
  explicit PostconditionExtractor(ClassContext &context)
      : types(context.types), checked(*context.marked.checked), markers(checked.module, isMarker),
        promises(checked.module, [](const ir::Node &node) { return node.op == ir::Op::Require; }) {}

  /// Gives a postcondition for each statement that a call reaches. A statement may have been lowered twice.
  std::vector<ir::Postcondition> postconditionsOf(unsigned call, bool appliesOwnMessage) {
    std::map<ir::Location, Reached> statements;
    for (const auto &[marker, times] : markers.from(*checked.calls[call].entry))
      if (marker->integer == anyCall || marker->integer == call)
        statements[checked.module.locate(marker->position)].insert({marker, times});
    std::vector<ir::Postcondition> found;
    for (const auto &[location, reached] : statements) {
      const ir::Type *captures = layOut(reached);
      const auto captured = llvm::to_vector_of<Code>(llvm::make_first_range(reached));
      found.push_back({call, location, reached.front().first->names.front(),
                       capture(checked.calls[call], captures, captured, appliesOwnMessage),
                       holds(checked.calls[call], location, captures, captured)});
    }
    return found;
  }

private:
  /// A field for each marker: the values that it names, or a list of them if it may be reached again.
  const ir::Type *layOut(const Reached &reached) {
    ir::Type &captures = types.add(ir::Kind::Record, "captures " + std::to_string(++layouts));
    for (const auto &[marker, times] : reached) {
      ir::Type &values = types.add(ir::Kind::Record, "values " + std::to_string(++layouts));
      if (const ir::Function *condition = conditionIn(*marker))
        for (unsigned i = 0; i < condition->parameters; ++i)
          values.fields.push_back({"value" + std::to_string(i + 1), condition->slots[i].type});
      captures.fields.push_back(
          {"reached" + std::to_string(captures.fields.size() + 1),
           times == Times::Once ? types.optional(&values) : types.sequence(ir::Flavour::Vector, &values)});
    }
    return &captures;
  }

  void enter(ir::Method &method, const std::string &role, ir::Position position,
             llvm::function_ref<void(ir::Builder &, const std::vector<Code> &parameters)> body) {
    ir::Function &entry = checked.module.functions.emplace_back(
        ir::Function{role + " " + method.name, position, {{"result", types.pointer(method.result)}}});
    for (const ir::Parameter &parameter : method.parameters)
      entry.slots.push_back({parameter.name, types.pointer(parameter.type)});
    entry.parameters = static_cast<unsigned>(entry.slots.size());
    entry.result = types.unit();
    ir::Builder b(types, entry);
    std::vector<Code> parameters;
    for (unsigned i = 0; i < entry.parameters; ++i) parameters.push_back(b.load(b.slot(i)));
    entry.body = b.block([&] { body(b, parameters); });
    method.entry = &entry;
  }

  ir::Method capture(ir::Method method, const ir::Type *captures, llvm::ArrayRef<Code> captured,
                     bool appliesOwnMessage) {
    const ir::Function &call = *method.entry;
    const ir::Type *returned = std::exchange(method.result, captures);
    method.isConst = method.returnsDelta = method.isEffector = false;
    CapturingCopier inCall(types, captures, captured, true, [&](const ir::Function &function) {
      return llvm::any_of(captured, [&](Code marker) { return markers.from(function).contains(marker); });
    });
    CapturingCopier onDelivery(types, captures, {}, false, [&](const ir::Function &function) {
      return !promises.from(function).empty();
    });
    enter(method, "capture", call.position, [&](ir::Builder &b, const std::vector<Code> &parameters) {
      std::vector<Code> arguments = parameters;
      Code message = arguments.front() = b.spill(b.zero(returned));
      b.emit(inCall.call(b, call, arguments, parameters.front()));
      for (unsigned i = 0; !appliesOwnMessage && i < checked.effectors.size(); ++i)
        b.when(b.holds(message, i + 1), [&] {
          b.emit(onDelivery.call(b, *checked.effectors[i].entry,
                                 {b.declare(types.unit()), b.alternative(message, i + 1)},
                                 parameters.front()));
        });
    });
    return method;
  }

  ir::Method holds(const ir::Method &call, const ir::Location &location, const ir::Type *captures,
                   llvm::ArrayRef<Code> captured) {
    ir::Method method{call.name, location, location, {{"captures", captures}}, types.boolean()};
    method.isConst = true;
    enter(method, "holds after", captured.front()->position,
          [&](ir::Builder &b, const std::vector<Code> &parameters) {
            for (auto [index, marker] : llvm::enumerate(captured))
              if (const ir::Function *condition = conditionIn(*marker))
                leaveIfFalse(b, *condition, b.field(parameters[1], static_cast<unsigned>(index)));
            b.store(parameters[0], b.boolean(true));
          });
    return method;
  }

  static void leaveIfFalse(ir::Builder &b, const ir::Function &condition, Code place) {
    const auto test = [&](Code values) {
      std::vector<Code> arguments;
      for (unsigned i = 0; i < condition.parameters; ++i) arguments.push_back(b.load(b.field(values, i)));
      b.when(b.negate(b.call(condition, arguments)), [&] { b.leave(b.unit()); });
    };
    if (b.target(place)->kind == ir::Kind::Sequence)
      b.walk(place, [&](Code iterator, unsigned) { test(b.element(iterator)); });
    else
      b.when(b.holds(place, 1), [&] { test(b.alternative(place, 1)); });
  }

  ir::TypeTable &types;
  ir::Class &checked;
  ReachFinder markers, promises;
  unsigned layouts = 0;
};

} // namespace

void markPostcondition(ObjectBuilder &b, const Expr &condition, std::string text) {
  const FunctionFrame &frame = b.lowering.frame;
  const MarkedClass &marked = b.context.marked;
  const FunctionDecl *written = frame.declaration;
  while (written && isLambdaCallOperator(written))
    written = dyn_cast<FunctionDecl>(getLambdaAwareParentOfDeclContext(const_cast<FunctionDecl *>(written)));
  const auto *method = dyn_cast_or_null<CXXMethodDecl>(written);
  const bool isDefined = method && isDefinedInConfig(*method);
  const QualType owner = method ? recordType(*method->getParent()) : QualType();
  // Another checked class is plain code here, and is checked on its own.
  if (!written || (method && !isDefined && !b.context.cppTypes.pathTo(recordType(*marked.record), owner)))
    return;
  const auto call = llvm::find_if(marked.calls, [&](const MarkedMethod &each) {
    return each.declaration->getCanonicalDecl() == written->getCanonicalDecl();
  });
  llvm::MapVector<const ValueDecl *, const DeclRefExpr *> locals;
  findNamedLocals(&condition, *frame.declaration, locals);
  // An explicit object parameter stands for the replica as the call leaves it, just as `this` does.
  const ParmVarDecl *self =
      method && method->isExplicitObjectMemberFunction() ? method->getParamDecl(0) : nullptr;
  locals.erase(self);
  const auto test = [&condition, locals, self, method, owner,
                     function = frame.declaration](ObjectBuilder &inner, Objects copies) {
    FunctionFrame &own = inner.lowering.frame;
    own.declaration = function;
    for (auto [local, copy] : llvm::zip(locals, copies)) own.variables[local.first] = copy.pointer;
    if (self)
      own.variables[self] = inner.convert(checkedObject(inner), valueType(*self)).pointer;
    else if (method && !method->isStatic())
      own.thisPointer = inner.convert(receiverOf(inner, *method, checkedObject(inner)), owner).pointer;
    return inner.lowering.expressions.value(&condition);
  };
  const auto capture = [&] {
    std::vector<Object> named;
    for (const auto &[local, use] : locals) named.push_back(b.lowering.expressions.object(use));
    emitCondition(b, named, test);
  };
  emitMarker(b, call == marked.calls.end() ? anyCall : call - marked.calls.begin(), std::move(text), [&] {
    const bool refersToSelf = self && self->getType()->isReferenceType() && frame.variables.contains(self);
    Code object = refersToSelf ? frame.variables.at(self) : frame.thisPointer;
    if (!object || isDefined) return capture();
    // The method may be running on a delta, or on a member of the same class.
    b.when(b.equal(object, b.convert(checkedObject(b), refersToSelf ? valueType(*self) : owner).pointer),
           capture);
  });
}

void markConfigPostconditions(ObjectBuilder &b, unsigned call, Objects arguments) {
  for (const ConfigCondition &condition : b.context.marked.calls[call].postconditions) {
    const ObjectBuilder::AtSource here(
        b, cast<CompoundStmt>(condition.test->getBody())->body_front()->getBeginLoc());
    emitMarker(b, call, condition.text, [&] {
      emitCondition(b, arguments, [&condition](ObjectBuilder &inner, Objects copies) {
        return EntryWriter::test(inner, condition, checkedObject(inner), copies);
      });
    });
  }
}

void extractPostconditions(ClassContext &context) {
  ir::Class &checked = *context.marked.checked;
  // Each marker is taken out of the code, and put back only while it is copied.
  std::vector<std::pair<ir::Node *, ir::Node>> markers;
  for (ir::Node &node : checked.module.nodes)
    if (isMarker(node)) markers.emplace_back(&node, node);
  if (markers.empty()) return;
  const auto erase = [&] {
    for (auto &[place, marker] : markers) *place = {ir::Op::Block, marker.type, marker.position};
  };
  erase();
  std::vector<bool> appliesOwnMessage;
  const ir::Footprints footprints(checked);
  for (const ir::Method &call : checked.calls)
    appliesOwnMessage.push_back(checked.style != ir::Style::Operation || footprints.appliesOwnMessage(call));
  for (auto &[place, marker] : markers) *place = marker;

  PostconditionExtractor extractor(context);
  for (unsigned call = 0; call < checked.calls.size(); ++call)
    llvm::append_range(checked.postconditions, extractor.postconditionsOf(call, appliesOwnMessage[call]));
  erase();
}

} // namespace crdt::frontend
