// Constructing, assigning and comparing objects, as the library would. Where the user's code may be involved,
// Clang resolves the expression and we lower that.
#include "frontend/library/Models.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclCXX.h>
#include <clang/AST/Expr.h>
#include <llvm/Support/SaveAndRestore.h>

namespace crdt::frontend {

using namespace clang;

namespace {

/// Whether a move leaves it empty. The standard promises that of few types, but both libraries do it.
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

bool changesOnMove(Traits &traits, QualType type, bool assigns) {
  if (type.isConstQualified() || type->isReferenceType() || isOpaque(type)) return false;
  if (losesContents(classify(type))) return true;
  return movesItsParts(type, assigns) && llvm::any_of(traits.partsOf(type), [&](QualType part) {
           return changesOnMove(traits, part, assigns);
         });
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

bool Body::sameType(QualType left, QualType right) const {
  return program.ast.hasSameUnqualifiedType(left, right);
}
QualType Body::boolType() const { return program.ast.BoolTy; }

QualType Body::pointerTo(QualType type) const { return program.ast.getPointerType(type); }

Object Body::keep(Code value, QualType type) {
  if (value->op != ir::Op::Block || value->type->kind == ir::Kind::Unit)
    return {spill(value), type, true, true, {}, nullptr, value};
  for (Code part : llvm::drop_end(value->operands)) emit(part);
  return keep(value->operands.back(), type);
}

Object Body::resultObject(Code result, QualType type) {
  if (type->isReferenceType())
    return {hold(result), type.getNonReferenceType(), type->isRValueReferenceType()};
  if (!type->isVoidType()) return keep(result, type);
  emit(result);
  return {declare(types.unit()), type, true, true};
}

Overloads::Operand Body::placeholder(const Object &object) {
  Overloads::Operand made = program.overloads.placeholder(object.type, object.expiring);
  bound[made] = object;
  return made;
}

Object Body::synthesized(Overloads::Operand expression, const std::string &what) {
  if (!expression) refuse(what + " on these arguments");
  llvm::SaveAndRestore here(keepsPosition, true);
  return object(expression);
}

Object Body::binary(BinaryOperatorKind op, const Object &left, const Object &right) {
  Overloads::Operand first = placeholder(left);
  return synthesized(program.overloads.binary(op, first, placeholder(right)),
                     "the operator '" + BinaryOperator::getOpcodeStr(op).str() + "'");
}

Object Body::unary(UnaryOperatorKind op, const Object &operand) {
  return synthesized(program.overloads.unary(op, placeholder(operand.lvalue())),
                     "the operator '" + UnaryOperator::getOpcodeStr(op).str() + "'");
}

Object Body::callMember(const Object &receiver, llvm::StringRef name, Objects arguments) {
  llvm::SmallVector<Overloads::Operand> operands;
  for (const Object &argument : arguments) operands.push_back(placeholder(argument));
  return synthesized(program.overloads.callMember(placeholder(receiver.lvalue()), name, operands),
                     "a call of '" + name.str() + "'");
}

bool Body::isEmptiedByMove(const Object &source) {
  return source.expiring && !source.temporary &&
         (changesOnMove(program.traits, source.type, false) || !program.traits.copiesPlainly(source.type));
}

/// Elements stay where they are when their container is moved. Ours go with it, and would lose their links.
void Body::expectUnlinked(const Object &moved) {
  if (Program::linksToOwnElements(target(moved.pointer)))
    refuse("a move of a '" + program.nameOf(moved.type) + "', which may point to its own elements");
}

Code Body::take(const Object &source, bool assigns) {
  if (!source.expiring || !changesOnMove(program.traits, source.type, assigns)) return read(source);
  expectUnlinked(source);
  if (source.temporary) return read(source);
  return compute([&] {
    Code taken = hold(read(source));
    emptyAfterMove(source.pointer, source.type, assigns);
    return taken;
  });
}

void Body::emptyAfterMove(Code pointer, QualType type, bool assigns) {
  if (!changesOnMove(program.traits, type, assigns)) return;
  LibraryType library = classify(type);
  if (losesContents(library) || target(pointer)->kind == ir::Kind::Foreign) return clear(pointer);
  llvm::SmallVector<QualType> parts = program.traits.partsOf(type);
  if (target(pointer)->kind == ir::Kind::Sequence)
    return walk(pointer,
                [&](Code iterator, unsigned) { emptyAfterMove(hold(element(iterator)), parts[0], assigns); });
  for (unsigned i = 0; i < parts.size(); ++i) {
    if (target(pointer)->kind == ir::Kind::Record) {
      emptyAfterMove(field(pointer, i), parts[i], assigns);
    } else if (changesOnMove(program.traits, parts[i], assigns)) {
      unsigned index = library.family == Family::Optional ? 1 : i;
      when(holds(pointer, index),
           [&] { emptyAfterMove(hold(alternative(pointer, index)), parts[i], assigns); });
    }
  }
}

Code Body::make(QualType type, Objects arguments) {
  if (type->isReferenceType())
    return compute([&] { return convert(arguments[0], type.getNonReferenceType()).pointer; });
  if (arguments.empty() && program.traits.startsAsZero(type)) return zero(lower(type));
  if (arguments.size() == 1 && sameType(type, arguments[0].type) && program.traits.copiesPlainly(type))
    return take(arguments[0], false);
  return compute([&] {
    unsigned callsBefore = constructorCalls;
    Object made = create(type, arguments);
    // The value is about to be stored elsewhere, where pointers into the temporary would be wrong.
    if (constructorCalls != callsBefore && program.mayReferToItself(type))
      refuse("this construction of a '" + program.nameOf(type) + "', which may point into itself");
    return read(made);
  });
}

Object Body::create(QualType type, Objects arguments) {
  type = type.getUnqualifiedType();
  if (program.livesInPlace(type)) {
    Object made{declare(lower(type)), type, true, true};
    construct(made.pointer, type, arguments);
    if (program.traits.needsDestructor(type)) destroyLater(made);
    return made;
  }
  if (arguments.size() == 1 && sameType(type, arguments[0].type) && program.traits.copiesPlainly(type))
    return keep(take(arguments[0], false), type);
  llvm::SmallVector<Overloads::Operand> operands;
  for (const Object &argument : arguments) operands.push_back(placeholder(argument));
  return synthesized(program.overloads.construct(type, operands),
                     "a construction of '" + program.nameOf(type) + "'");
}

void Body::construct(Code destination, QualType type, Objects arguments) {
  bool isPlainCopy =
      arguments.size() == 1 && sameType(type, arguments[0].type) && program.traits.copiesPlainly(type);
  if (isPlainCopy || !program.livesInPlace(type)) return store(destination, make(type, arguments));
  llvm::SmallVector<Overloads::Operand> operands;
  for (const Object &argument : arguments) operands.push_back(placeholder(argument));
  Overloads::Operand construction = program.overloads.construct(type.getUnqualifiedType(), operands);
  if (!construction) refuse("a construction of '" + program.nameOf(type) + "' on these arguments");
  llvm::SaveAndRestore here(keepsPosition, true);
  initialize(destination, type, construction);
}

Object Body::convert(const Object &source, QualType type) {
  if (sameType(source.type, type)) return source;
  if (program.pathTo(source.type, type)) return source.part(upcast(source.pointer, source.type, type), type);
  LibraryType library = classify(source.type);
  if (library.family == Family::Reference && program.pathTo(library.types[0], type))
    return convert({hold(read(source)), library.types[0]}, type);
  return create(type, source);
}

void Body::assign(const Object &destination, const Object &source) {
  if (sameType(destination.type, source.type) && program.traits.assignsPlainly(source.type))
    return store(destination.pointer, take(source, true));
  binary(BO_Assign, destination.lvalue(), source);
}

void Body::swap(const Object &left, const Object &right) {
  // Containers and smart pointers exchange their contents without touching them.
  bool isPlain = losesContents(classify(left.type));
  if (!isPlain && (left.type->isRecordType() || left.type->isEnumeralType())) {
    Overloads::Operand first = placeholder(left.lvalue());
    const Expr *found = program.overloads.callFree("swap", {first, placeholder(right.lvalue())});
    const auto *call = found ? dyn_cast<CallExpr>(found->IgnoreImplicit()) : nullptr;
    const FunctionDecl *callee = call ? call->getDirectCallee() : nullptr;
    if (callee && !isLibrary(*callee)) return static_cast<void>(synthesized(found, "swap"));
  }
  exchange(left, right);
}

void Body::exchange(const Object &left, const Object &right) {
  if (losesContents(classify(left.type)) ||
      (program.traits.copiesPlainly(left.type) && program.traits.assignsPlainly(left.type))) {
    expectUnlinked(left);
    Code first = hold(read(left));
    store(left.pointer, read(right));
    return store(right.pointer, first);
  }
  Object first = create(left.type, left.moved());
  assign(left, right.moved());
  assign(right, first);
}

Code Body::test(const Object &condition) {
  return condition.type->isBooleanType() ? read(condition) : make(boolType(), condition);
}

Code Body::compareValues(Relation relation, Code left, Code right) {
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
    auto result = [&](int number) { return integer(program.ordering(), number); };
    Code unequal = select(less(right, left), result(1), result(2));
    if (!holdsFloat(left->type)) unequal = result(1);
    return select(less(left, right), result(-1), select(equal(left, right), result(0), unequal));
  });
}

Code Body::compareWithZero(Relation relation, Code ordering) {
  auto is = [&](int number) { return equal(ordering, integer(program.ordering(), number)); };
  switch (relation) {
  case BO_Cmp: return ordering;
  case BO_GT: return is(1);
  case BO_GE:
    return compute([&] {
      ordering = hold(ordering);
      return select(is(0), boolean(true), is(1));
    });
  default: return compareValues(relation, ordering, integer(program.ordering(), 0));
  }
}

Code Body::compare(Relation relation, const Object &left, const Object &right) {
  if (sameType(left.type, right.type) && (isEquality(relation) ? program.traits.equatesPlainly(left.type)
                                                               : program.traits.ordersPlainly(left.type)))
    return compareValues(relation, read(left), read(right));
  return compute([&] {
    Object result = binary(relation, left.lvalue(), right.lvalue());
    return relation == BO_Cmp ? read(result) : test(result);
  });
}

Code Body::threeWay(const Object &left, const Object &right) {
  if (program.isCxx20() &&
      program.overloads.binary(BO_Cmp, placeholder(left.constant()), placeholder(right.constant())))
    return compare(BO_Cmp, left.constant(), right.constant());
  Code before = compare(BO_LT, left, right);
  Code after = compare(BO_LT, right, left);
  auto result = [&](int number) { return integer(program.ordering(), number); };
  return select(before, result(-1), select(after, result(1), result(0)));
}

Code Body::upcast(Code pointer, QualType derived, QualType base) {
  std::optional<std::vector<BaseStep>> path = program.pathTo(derived, base);
  if (!path) refuse("a conversion from '" + program.nameOf(derived) + "' to '" + program.nameOf(base) + "'");
  for (const BaseStep &step : *path) pointer = field(pointer, step.index);
  return pointer;
}

Code Body::downcast(Code pointer, QualType base, QualType derived) {
  std::optional<std::vector<BaseStep>> path = program.pathTo(derived, base);
  if (!path) refuse("a cast from '" + program.nameOf(base) + "' to '" + program.nameOf(derived) + "'");
  for (const BaseStep &step : llvm::reverse(*path))
    pointer = enclosing(pointer, lower(recordType(*step.derived)), step.index);
  return pointer;
}

} // namespace crdt::frontend
