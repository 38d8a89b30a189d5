#include "frontend/lower/QueryAnswers.h"

#include "frontend/lower/ByteImage.h"
#include "frontend/lower/ClassContext.h"
#include "frontend/lower/Declarations.h"
#include "frontend/lower/EntryWriter.h"
#include "frontend/lower/Links.h"
#include "frontend/lower/ObjectBuilder.h"

#include <clang/AST/DeclCXX.h>
#include <llvm/ADT/SetVector.h>

namespace crdt::frontend {
namespace {

using clang::QualType;

/// Copies a value, following its links.
class Detacher {
public:
  explicit Detacher(ObjectBuilder &b) : b(b) {}

  Code detach(Code pointer) {
    const ir::Type *type = b.target(pointer);
    if (!holdsLink(type)) return b.load(pointer);
    if (type->kind == ir::Kind::Foreign) b.refuse("an answer of type '" + type->name + "'");
    if (llvm::is_contained(open, type))
      b.refuse("an answer that is a linked structure of '" + type->name + "'");
    open.push_back(type);
    Code result = b.compute([&] { return detachParts(b.hold(pointer), type); });
    open.pop_back();
    return result;
  }

  /// As `detach`, for what a pointer or a reference leads to, which may be a base of a larger object.
  Code detachTarget(Code pointer) {
    const clang::CXXRecordDecl *base = b.context.cppTypes.polymorphicClassOf(b.target(pointer));
    if (!base) return detach(pointer);
    const ir::Function &test = b.context.functions.generateOpen(
        "whole " + b.target(pointer)->name, b.position, b.types.unit(), {{"answer", pointer->type}},
        [base](ObjectBuilder &inner) {
          for (const BaseStep &step : inner.context.cppTypes.derivedFrom(*base))
            if (const ir::Type *outer = inner.lower(recordType(*step.derived));
                outer->kind == ir::Kind::Record)
              inner.refuseIf(inner.isFieldOf(inner.parameter(0), outer, step.index),
                             "an answer that leads to a base of a '" + outer->name + "'");
        });
    return b.compute([&] {
      pointer = b.hold(pointer);
      b.emit(b.call(test, {pointer}));
      return detach(pointer);
    });
  }

private:
  Code detachParts(Code pointer, const ir::Type *type) {
    switch (type->kind) {
    case ir::Kind::Pointer: return unless(b.isZero(b.load(pointer)), detachTarget(b.load(pointer)));
    case ir::Kind::Iterator: return unless(b.isEnd(b.load(pointer)), detach(b.element(b.load(pointer))));
    case ir::Kind::Record: return detachRecord(pointer, type);
    case ir::Kind::Variant: return detachVariant(pointer, type);
    default: return detachContainer(pointer, type);
    }
  }

  Code unless(Code isAbsent, Code target) {
    const ir::Type *optional = b.types.optional(target->type);
    return b.select(isAbsent, b.zero(optional), b.variant(optional, 1, target));
  }

  ir::Type &like(const ir::Type *type, const std::vector<Code> &parts) {
    ir::Type &made = b.types.add(type->kind, type->name);
    made = *type;
    for (unsigned i = 0; i < parts.size(); ++i) made.fields[i].type = parts[i]->type;
    return made;
  }

  Code detachRecord(Code pointer, const ir::Type *type) {
    std::vector<Code> parts;
    for (unsigned i = 0; i < type->fields.size(); ++i) parts.push_back(detach(b.field(pointer, i)));
    return b.record(&like(type, parts), parts);
  }

  Code detachVariant(Code pointer, const ir::Type *type) {
    std::vector<Code> parts;
    for (unsigned i = 0; i < type->fields.size(); ++i) parts.push_back(detach(b.alternative(pointer, i)));
    const ir::Type *made = &like(type, parts);
    Code result = b.variant(made, 0, parts[0]);
    for (unsigned i = 1; i < parts.size(); ++i)
      result = b.select(b.holds(pointer, i), b.variant(made, i, parts[i]), result);
    return result;
  }

  Code detachContainer(Code pointer, const ir::Type *type) {
    if (type->kind == ir::Kind::Map && holdsLink(type->key)) b.refuse("an answer whose keys are pointers");
    Code result = nullptr;
    Code fill = b.block([&] {
      b.walk(pointer, [&](Code iterator, unsigned) {
        Code element = detach(b.element(iterator));
        ir::Type &made = like(type, {});
        made.element = element->type;
        made.flavour = type->kind == ir::Kind::Map ? type->flavour : ir::Flavour::Vector;
        result = b.declare(&made);
        b.emit(type->kind == ir::Kind::Map ? b.search(ir::Op::Insert, result, element)
                                           : b.insertAt(b.end(result), element));
      });
    });
    if (!result) b.refuse("an answer of type '" + type->name + "'");
    b.clear(result);
    b.emit(fill);
    return b.load(result);
  }

