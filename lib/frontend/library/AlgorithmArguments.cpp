// What the algorithms' models share: their ranges, callables and orders.
#include "frontend/library/Effects.h"
#include "frontend/library/Ranges.h"
#include "frontend/lower/Links.h"

#include <clang/AST/DeclCXX.h>
#include <clang/AST/DeclTemplate.h>

namespace crdt::frontend {
namespace {

bool hasCallOperator(const clang::CXXRecordDecl &record, bool onlyTemplates) {
  return llvm::any_of(record.decls(), [&](const clang::Decl *member) {
    const clang::FunctionDecl *function = member->getAsFunction();
    return function && function->getOverloadedOperator() == clang::OO_Call &&
           (!onlyTemplates || llvm::isa<clang::FunctionTemplateDecl>(member));
  });
}

/// Refuses the callables and iterators for which a model of an algorithm over `source` would be wrong.
void expectPlainHelpers(ObjectBuilder &b, const LibraryCall &call, const Object &source) {
  LibraryType library = classify(source.type);
  bool givesProxies =
      library.name == "_Bit_iterator" || library.name == "__bit_iterator" ||
      (library.name == "vector" && library.types[0]->isBooleanType() && !source.type.isConstQualified());
  for (const Object &argument : call.arguments) {
    const clang::CXXRecordDecl *record = argument.type->getAsCXXRecordDecl();
    if (!record || !record->hasDefinition() || familyOf(argument.type) != Family::None) continue;
    // The library passes these from one of its functions to the next, as often as it likes.
    bool isCopied =
        !b.context.traits.copiesPlainly(argument.type) || b.context.traits.needsDestructor(argument.type);
    if (isCopied && (hasCallOperator(*record, false) || (call.inRanges && isIterator(b, argument)) ||
                     (!call.inRanges && &argument == &source)))
      b.refuse("an algorithm that may copy a '" + b.lower(argument.type)->name + "'");
    if (givesProxies && hasCallOperator(*record, true))
      b.refuse("a generic function over the elements of a 'std::vector<bool>'");
  }
}

} // namespace

AlgorithmArguments::Range AlgorithmArguments::range() {
  const Object &first = next();
  expectPlainHelpers(b, call, first);
  if (call.inRanges && (!first.pointer || !isIterator(b, first))) {
    Object whole = first.lvalue();
    whole.temporary = first.temporary;
    return {whole, {}, {}, {}};
  }
  if (familyOf(first.type) == Family::Unknown && !first.view)
    b.refuse("an algorithm over '" + b.nameOf(first.type) + "'");
  return {{}, first, next(), {}};
}

std::optional<Object> AlgorithmArguments::optional() {
  return left() == 0 ? std::nullopt : std::optional(next());
}

void AlgorithmArguments::each(const Range &range, ElementVisitor visit) {
  range.whole ? forEach(b, *range.whole, visit) : forEach(b, *range.first, *range.last, visit);
}

Object AlgorithmArguments::begin(const Range &range) {
  Object cursor = range.whole ? beginOf(b, *range.whole) : duplicate(b, *range.first);
  if (!range.whole) cursor.origin = range.first->origin;
  cursor.expiring = false;
  return cursor;
}

Object AlgorithmArguments::end(const Range &range) {
  return range.whole ? endOf(b, *range.whole) : *range.last;
}

Code AlgorithmArguments::container(const Range &range) {
  if (!range.whole) return wholeContainer(b, *range.first, *range.last);
  return range.whole->pointer && isContainer(b, *range.whole) ? range.whole->pointer : nullptr;
}

clang::QualType AlgorithmArguments::valueType(const Range &range) {
  if (range.whole) return elementType(b, range.whole->type);
  clang::QualType iterator = range.first->type;
  return iterator->isPointerType() ? iterator->getPointeeType()
                                   : b.context.overloads.memberType(iterator, "value_type");
}

Code AlgorithmArguments::plainSet(const Range &range) {
  Code set = container(range);
  const ir::Type *type = set ? b.target(set) : nullptr;
  return type && type->isSet() && type->ordered && !type->compare && !range.projection ? set : nullptr;
}

Object AlgorithmArguments::project(const Range &range, const Object &element) {
  if (!range.projection) return element;
  Object projected;
  Code projecting = b.compute([&] {
    projected = b.invoke(*range.projection, element);
    return b.unit();
  });
  expectNoEffects(b, projecting, "a projection", true);
  b.emit(projecting);
  return projected;
}

Code AlgorithmArguments::related(const std::optional<Object> &function, Comparison otherwise,
                                 const Object &left, const Object &right) {
  return function ? holds(*function, {left, right}) : b.compare(otherwise, left, right);
}

Code AlgorithmArguments::written(const Object &output) {
  return call.inRanges ? b.zero(b.lower(call.result)) : b.read(output);
}

Code AlgorithmArguments::finished(const Range &range) {
  return call.inRanges && !call.isDiscarded ? b.read(end(range)) : b.unit();
}

bool AlgorithmArguments::isOrderedPlainly(const Range &range, const std::optional<Object> &comparator) {
  return isOrderedPlainlyButForNaNs(range, comparator) &&
         !holdsKind(b.lower(valueType(range)), ir::Kind::Float);
}

bool AlgorithmArguments::isOrderedPlainlyButForNaNs(const Range &range,
                                                    const std::optional<Object> &comparator) {
  if (range.projection || (range.whole && !isContainer(b, *range.whole))) return false;
  clang::QualType type = valueType(range);
  if (type.isNull() || !b.context.traits.ordersPlainly(type)) return false;
  if (!comparator) return true;
  LibraryType functor = classify(comparator->type);
  return (functor.name == "less" || functor.name == "greater") &&
         (functor.types.empty() || functor.types[0]->isVoidType() || b.sameType(functor.types[0], type));
}

bool changesWhenCalled(ObjectBuilder &b, clang::QualType function) {
  const clang::CXXRecordDecl *record = function->getAsCXXRecordDecl();
  if (!record || !b.context.overloads.isComplete(function) || record->isEmpty()) return false;
  if (familyOf(function) == Family::Binder) return changesWhenCalled(b, classify(function).types[0]);
  if (familyOf(function) != Family::None) return false;
  auto changes = [](const clang::Decl *member) {
    const auto *method = llvm::dyn_cast_or_null<clang::CXXMethodDecl>(member->getAsFunction());
    return method && method->getOverloadedOperator() == clang::OO_Call && !method->isConst();
  };
  bool holdsOnlyReferences =
      record->getNumBases() == 0 && llvm::all_of(record->fields(), [](const auto *field) {
        return field->getType()->isReferenceType() || field->getType().isConstQualified();
      });
  return record->hasMutableFields() || (!holdsOnlyReferences && llvm::any_of(record->decls(), changes)) ||
         llvm::any_of(record->bases(),
                      [&](const auto &base) { return changesWhenCalled(b, base.getType()); });
}

/// An order is a strict weak one just if it agrees with the number of elements below each element.
void expectStrictWeakOrder(ObjectBuilder &b, const AlgorithmArguments::Range &range, Precedence precedes,
                           bool allowsTies, const std::string &what) {
  auto each = [&](llvm::function_ref<void(const Object &)> visit) {
    auto pass = [&](const Object &element, unsigned) { visit(element.lvalue()); };
    range.whole ? forEach(b, *range.whole, pass) : forEach(b, *range.first, *range.last, pass);
  };
  Code ranks = b.spill(b.zero(b.types.sequence(ir::Flavour::Vector, b.types.size())));
  each([&](const Object &element) {
    Code rank = b.spill(b.integer(b.types.size(), 0));
    each([&](const Object &other) {
      b.when(precedes(other, element), [&] { b.store(rank, b.plus(b.load(rank), 1)); });
    });
    b.append(ranks, b.load(rank));
  });
  auto eachWithRank = [&](llvm::function_ref<void(const Object &, Code)> visit) {
    Code index = b.spill(b.integer(b.types.size(), 0));
    each([&](const Object &element) {
      visit(element, b.hold(b.load(b.element(b.iteratorAt(ranks, b.load(index))))));
      b.store(index, b.plus(b.load(index), 1));
    });
  };
  eachWithRank([&](const Object &element, Code rank) {
    eachWithRank([&](const Object &other, Code otherRank) {
      b.when(b.negate(b.equal(precedes(element, other), b.less(rank, otherRank))), [&] {
        ir::Node *refusal = b.node(ir::Op::Unsupported, b.types.unit());
        refusal->text = what;
        refusal->undefined = true;
        b.emit(refusal);
      });
      if (allowsTies) return;
      b.refuseIf(
          b.both(b.equal(rank, otherRank), [&] { return b.negate(b.equal(b.read(element), b.read(other))); }),
          what);
    });
  });
}

} // namespace crdt::frontend
