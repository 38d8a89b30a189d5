#include "ir/Builder.h"

#include "ir/Builtins.h"

#include <llvm/ADT/STLExtras.h>

#include <algorithm>
#include <utility>

namespace crdt::ir {
namespace {

/// Whether the operation goes through the pointer that is its first operand.
bool followsPointer(Op op) {
  using enum Op;
  return llvm::is_contained({Release,    Field,      IsFieldOf,  Enclosing, Which,     Alternative,
                             Load,       Store,      Begin,      End,       Size,      Relocate,
                             Find,       LowerBound, UpperBound, Insert,    Subscript, Sort,
                             IteratorAt, IteratorTo, Restated,   Avoiding},
                            op);
}

Integer wrapInto(const Type *type, Integer value) {
  Integer modulus = Integer{1} << type->bits;
  value &= modulus - 1;
  return value > type->highest() ? value - modulus : value;
}

} // namespace

/// Collects statements apart from those emitted so far.
class Builder::Nested {
public:
  explicit Nested(Builder &builder) : builder(builder), outer(std::exchange(builder.statements, {})) {}
  Nested(const Nested &) = delete;
  Nested &operator=(const Nested &) = delete;
  ~Nested() { builder.statements = std::move(outer); }

private:
  Builder &builder;
  std::vector<Code> outer;
};

Builder::Builder(TypeTable &types, Function &function)
    : types(types), function(function), position(function.position) {}

void Builder::refuse(std::string construct) const { throw Refusal{std::move(construct), position}; }

void Builder::expect(Code operand, Kind kind) const {
  if (!operand) refuse("this use of a braced list");
  if (operand->type->kind != kind) refuse("this use of a value of type '" + operand->type->name + "'");
}

Node *Builder::node(Op op, const Type *type, std::vector<Code> operands) {
  if (followsPointer(op)) operands[0] = borrowed(operands[0]);
  Node &made = types.module.nodes.emplace_back();
  made.op = op;
  made.type = type;
  made.position = position;
  made.operands = std::move(operands);
  return &made;
}

Code Builder::indexed(Op op, const Type *type, std::vector<Code> operands, unsigned index) {
  Node *made = node(op, type, std::move(operands));
  made->index = index;
  return made;
}

Code Builder::zero(const Type *type) { return node(Op::Zero, type); }

Code Builder::integer(const Type *type, Integer value) {
  if (type->kind == Kind::Float)
    return real(type, type->bits == 32 ? static_cast<float>(value) : static_cast<double>(value));
  if (!type->isNumber()) refuse("a number of type '" + type->name + "'");
  Node *made = node(Op::Constant, type);
  made->integer = type->kind == Kind::Bool ? Integer{value != 0} : wrapInto(type, value);
  return made;
}

Code Builder::real(const Type *type, double value) {
  if (type->kind != Kind::Float) refuse("a number of type '" + type->name + "'");
  Node *made = node(Op::Constant, type);
  made->real = type->bits == 32 ? static_cast<float>(value) : value;
  return made;
}

Code Builder::text(std::string value) {
  Node *made = node(Op::Constant, types.string());
  made->text = std::move(value);
  return made;
}

Code Builder::arbitrary(const Type *type, std::string source) {
  if (!type->isNumber()) refuse("a random value of type '" + type->name + "'");
  Node *made = node(Op::Arbitrary, type);
  made->text = std::move(source);
  return made;
}

Code Builder::indeterminate(const Type *type, std::string name) {
  if (!type->isNumber() && type->flavour != Flavour::Array) return zero(type);
  Node *made = node(Op::Indeterminate, type);
  made->text = std::move(name);
  return made;
}

Code Builder::record(const Type *type, std::vector<Code> fields) {
  if (type->kind != Kind::Record || type->fields.size() != fields.size())
    refuse("a value of type '" + type->name + "'");
  for (unsigned i = 0; i < fields.size(); ++i) fields[i] = coerce(fields[i], type->fields[i].type);
  return node(Op::MakeRecord, type, std::move(fields));
}

Code Builder::variant(const Type *type, unsigned index, Code held) {
  if (type->kind != Kind::Variant || index >= type->fields.size())
    refuse("a value of type '" + type->name + "'");
  return indexed(Op::MakeVariant, type, {coerce(held, type->fields[index].type)}, index);
}

Code Builder::coerce(Code value, const Type *type) {
  const Type *from = value->type;
  if (from == type) return value;
  if (from->isNumber() && type->isNumber()) {
    if (value->op == Op::Constant && from->kind != Kind::Float) return integer(type, value->integer);
    return node(Op::Cast, type, {value});
  }
  if (sameLayout(from, type)) return type->owning == Owning::None ? borrowed(value) : value;
  if (from->kind == Kind::Pointer && type->kind == Kind::Iterator && type->element->kind == Kind::Sequence &&
      sameLayout(from->element, type->element->element))
    return iteratorTo(value);
  if (from->kind == Kind::Iterator && type->kind == Kind::Pointer && from->element->kind == Kind::Sequence)
    return coerce(node(Op::Address, types.pointer(from->element->element), {value}), type);
  if (from->kind == Kind::Iterator && type->kind == Kind::Pointer)
    return compute([&] {
      Code iterator = hold(value);
      refuseIf(isEnd(iterator), "a stored pointer past the end of an array");
      return coerce(element(iterator), type);
    });
  refuse("a conversion from '" + from->name + "' to '" + type->name + "'");
}

Code Builder::slot(unsigned index) {
  return indexed(Op::Local, types.pointer(function.slots[index].type), {}, index);
}

Code Builder::declare(const Type *type, std::string name) {
  function.slots.push_back({std::move(name), type});
  return slot(static_cast<unsigned>(function.slots.size() - 1));
}

void Builder::fix(Code slot) {
  fixed.resize(function.slots.size());
  fixed[slot->index] = true;
}

Code Builder::spill(Code value, std::string name) {
  Code pointer = declare(value->type, std::move(name));
  store(pointer, value);
  return pointer;
}

bool Builder::isStable(Code value) const {
  switch (value->op) {
  case Op::Constant:
  case Op::Zero:
  case Op::Local:
  case Op::Shared:
  case Op::Replica: return true;
  case Op::Field:
  case Op::Enclosing:
  case Op::Load: {
    Code source = value->operands[0];
    return source->op == Op::Local && source->index < fixed.size() && fixed[source->index];
  }
  default: return false;
  }
}

Code Builder::hold(Code value) {
  if (isStable(value)) return value;
  if (value->type->kind == Kind::Unit) {
    emit(value);
    return unit();
  }
  if (value->op == Op::Block) {
    statements.insert(statements.end(), value->operands.begin(), value->operands.end() - 1);
    return hold(value->operands.back());
  }
  Code pointer = spill(value);
  fix(pointer);
  Code root = value;
  while (root->op == Op::Field) root = root->operands[0];
  if (isStable(root)) heldFields[pointer->index] = value;
  return loadOnce(pointer);
}

bool Builder::isSamePlace(Code left, Code right) const {
  for (Code *side : {&left, &right})
    if ((*side)->op == Op::Load && (*side)->operands[0]->op == Op::Local)
      if (auto held = heldFields.find((*side)->operands[0]->index); held != heldFields.end())
        *side = held->second;
  return left->op == right->op && left->index == right->index && left->function == right->function &&
         std::ranges::equal(left->operands, right->operands,
                            [&](Code one, Code other) { return isSamePlace(one, other); });
}

Code Builder::shared(const Function &initializer) {
  Node *made = node(Op::Shared, initializer.slots[0].type);
  made->function = &initializer;
  return made;
}

Code Builder::allocate(Code value, bool isForOwner) {
  return indexed(Op::Allocate, types.pointer(value->type), {value}, isForOwner ? 1 : 0);
}

Code Builder::borrowed(Code value) {
  if (value->type->owning == Owning::None ||
      !llvm::is_contained({Op::Load, Op::Zero, Op::Block, Op::If}, value->op))
    return value;
  Node &made = types.module.nodes.emplace_back(*value);
  made.type = types.pointer(value->type->element);
  if (value->op == Op::Block || value->op == Op::If) made.operands.back() = borrowed(made.operands.back());
  if (value->op == Op::If) made.operands[1] = borrowed(made.operands[1]);
  return &made;
}

const Type *Builder::target(Code pointer) const {
  expect(pointer, Kind::Pointer);
  return pointer->type->element;
}

Code Builder::field(Code pointer, unsigned index) {
  const Type *record = target(pointer);
  if (record->kind != Kind::Record || index >= record->fields.size())
    refuse("a member of '" + record->name + "'");
  return indexed(Op::Field, types.pointer(record->fields[index].type), {pointer}, index);
}

Code Builder::enclosing(Code pointer, const Type *record, unsigned index) {
  expect(pointer, Kind::Pointer);
  if (record->kind != Kind::Record) refuse("a cast to '" + record->name + "'");
  Node *made = node(Op::Enclosing, types.pointer(record), {pointer});
  made->record = record;
  made->index = index;
  return made;
}

Code Builder::isFieldOf(Code pointer, const Type *record, unsigned index) {
  expect(pointer, Kind::Pointer);
  Node *made = node(Op::IsFieldOf, types.boolean(), {pointer});
  made->record = record;
  made->index = index;
  return made;
}

Code Builder::which(Code pointer) {
  if (target(pointer)->kind != Kind::Variant) refuse("a value of type '" + target(pointer)->name + "'");
  return node(Op::Which, types.size(), {pointer});
}

Code Builder::holds(Code pointer, unsigned index) {
  return equal(which(pointer), integer(types.size(), index));
}

Code Builder::alternative(Code pointer, unsigned index) {
  const Type *variant = target(pointer);
  if (variant->kind != Kind::Variant || index >= variant->fields.size())
    refuse("a value of type '" + variant->name + "'");
  return indexed(Op::Alternative, types.pointer(variant->fields[index].type), {pointer}, index);
}

Code Builder::load(Code pointer) {
  const Type *type = target(pointer);
  if (pointer->op == Op::Unsupported) return unsupported({pointer->text, pointer->position}, type);
  if (pointer->op != Op::If && pointer->op != Op::Block) return node(Op::Load, type, {pointer});
  // A choice between values is simpler to reason about than one between places.
  std::vector<Code> operands = pointer->operands;
  operands.back() = load(operands.back());
  if (pointer->op == Op::If) operands[1] = load(operands[1]);
  return node(pointer->op, type, std::move(operands));
}

Code Builder::loadOnce(Code pointer) {
  const Code value = load(pointer);
  if (value->op == Op::Load) const_cast<Node *>(value)->index = 1;
  return value;
}

void Builder::store(Code pointer, Code value) {
  emit(node(Op::Store, types.unit(), {pointer, coerce(value, target(pointer))}));
}

Code Builder::arithmetic(Op op, Code left, Code right) {
  bool takesFloats = op == Op::Add || op == Op::Subtract || op == Op::Multiply || op == Op::Divide;
  if (!takesFloats || left->type->kind != Kind::Float) expect(left, Kind::Int);
  if (op == Op::ShiftLeft || op == Op::ShiftRight)
    expect(right, Kind::Int);
  else
    right = coerce(right, left->type);
  return node(op, left->type, {left, right});
}

Code Builder::negate(Code condition) {
  expect(condition, Kind::Bool);
  if (condition->op == Op::Constant) return boolean(condition->integer == 0);
  if (condition->op == Op::Not) return condition->operands[0];
  return node(Op::Not, types.boolean(), {condition});
}

Code Builder::comparison(Op op, Code left, Code right) {
  Kind kind = left->type->kind;
  if (kind == Kind::Foreign) refuse("a comparison of values of type '" + left->type->name + "'");
  if (op != Op::Equal && (kind == Kind::Pointer || kind == Kind::Iterator)) refuse("the order of addresses");
  if (kind == Kind::Iterator && right->type->kind == Kind::Pointer) left = coerce(left, right->type);
  left = borrowed(left);
  return node(op, types.boolean(), {left, coerce(right, left->type)});
}

Code Builder::both(Code first, Expression second) {
  return choose(first, second, [&] { return boolean(false); });
}

Code Builder::either(Code first, Expression second) {
  return choose(first, [&] { return boolean(true); }, second);
}

Code Builder::builtin(std::string_view name, const Type *type, std::vector<Code> operands) {
  for (Code operand : operands)
    if (!operand->type->isScalar()) refuse("this use of a value of type '" + operand->type->name + "'");
  const Builtin *found = findBuiltin(name);
  if (!found || !type->isScalar()) refuse("the function '" + std::string(name) + "'");
  Node *made = node(Op::CallBuiltin, type, std::move(operands));
  made->builtin = found;
  return made;
}

Node *Builder::search(Op op, Code container, Code operand) {
  const Type *type = target(container);
  bool isMap = type->kind == Kind::Map;
  bool isSequence = type->kind == Kind::Sequence || type->kind == Kind::String;
  bool fits = !operand ? isMap || isSequence : op == Op::IteratorAt ? isSequence : isMap;
  if (!fits) refuse("the elements of '" + type->name + "'");
  if (!operand) return node(op, types.iterator(type), {container});
  if (op == Op::IteratorAt)
    expect(operand, Kind::Int);
  else
    operand = coerce(operand, op == Op::Insert || op == Op::Subscript ? type->element : type->key);
  return node(op, types.iterator(type), {container, operand});
}

Code Builder::find(Code container, Code key, bool forSubscript) {
  Node *made = search(Op::Find, container, key);
  made->forSubscript = forSubscript;
  return made;
}

Code Builder::isEnd(Code iterator) {
  expect(iterator, Kind::Iterator);
  return node(Op::IsEnd, types.boolean(), {iterator});
}

Code Builder::isEmpty(Code container) {
  if (target(container)->kind == Kind::String) return equal(load(container), text(""));
  return isEnd(begin(container));
}

Code Builder::next(Code iterator) {
  expect(iterator, Kind::Iterator);
  return node(Op::Next, iterator->type, {iterator});
}

Code Builder::previous(Code iterator) {
  expect(iterator, Kind::Iterator);
  return node(Op::Previous, iterator->type, {iterator});
}

Code Builder::element(Code iterator) {
  expect(iterator, Kind::Iterator);
  return node(Op::Element, types.pointer(iterator->type->element->element), {iterator});
}

Code Builder::iteratorTo(Code pointer) {
  if (pointer->type->kind == Kind::Iterator) return pointer;
  return node(Op::IteratorTo, types.iterator(types.sequence(Flavour::Vector, target(pointer))), {pointer});
}

Code Builder::container(Code iterator) {
  expect(iterator, Kind::Iterator);
  return node(Op::Container, types.pointer(iterator->type->element), {iterator});
}

Code Builder::size(Code container) {
  const Type *type = target(container);
  if (type->kind == Kind::String) return builtin("length", types.size(), {load(container)});
  if (type->kind != Kind::Map && type->kind != Kind::Sequence) refuse("the size of '" + type->name + "'");
  if (type->flavour == Flavour::Array) return integer(types.size(), type->length);
  return node(Op::Size, types.size(), {container});
}

Code Builder::indexOf(Code iterator) {
  expect(iterator, Kind::Iterator);
  if (iterator->type->element->kind == Kind::Map) refuse("arithmetic on '" + iterator->type->name + "'");
  return node(Op::IndexOf, types.difference(), {iterator});
}

Code Builder::distance(Code first, Code last) {
  return compute([&] {
    last = hold(last);
    first = hold(first);
    expectWithin(last, container(first));
    return arithmetic(Op::Subtract, indexOf(last), indexOf(first));
  });
}

Code Builder::insertAt(Code iterator, Code element) {
  expect(iterator, Kind::Iterator);
  return node(Op::InsertAt, iterator->type, {iterator, coerce(element, iterator->type->element->element)});
}

void Builder::erase(Code iterator, Op op) {
  expect(iterator, Kind::Iterator);
  emit(node(op, types.unit(), {iterator}));
}

Code Builder::meet(Code left, Code right) {
  if (left->type->kind == Kind::Iterator && right->type->kind == Kind::Pointer) right = iteratorTo(right);
  if (left->type->kind != Kind::Iterator || right->type->kind != Kind::Iterator) return equal(left, right);
  Node *made = node(Op::Equal, types.boolean(), {left, coerce(right, left->type)});
  made->undefined = true;
  return made;
}

void Builder::expectWithin(Code iterator, Code owner) {
  Code isStranger = negate(equal(container(iterator), owner));
  // A string_view is a copy, so its iterators only seem to belong elsewhere.
  if (target(owner)->kind == Kind::String) return refuseIf(isStranger, "iterators of two strings");
  undefinedIf(isStranger, "use of an iterator of another container");
}

void Builder::emit(Code statement) {
  if (statement->op == Op::Block)
    for (Code part : statement->operands) emit(part);
  else if (!isStable(statement))
    statements.push_back(statement);
}

Code Builder::unsupported(const Refusal &refusal, const Type *type) {
  Node *made = node(Op::Unsupported, type);
  made->text = refusal.construct;
  made->position = refusal.position;
  return made;
}

void Builder::attempt(Statements body) {
  try {
    body();
  } catch (const Refusal &refusal) {
    emit(unsupported(refusal, types.unit()));
  }
}

Code Builder::block(Statements body) {
  Nested nested(*this);
  if (body) attempt(body);
  if (statements.size() == 1 && statements[0]->type->kind == Kind::Unit) return statements[0];
  return node(Op::Block, types.unit(), std::move(statements));
}

Code Builder::compute(Expression expression) {
  Nested nested(*this);
  Code result = expression();
  if (statements.empty()) return result;
  statements.push_back(result);
  return node(Op::Block, result->type, std::move(statements));
}

Code Builder::contain(const Type *type, Expression expression) {
  try {
    return coerce(compute(expression), type);
  } catch (const Refusal &refusal) {
    return unsupported(refusal, type);
  }
}

void Builder::when(Code condition, Statements then, Statements otherwise) {
  expect(condition, Kind::Bool);
  if (condition->op == Op::Constant) return emit(block(condition->integer != 0 ? then : otherwise));
  emit(node(Op::If, types.unit(), {condition, block(then), block(otherwise)}));
}

Code Builder::choose(Code condition, Expression then, Expression otherwise) {
  expect(condition, Kind::Bool);
  if (condition->op == Op::Constant) return compute(condition->integer != 0 ? then : otherwise);
  Code first = nullptr;
  try {
    first = compute(then);
  } catch (const Refusal &refusal) {
    Code second = compute(otherwise);
    return select(condition, unsupported(refusal, second->type), second);
  }
  return select(condition, first, contain(first->type, otherwise));
}

Code Builder::select(Code condition, Code then, Code otherwise) {
  expect(condition, Kind::Bool);
  return node(Op::If, then->type, {condition, then, coerce(otherwise, then->type)});
}

unsigned Builder::label() {
  used.push_back(false);
  return static_cast<unsigned>(used.size() - 1);
}

void Builder::scope(unsigned label, Statements body) {
  Code inner = block(body);
  emit(used[label] ? indexed(Op::Scope, types.unit(), {inner}, label) : inner);
}

void Builder::exit(unsigned label) {
  used[label] = true;
  emit(indexed(Op::Exit, types.unit(), {}, label));
}

void Builder::exitIf(Code condition, unsigned label) {
  when(condition, [&] { exit(label); });
}

void Builder::loop(llvm::function_ref<void(unsigned)> body) {
  unsigned done = label();
  used[done] = true;
  scope(done, [&] { emit(node(Op::Loop, types.unit(), {block([&] { body(done); })})); });
}

void Builder::walk(Code container, llvm::function_ref<void(Code, unsigned)> body) {
  Code cursor = spill(begin(container));
  fix(cursor); // It changes only between iterations.
  loop([&](unsigned done) {
    exitIf(isEnd(load(cursor)), done);
    body(load(cursor), done);
    store(cursor, next(load(cursor)));
  });
}

void Builder::restate(Code container, Statements exact, Statements forProofs) {
  emit(node(Op::Restated, types.unit(), {container, block(exact), block(forProofs)}));
}

Code Builder::call(const Function &callee, std::vector<Code> arguments) {
  if (arguments.size() != callee.parameters) refuse("a call of '" + callee.name + "' with extra arguments");
  for (unsigned i = 0; i < arguments.size(); ++i) arguments[i] = coerce(arguments[i], callee.slots[i].type);
  Node *made = node(Op::Call, callee.result, std::move(arguments));
  made->function = &callee;
  return made;
}

void Builder::leave(Code result) { emit(node(Op::Return, types.unit(), {coerce(result, function.result)})); }

void Builder::raise(std::vector<std::string> names) {
  Node *made = node(Op::Throw, types.unit());
  made->names = std::move(names);
  emit(made);
}

void Builder::fail(std::string description, bool undefined) {
  Node *made = node(Op::Fail, types.unit());
  made->text = std::move(description);
  made->undefined = undefined;
  emit(made);
}

void Builder::undefinedIf(Code condition, const std::string &description) {
  when(condition, [&] { fail(description, true); });
}

void Builder::refuseIf(Code condition, const std::string &construct) {
  when(condition, [&] { refuse(construct); });
}

} // namespace crdt::ir
