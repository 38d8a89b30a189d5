#include "frontend/lower/OwnOperators.h"

#include "frontend/lower/ClassContext.h"
#include "frontend/lower/Links.h"
#include "frontend/lower/ObjectBuilder.h"
#include "frontend/lower/QueryAnswers.h"

#include <clang/AST/Decl.h>

namespace crdt::frontend {
namespace {

bool hasOwnOrder(ClassContext &context, clang::QualType type) {
  if (!type->isOverloadableType() || context.stdlib.familyOf(type) != Family::None ||
      context.traits.ordersPlainly(type))
    return false;
  OverloadResolver::Operand operand = context.overloads.placeholder(type);
  return context.overloads.binary(clang::BO_LT, operand, operand) != nullptr;
}

bool involvesOwnOrder(ClassContext &context, clang::QualType type) {
  llvm::SmallVector<clang::QualType> seen = {type.getCanonicalType().getUnqualifiedType()};
  for (std::size_t i = 0; i < seen.size(); ++i) {
    if (hasOwnOrder(context, seen[i])) return true;
    for (clang::QualType part : context.traits.partsOf(seen[i]))
      if (part = part.getCanonicalType().getUnqualifiedType(); !llvm::is_contained(seen, part))
        seen.push_back(part);
  }
  return false;
}

/// Returns from the function, unless neither value is below the other: by `<`, else field by field.
void leaveIfOrdered(ObjectBuilder &b, Code left, Code right, clang::QualType type) {
  const bool isPlain = !involvesOwnOrder(b.context, type);
  if (!isPlain && !hasOwnOrder(b.context, type) && b.target(left)->kind == ir::Kind::Record) {
    for (auto [index, part] : llvm::enumerate(b.context.traits.partsOf(type))) {
      const auto field = static_cast<unsigned>(index);
      Code mine = b.hold(b.field(left, field));
      leaveIfOrdered(b, mine, b.hold(b.field(right, field)), part);
    }
    return;
  }
  const auto isBelow = [&](Code low, Code high) {
    return isPlain ? b.less(b.load(low), b.load(high)) : b.compare(clang::BO_LT, {low, type}, {high, type});
  };
  b.when(isBelow(left, right), [&] { b.leave(b.boolean(true)); });
  b.when(isBelow(right, left), [&] { b.leave(b.boolean(false)); });
}

} // namespace

void addOwnOperators(ClassContext &context, ir::Parameter &parameter, const clang::ParmVarDecl &declaration) {
  addOwnOperators(context, parameter, declaration.getType().getNonReferenceType().getUnqualifiedType(),
                  context.locate(declaration.getLocation()));
}

void addOwnOperators(ClassContext &context, ir::Parameter &parameter, clang::QualType type,
                     ir::Position position) {
  // No call with such a parameter has a model.
  if (holdsLink(parameter.type)) return;
  const ir::Type *pointer = context.types.pointer(parameter.type);

  parameter.equal = answerComparison(context, type, parameter.type, position);
  if (parameter.role == ir::Role::Clock && involvesOwnOrder(context, type))
    parameter.less =
        &context.functions.generate("below " + parameter.type->name, position, context.types.boolean(),
                                    {{"left", pointer}, {"right", pointer}}, [type](ObjectBuilder &b) {
                                      Code left = b.parameter(0);
                                      Code right = b.parameter(1);
                                      if (hasOwnOrder(b.context, type))
                                        return b.leave(b.compare(clang::BO_LT, {left, type}, {right, type}));
                                      leaveIfOrdered(b, left, right, type);
                                      b.leave(b.boolean(false));
                                    });
  if ((parameter.role == ir::Role::Fresh || parameter.role == ir::Role::Clock) &&
      !context.traits.startsAsZero(type))
    parameter.makeDefault = &context.functions.generate(
        "default " + parameter.type->name, position, context.types.unit(), {{"place", pointer}},
        [type](ObjectBuilder &b) { b.construct(b.parameter(0), type, {}); });
}

} // namespace crdt::frontend