  ObjectBuilder &b;
  std::vector<const ir::Type *> open;
};

/// What a pointer, smart pointer or library iterator leads to; null for other types.
QualType targetType(ClassContext &context, QualType type) {
  LibraryType library = context.stdlib.classify(type);
  if (library.family == Family::SmartPointer || library.family == Family::Reference) return library.types[0];
  if (library.family == Family::Iterator) return context.overloads.memberType(type, "value_type");
  bool isLink = (type->isPointerType() || type->isReferenceType()) &&
                context.cppTypes.lower(type)->kind == ir::Kind::Pointer;
  return isLink ? type->getPointeeType() : QualType();
}

/// Whether the type is a union that can hold the same bytes as either of two members.
bool hasTwinMembers(ObjectBuilder &b, QualType type) {
  if (!type->isUnionType()) return false;
  llvm::SetVector<std::uint64_t> sizes;
  return llvm::any_of(b.context.traits.partsOf(type), [&](QualType member) {
    return hasImage(b, member, true) && !sizes.insert(bytesIn(b, member));
  });
}

/// Refuses an answer with a part whose layout leaves out what the caller could see of it.
void expectComparable(ObjectBuilder &b, QualType answer) {
  llvm::SetVector<const clang::Type *> held;
  held.insert(answer.getCanonicalType().getTypePtr());
  for (std::size_t i = 0; i < held.size(); ++i) {
    QualType type(held[i], 0);
    using enum Family;
    if (llvm::is_contained({Exception, Engine, Function, View, ViewIterator},
                           b.context.stdlib.familyOf(type)) ||
        hasTwinMembers(b, type))
      b.refuse("an answer that holds a '" + b.nameOf(type) + "'");
    llvm::SmallVector<QualType> parts = b.context.traits.partsOf(type);
    if (QualType target = targetType(b.context, type); !target.isNull()) parts = {target};
    for (QualType part : parts) held.insert(part.getCanonicalType().getTypePtr());
  }
}

bool hasOwnEquality(ClassContext &context, QualType type) {
  if (!type->isOverloadableType() || context.stdlib.familyOf(type) != Family::None ||
      context.traits.equatesPlainly(type))
    return false;
  OverloadResolver::Operand operand = context.overloads.placeholder(type);
  return context.overloads.binary(clang::BO_EQ, operand, operand) != nullptr;
}

bool involvesOwnEquality(ClassContext &context, QualType type, std::vector<QualType> &seen) {
  type = type.getCanonicalType().getUnqualifiedType();
  if (llvm::is_contained(seen, type)) return false;
  seen.push_back(type);
  if (QualType target = targetType(context, type); !target.isNull())
    return involvesOwnEquality(context, target, seen);
  return hasOwnEquality(context, type) || llvm::any_of(context.traits.partsOf(type), [&](QualType part) {
           return involvesOwnEquality(context, part, seen);
         });
}

bool involvesOwnEquality(ClassContext &context, QualType type) {
  std::vector<QualType> seen;
  return involvesOwnEquality(context, type, seen);
}

/// Returns false from the function unless the answers are the same: by `==`, else part by part.
void requireSame(ObjectBuilder &b, Code left, Code right, QualType type, unsigned depth) {
  auto require = [&](Code condition) { b.when(b.negate(condition), [&] { b.leave(b.boolean(false)); }); };
  const ir::Type *layout = b.target(left);
  constexpr unsigned deepest = 16;
  if (!involvesOwnEquality(b.context, type)) return require(b.equal(b.load(left), b.load(right)));
  if (hasOwnEquality(b.context, type)) {
    if (holdsLink(b.lower(type)))
      b.refuse("an answer of type '" + layout->name + "', which holds pointers and has its own '=='");
    return require(b.compare(clang::BO_EQ, {left, type}, {right, type}));
  }
  if (depth > deepest) b.refuse("an answer of the recursive type '" + layout->name + "'");
  llvm::SmallVector<QualType> parts = b.context.traits.partsOf(type);
  if (QualType target = targetType(b.context, type); !target.isNull()) parts = {target};
  if (layout->kind == ir::Kind::Record) {
    for (unsigned i = 0; i < parts.size(); ++i)
      requireSame(b, b.field(left, i), b.field(right, i), parts[i], depth + 1);
    return;
  }
  if (layout->kind == ir::Kind::Variant) {
    require(b.equal(b.which(left), b.which(right)));
    unsigned skipped = layout->flavour == ir::Flavour::Optional ? 1 : 0;
    for (unsigned i = skipped; i < layout->fields.size(); ++i)
      b.when(b.holds(left, i), [&] {
        Code held = b.hold(b.alternative(left, i));
        requireSame(b, held, b.hold(b.alternative(right, i)), parts[i - skipped], depth + 1);
      });
    return;
  }
  QualType element = b.context.stdlib.elementType(b, type);
  require(b.equal(b.size(left), b.size(right)));
  Code other = b.spill(b.begin(right));
  b.walk(left, [&](Code iterator, unsigned) {
    Code mine = b.hold(b.element(iterator));
    if (!layout->ordered) b.store(other, b.find(right, b.load(layout->isSet() ? mine : b.field(mine, 0))));
    require(b.negate(b.isEnd(b.load(other))));
    requireSame(b, mine, b.hold(b.element(b.load(other))), element, depth + 1);
    if (layout->ordered) b.store(other, b.next(b.load(other)));
  });
}

bool isOutput(const clang::ParmVarDecl &parameter) {
  return parameter.getType()->isLValueReferenceType() &&
         !parameter.getType()->getPointeeType().isConstQualified();
}

/// A class's own iterator stands for its target, as the library's does; a view stands for its elements.
Code returnedAnswer(ObjectBuilder &b, const Object &self, const Object &returned, QualType &type) {
  ClassContext &context = b.context;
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
                       holdsLink(b.lower(type)) &&
                       overloads.unary(clang::UO_Deref, overloads.placeholder(type)) &&
                       overloads.unary(clang::UO_PreInc, overloads.placeholder(type.getUnqualifiedType()));
  if (!isOwnIterator) return answerOf(b, returned);
  Code isEnd = b.hold(b.compare(clang::BO_EQ, returned,
                                b.callMember(type.isConstQualified() ? self.constant() : self, "end")));
  Code target = b.compute([&] {
    Object element = b.unary(clang::UO_Deref, returned);
    type = b.pointerTo(element.type);
    return answerOf(b, element);
  });
  const ir::Type *optional = b.types.optional(target->type);
  return b.select(isEnd, b.zero(optional), b.variant(optional, 1, target));
}

} // namespace

Answer ask(ObjectBuilder &b, const clang::CXXMethodDecl &query, const Object &self,
           std::vector<Object> arguments, const clang::CXXMethodDecl &shape) {
  ClassContext &context = b.context;
  // What a query writes to a stream that it is given is no log, but part of its answer.
  for (Object &given : arguments)
    if (context.stdlib.classify(given.type).name == "basic_ostream")
      given.pointer = b.spill(b.zero(context.cppTypes.stringStream()));
  const Object exact = EntryWriter::call(b, query, self, arguments);
  const Object returned = b.convert(exact, shape.getReturnType().getNonReferenceType());
  // A model may answer in a wider type, and cutting its answer down would hide that the class's has wrapped.
  if (exact.type->isIntegerType() && !b.sameType(exact.type, returned.type))
    b.refuseIf(b.compare(clang::BO_NE, exact, returned),
               "an answer of the model that does not fit in '" + b.nameOf(returned.type) + "'");
  QualType type;
  std::vector<Code> parts = {b.hold(returnedAnswer(b, self, returned, type))};
  const ir::Function *comparison = answerComparison(context, type, parts.front()->type, b.position);
  for (auto [given, parameter] : llvm::zip(arguments, givenParameters(shape))) {
    if (!isOutput(*parameter)) continue;
    if (comparison || answerComparison(context, valueType(*parameter), parts.front()->type, b.position))
      b.refuse("an output parameter beside a type with its own '=='");
    parts.push_back(b.read(given));
  }
  return {parts.size() == 1 ? parts.front() : b.tupleOf(parts), comparison};
}

Code answerOf(ObjectBuilder &b, const Object &object) {
  expectComparable(b, object.type);
  return object.temporary ? Detacher(b).detach(object.pointer) : Detacher(b).detachTarget(object.pointer);
}

const ir::Function *answerComparison(ClassContext &context, QualType type, const ir::Type *answer,
                                     ir::Position position) {
  if (!involvesOwnEquality(context, type)) return nullptr;
  const ir::Type *pointer = context.types.pointer(answer);
  return &context.functions.generate("same " + answer->name, position, context.types.boolean(),
                                     {{"left", pointer}, {"right", pointer}}, [type](ObjectBuilder &b) {
                                       Code left = b.parameter(0);
                                       requireSame(b, left, b.parameter(1), type, 0);
                                       b.leave(b.boolean(true));
                                     });
}

} // namespace crdt::frontend
