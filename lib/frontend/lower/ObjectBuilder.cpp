#include "frontend/lower/ObjectBuilder.h"

#include "frontend/lower/ClassContext.h"
#include "frontend/lower/Declarations.h"
#include "frontend/lower/FunctionLowering.h"
#include "frontend/lower/Links.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclCXX.h>
#include <clang/AST/Expr.h>
#include <llvm/Support/SaveAndRestore.h>

namespace crdt::frontend {

using namespace clang;

namespace {

/// Whether a move leaves such an object empty. The standard promises that of few types, but libstdc++ and
/// libc++ both do it.
bool losesContents(const LibraryType &library) {
  switch (library.family) {
  case Family::Associative:
  case Family::Multi:
  case Family::Adaptor:
  case Family::Node:
  case Family::SmartPointer:
  case Family::Function: return true;
  case Family::String: return library.name == "basic_string";
  case Family::Sequence: return library.name != "array" && library.name != "initializer_list";
  default: return false;
  }
}

bool movesItsParts(QualType type, bool assigns) {
  const CXXRecordDecl *record = type->getAsCXXRecordDecl();
  if (!record || isLibrary(*record)) return true;
  return record->hasDefinition() && (assigns ? record->hasMoveAssignment() : record->hasMoveConstructor());
}

bool changesOnMove(ClassContext &context, QualType type, bool assigns) {
  if (type.isConstQualified() || type->isReferenceType() ||
      context.cppTypes.lower(type)->kind == ir::Kind::Foreign)
    return false;
  // A type parameter may be a string.
  const LibraryType library = context.stdlib.classify(type);
  if (isOpaque(type) || losesContents(library) || library.family == Family::Payload ||
      library.family == Family::Status)
    return true;
  return movesItsParts(type, assigns) && llvm::any_of(context.traits.partsOf(type), [&](QualType part) {
           return changesOnMove(context, part, assigns);
         });
}

/// Whether a move copies a pointer within the object, as it does one that is const.
bool copiesPointerOnMove(ClassContext &context, QualType type, bool assigns) {
  if (!changesOnMove(context, type, assigns)) return holdsLink(context.cppTypes.lower(type));
  return !losesContents(context.stdlib.classify(type)) &&
         llvm::any_of(context.traits.partsOf(type),
                      [&](QualType part) { return copiesPointerOnMove(context, part, assigns); });
}

bool isPlace(Code pointer) {
  if (pointer->op == ir::Op::Field || pointer->op == ir::Op::Load) return isPlace(pointer->operands[0]);
  return pointer->op == ir::Op::Local || pointer->op == ir::Op::Replica;
}

bool holdsFloat(const ir::Type *type, unsigned depth = 0) {
  constexpr unsigned deepest = 8;
  if (type->kind == ir::Kind::Float || depth > deepest) return true;
  return (type->element && holdsFloat(type->element, depth + 1)) ||
         llvm::any_of(type->fields,
                      [&](const ir::Field &field) { return holdsFloat(field.type, depth + 1); });
}

} // namespace

ObjectBuilder::AtSource::AtSource(ObjectBuilder &b, SourceLocation location) : b(b), outer(b.position) {
  if (b.context.nesting >= ClassContext::nestingLimit)
    b.refuse("code nested deeper than the limit of " + std::to_string(ClassContext::nestingLimit) +
             " levels");
  if (b.types.module.nodes.size() >= ClassContext::nodeLimit)
    b.refuse("more code than the limit of " + std::to_string(ClassContext::nodeLimit) + " operations");
  ++b.context.nesting;
  if (b.keepsPosition) return;
  if (ir::Position inner = b.context.locate(location); inner.line != 0) b.position = inner;
}

ObjectBuilder::AtSource::~AtSource() {
  --b.context.nesting;
  b.position = outer;
}

bool ObjectBuilder::sameType(QualType left, QualType right) const {
  return context.ast.hasSameUnqualifiedType(left, right);
}
QualType ObjectBuilder::boolType() const { return context.ast.BoolTy; }

QualType ObjectBuilder::pointerTo(QualType type) const { return context.ast.getPointerType(type); }

Code ObjectBuilder::parameter(unsigned index) {
  fix(slot(index));
  return load(slot(index));
}

Code ObjectBuilder::unspecified(Code value, std::string use) {
  ir::Node *made = node(ir::Op::Unspecified, value->type, {value});
  made->text = std::move(use);
  return made;
}

Code somePositive(ObjectBuilder &b, Code usual) {
  const ir::Type *room = b.types.integer("unsigned int : 30", 30, false);
  const Code aboveOne = b.coerce(b.arithmetic(ir::Op::Subtract, usual, b.integer(usual->type, 1)), room);
  const Code any = b.unspecified(aboveOne, "the size of a result of which only the sign is specified");
  return b.plus(b.coerce(any, usual->type), 1);
}

Code ObjectBuilder::pairOf(Code first, Code second) {
  return record(types.tuple(ir::Flavour::Pair, {first->type, second->type}), {first, second});
}

Code ObjectBuilder::tupleOf(const std::vector<Code> &parts) {
  std::vector<const ir::Type *> layouts;
  for (Code part : parts) layouts.push_back(part->type);
  return record(types.tuple(ir::Flavour::Tuple, layouts), parts);
}

Code ObjectBuilder::advanced(Code iterator, Code count) {
  return compute([&] {
    iterator = hold(iterator);
    // Making a `size_t` signed would hide from a proof that each iteration of a loop has an index of its own.
    const bool isSize =
        count->type->kind == ir::Kind::Int && count->type->bits == 64 && !count->type->isSigned;
    const Code start = coerce(indexOf(iterator), isSize ? types.size() : types.difference());
    return iteratorAt(container(iterator), arithmetic(ir::Op::Add, start, count));
  });
}

Object ObjectBuilder::keep(Code value, QualType type) {
  if (value->op != ir::Op::Block || value->type->kind == ir::Kind::Unit)
    return {spill(value), type, true, true, {}, nullptr, value};
  for (Code part : llvm::drop_end(value->operands)) emit(part);
  return keep(value->operands.back(), type);
}

Object ObjectBuilder::resultObject(Code result, QualType type) {
  if (type->isReferenceType())
    return {hold(result), type.getNonReferenceType(), type->isRValueReferenceType()};
  if (!type->isVoidType()) return keep(result, type);
  emit(result);
  return {declare(types.unit()), type, true, true};
}

OverloadResolver::Operand ObjectBuilder::placeholder(const Object &object) {
  OverloadResolver::Operand made = context.overloads.placeholder(object.type, object.expiring);
  lowering.frame.evaluated[made] = object;
  return made;
}

Object ObjectBuilder::synthesized(OverloadResolver::Operand expression, const std::string &what) {
  if (!expression) refuse(what + " on these arguments");
  llvm::SaveAndRestore here(keepsPosition, true);
  return lowering.expressions.object(expression);
}

Object ObjectBuilder::binary(BinaryOperatorKind op, const Object &left, const Object &right) {
  OverloadResolver::Operand first = placeholder(left);
  return synthesized(context.overloads.binary(op, first, placeholder(right)),
                     "the operator '" + BinaryOperator::getOpcodeStr(op).str() + "'");
}

Object ObjectBuilder::unary(UnaryOperatorKind op, const Object &operand) {
  return synthesized(context.overloads.unary(op, placeholder(operand.lvalue())),
                     "the operator '" + UnaryOperator::getOpcodeStr(op).str() + "'");
}

bool ObjectBuilder::isEmptiedByMove(const Object &source) {
  return source.expiring && !source.temporary &&
         (changesOnMove(context, source.type, false) || !context.traits.copiesPlainly(source.type));
}

/// In C++, elements stay where they are when their container is moved. In the IR they move with it, so
/// pointers and iterators to them would break.
void ObjectBuilder::expectUnlinked(const Object &moved) {
  if (linksToOwnElements(target(moved.pointer)))
    refuse("a move of a '" + nameOf(moved.type) + "', which may point to its own elements");
}

Code ObjectBuilder::take(const Object &source, bool assigns) {
  if (!source.expiring || !changesOnMove(context, source.type, assigns)) return read(source);
  expectUnlinked(source);
  if (source.temporary) return loadOnce(source.pointer);
  return compute([&] {
    Code taken =
        hold(copiesPointerOnMove(context, source.type, assigns) ? read(source) : loadOnce(source.pointer));
    emptyAfterMove(source.pointer, source.type, assigns ? Move::Assignment : Move::Construction);
    return taken;
  });
}

void ObjectBuilder::emptyAfterMove(Code pointer, QualType type, Move move) {
  bool assigns = move != Move::Construction;
  if (!changesOnMove(context, type, assigns)) return;
  LibraryType library = context.stdlib.classify(type);
  const ir::Type *layout = target(pointer);
  if (library.family == Family::SmartPointer || library.family == Family::Function)
    return move == Move::SelfAssignment ? void() : clear(pointer);
  if (library.family == Family::Payload) return clear(pointer);
  if (library.family == Family::Status) {
    constexpr ir::Integer internalError = 13;
    const Code left =
        record(layout, {integer(layout->fields[0].type, internalError), text("Status accessed after move.")});
    return store(pointer, unspecified(left, "a use of what a move has left behind"));
  }
  if (library.title == "absl::InlinedVector" && !library.types[0].isTriviallyCopyableType(context.ast)) {
    // It moves the elements that it holds within itself one by one, and keeps what is left of them.
    if (holdsLink(layout)) refuse("a move of a '" + nameOf(type) + "'");
    when(less(integer(types.size(), library.numbers[0]), size(pointer)), [&] { clear(pointer); });
    if (changesOnMove(context, library.types[0], assigns))
      walk(pointer,
           [&](Code iterator, unsigned) { emptyAfterMove(hold(element(iterator)), library.types[0], move); });
    return store(pointer, unspecified(load(pointer), "a use of what a move has left behind"));
  }
  if (isOpaque(type) || losesContents(library)) {
    // A proof has no way to say "any pointer", and the standard does promise an empty node handle.
    if (library.family == Family::Node || holdsLink(layout)) return clear(pointer);
    return store(pointer, unspecified(zero(layout), "a use of what a move has left behind"));
  }
  llvm::SmallVector<QualType> parts = context.traits.partsOf(type);
  if (layout->kind == ir::Kind::Sequence)
    return walk(pointer,
                [&](Code iterator, unsigned) { emptyAfterMove(hold(element(iterator)), parts[0], move); });
  for (unsigned i = 0; i < parts.size(); ++i) {
    if (layout->kind == ir::Kind::Record) {
      emptyAfterMove(field(pointer, i), parts[i], move);
    } else if (changesOnMove(context, parts[i], assigns)) {
      unsigned index = library.family == Family::Optional ? 1 : i;
      when(holds(pointer, index), [&] { emptyAfterMove(hold(alternative(pointer, index)), parts[i], move); });
    }
  }
}

Code ObjectBuilder::make(QualType type, Objects arguments) {
  if (type->isReferenceType())
    return compute([&] { return convert(arguments[0], type.getNonReferenceType()).pointer; });
  if (arguments.empty() && context.traits.startsAsZero(type)) return zero(lower(type));
  if (arguments.size() == 1 && sameType(type, arguments[0].type) && context.traits.copiesPlainly(type))
    return take(arguments[0], false);
  if (context.traits.needsDestructor(type))
    refuse("this construction of a '" + nameOf(type) + "', whose destructor has effects");
  return compute([&] {
    unsigned callsBefore = lowering.calls.constructionsInPlace();
    Object made = create(type, arguments);
    // The value is about to be stored elsewhere, where pointers into the temporary would be wrong.
    if (lowering.calls.constructionsInPlace() != callsBefore && context.cppTypes.mayReferToItself(type))
      refuse("this construction of a '" + nameOf(type) + "', which may point into itself");
    return read(made);
  });
}

Object ObjectBuilder::create(QualType type, Objects arguments) {
  type = type.getUnqualifiedType();
  if (context.cppTypes.livesInPlace(type)) {
    Object made{declare(lower(type)), type, true, true};
    construct(made.pointer, type, arguments);
    if (context.traits.needsDestructor(type)) lowering.cleanups.destroyLater(made);
    return made;
  }
  if (arguments.size() == 1 && sameType(type, arguments[0].type) && context.traits.copiesPlainly(type))
    return keep(take(arguments[0], false), type);
  llvm::SmallVector<OverloadResolver::Operand> operands;
  for (const Object &argument : arguments) operands.push_back(placeholder(argument));
  return synthesized(context.overloads.construct(type, operands), "a construction of '" + nameOf(type) + "'");
}

void ObjectBuilder::construct(Code destination, QualType type, Objects arguments) {
  bool isPlainCopy =
      arguments.size() == 1 && sameType(type, arguments[0].type) && context.traits.copiesPlainly(type);
  if (isPlainCopy || !context.cppTypes.livesInPlace(type)) return store(destination, make(type, arguments));
  llvm::SmallVector<OverloadResolver::Operand> operands;
  for (const Object &argument : arguments) operands.push_back(placeholder(argument));
  OverloadResolver::Operand construction = context.overloads.construct(type.getUnqualifiedType(), operands);
  if (!construction) refuse("a construction of '" + nameOf(type) + "' on these arguments");
  llvm::SaveAndRestore here(keepsPosition, true);
  lowering.expressions.initialize(destination, type, construction);
}

Object ObjectBuilder::convert(const Object &source, QualType type) {
  if (sameType(source.type, type)) return source;
  if (context.cppTypes.pathTo(source.type, type))
    return source.part(upcast(source.pointer, source.type, type), type);
  LibraryType library = context.stdlib.classify(source.type);
  if (library.family == Family::Reference && context.cppTypes.pathTo(library.types[0], type))
    return convert({hold(read(source)), library.types[0]}, type);
  return create(type, source);
}

void ObjectBuilder::assign(const Object &destination, const Object &source) {
  if (sameType(destination.type, source.type) && context.traits.assignsPlainly(source.type))
    return assignPlainly(destination.pointer, source);
  binary(BO_Assign, destination.lvalue(), source);
}

void ObjectBuilder::assignPlainly(Code destination, const Object &source) {
  auto transfer = [&] { store(destination, take(source, true)); };
  if (!source.expiring || source.temporary || !changesOnMove(context, source.type, true)) return transfer();
  destination = hold(destination);
  when(
      equal(destination, source.pointer),
      [&] { emptyAfterMove(destination, source.type, Move::SelfAssignment); }, transfer);
}

Code ObjectBuilder::placeFor(QualType type, Code into) {
  if (into) return into;
  if (context.cppTypes.mayReferToItself(type))
    refuse("this construction of a '" + nameOf(type) + "', which may point into itself");
  return declare(lower(type));
}

Code ObjectBuilder::endTemporaryOwners(std::size_t firstSlot, Code result) {
  return lowering.lifetimes.endTemporaryOwners(firstSlot, result);
}

Code ObjectBuilder::test(const Object &condition) {
  return condition.type->isBooleanType() ? read(condition) : make(boolType(), condition);
}

Code ObjectBuilder::compareValues(Comparison relation, Code left, Code right) {
  switch (relation) {
  case BO_EQ: return equal(left, right);
  case BO_NE: return negate(equal(left, right));
  case BO_LT: return less(left, right);
  case BO_LE: return lessEqual(left, right);
  default: break;
  }
  return compute([&] {
    // The operands change places, or are used twice.
    auto isQuiet = [](Code operand) {
      return operand->op == ir::Op::Constant ||
             (operand->op == ir::Op::Load && isPlace(operand->operands[0]));
    };
    if (!isQuiet(left) || !isQuiet(right)) {
      left = hold(left);
      right = hold(right);
    }
    if (relation == BO_GT) return less(right, left);
    if (relation == BO_GE) return lessEqual(right, left);
    auto result = [&](int number) { return integer(context.cppTypes.ordering(), number); };
    Code unequal = select(less(right, left), result(1), result(2));
    if (!holdsFloat(left->type)) unequal = result(1);
    return select(less(left, right), result(-1), select(equal(left, right), result(0), unequal));
  });
}

Code ObjectBuilder::compareWithZero(Comparison relation, Code ordering) {
  auto is = [&](int number) { return equal(ordering, integer(context.cppTypes.ordering(), number)); };
  switch (relation) {
  case BO_Cmp: return ordering;
  case BO_GT: return is(1);
  case BO_GE:
    return compute([&] {
      ordering = hold(ordering);
      return select(is(0), boolean(true), is(1));
    });
  default: return compareValues(relation, ordering, integer(context.cppTypes.ordering(), 0));
  }
}

Code ObjectBuilder::compare(Comparison relation, const Object &left, const Object &right) {
  if (sameType(left.type, right.type) && (isEquality(relation) ? context.traits.equatesPlainly(left.type)
                                                               : context.traits.ordersPlainly(left.type)))
    return compareValues(relation, read(left), read(right));
  return compute([&] {
    Object result = binary(relation, left.lvalue(), right.lvalue());
    return relation == BO_Cmp ? read(result) : test(result);
  });
}

Code ObjectBuilder::threeWay(const Object &left, const Object &right) {
  if (context.isCxx20() &&
      context.overloads.binary(BO_Cmp, placeholder(left.constant()), placeholder(right.constant())))
    return compare(BO_Cmp, left.constant(), right.constant());
  Code before = compare(BO_LT, left, right);
  Code after = compare(BO_LT, right, left);
  auto result = [&](int number) { return integer(context.cppTypes.ordering(), number); };
  return select(before, result(-1), select(after, result(1), result(0)));
}

Code ObjectBuilder::upcast(Code pointer, QualType derived, QualType base) {
  std::optional<std::vector<BaseStep>> path = context.cppTypes.pathTo(derived, base);
  if (!path) refuse("a conversion from '" + nameOf(derived) + "' to '" + nameOf(base) + "'");
  for (const BaseStep &step : *path) pointer = field(pointer, step.index);
  return pointer;
}

Code ObjectBuilder::downcast(Code pointer, QualType base, QualType derived) {
  std::optional<std::vector<BaseStep>> path = context.cppTypes.pathTo(derived, base);
  if (!path || lower(derived)->kind == ir::Kind::Foreign)
    refuse("a cast from '" + nameOf(base) + "' to '" + nameOf(derived) + "'");
  return compute([&] {
    for (const BaseStep &step : llvm::reverse(*path)) {
      const ir::Type *outer = lower(recordType(*step.derived));
      pointer = hold(pointer);
      refuseIf(negate(isFieldOf(pointer, outer, step.index)), "a cast to a class that the object is not of");
      pointer = enclosing(pointer, outer, step.index);
    }
    return pointer;
  });
}

Code ObjectBuilder::dynamicCast(Code pointer, QualType base, QualType derived) {
  std::optional<std::vector<BaseStep>> path = context.cppTypes.pathTo(derived, base);
  if (!path || lowering.frame.constructing || lower(derived)->kind != ir::Kind::Record ||
      derived->getAsCXXRecordDecl()->getNumVBases() != 0 ||
      !convertsToBase(*derived->getAsCXXRecordDecl(), *base->getAsCXXRecordDecl()))
    refuse("this dynamic_cast");
  return compute([&] {
    pointer = hold(pointer);
    Code result = spill(zero(types.pointer(lower(derived))));
    unsigned failed = label();
    scope(failed, [&] {
      exitIf(isZero(pointer), failed);
      for (const BaseStep &step : llvm::reverse(*path)) {
        const ir::Type *outer = lower(recordType(*step.derived));
        exitIf(negate(isFieldOf(pointer, outer, step.index)), failed);
        pointer = enclosing(pointer, outer, step.index);
      }
      store(result, pointer);
    });
    return load(result);
  });
}

} // namespace crdt::frontend
