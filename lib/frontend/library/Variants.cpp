// optional and variant.
#include "frontend/library/Effects.h"
#include "frontend/library/LibraryModels.h"

#include <clang/AST/DeclCXX.h>

namespace crdt::frontend {
namespace variants {
namespace {

using clang::QualType;

bool isNullopt(const Object &object) { return classify(object.type).name == "nullopt_t"; }
Code engaged(ObjectBuilder &b, const Object &optional) { return b.holds(optional.pointer, 1); }
Object contents(ObjectBuilder &b, const Object &optional) {
  return optional.part(b.hold(b.alternative(optional.pointer, 1)), classify(optional.type).types[0]);
}

/// Whether `source` is an optional whose contents, and not itself, go into another. The overloads that take
/// the whole object have its type as their template argument.
bool unwraps(ObjectBuilder &b, const LibraryCall &call, QualType held, const Object &source) {
  const bool takesWhole =
      !call.templated.types.empty() && b.sameType(call.templated.types[0].getNonReferenceType(), source.type);
  return familyOf(source.type) == Family::Optional && !takesWhole && !b.sameType(held, source.type);
}

Code makeOptional(ObjectBuilder &b, const LibraryCall &call) {
  const ir::Type *type = b.lower(call.result);
  QualType held = classify(call.result).types[0];
  bool isConstructor = call.name == "(construct)";
  if (isConstructor && (call.size() == 0 || isNullopt(call[0]))) return b.zero(type);
  if (isConstructor && classify(call[0].type).name == "in_place_t")
    return b.variant(type, 1, b.make(held, call.from(1)));
  if (!isConstructor || !unwraps(b, call, held, call[0]))
    return b.variant(type, 1, b.make(held, call.from(0)));
  return b.choose(
      engaged(b, call[0]), [&] { return b.variant(type, 1, b.make(held, contents(b, call[0]))); },
      [&] { return b.zero(type); });
}

Code assignOptional(ObjectBuilder &b, const LibraryCall &call) {
  QualType held = classify(call[0].type).types[0];
  auto set = [&](const Object &source) {
    auto fill = [&] {
      b.store(call[0].pointer, b.variant(b.target(call[0].pointer), 1, b.make(held, source)));
    };
    bool isPlain = b.sameType(held, source.type)
                       ? b.context.traits.assignsPlainly(held) && b.context.traits.copiesPlainly(held) &&
                             !b.isEmptiedByMove(source)
                       : b.lower(held)->isScalar();
    if (isPlain) return fill();
    b.when(engaged(b, call[0]), [&] { b.assign(contents(b, call[0]), source); }, fill);
  };
  if (isNullopt(call[1]))
    b.clear(call[0].pointer);
  else if (unwraps(b, call, held, call[1]))
    b.when(engaged(b, call[1]), [&] { set(contents(b, call[1])); }, [&] { b.clear(call[0].pointer); });
  else
    set(call[1]);
  return call[0].pointer;
}

/// The old value ends before the new one is made, so a throw leaves the optional empty.
Code emplaceOptional(ObjectBuilder &b, const LibraryCall &call) {
  const QualType held = classify(call[0].type).types[0];
  const Code optional = call[0].pointer;
  auto fill = [&] { b.store(optional, b.variant(b.target(optional), 1, b.make(held, call.from(1)))); };
  // The bytes of a number outlive it, and `best.emplace(std::max(*best, offer))` relies on that.
  if (!held.isDestructedType()) {
    onThrow(b, fill, [&] { b.clear(optional); });
  } else {
    b.clear(optional);
    fill();
  }
  return b.alternative(optional, 1);
}

Code valueOr(ObjectBuilder &b, const LibraryCall &call) {
  return b.choose(
      engaged(b, call[0]), [&] { return b.make(call.result, contents(b, call[0])); },
      [&] { return b.make(call.result, call[1]); });
}

Code compareOptionals(ObjectBuilder &b, const LibraryCall &call) {
  if (Code plain = comparePlainly(b, call)) return plain;
  Comparison relation = relationOf(call);
  auto isOptional = [](const Object &side) { return familyOf(side.type) == Family::Optional; };
  auto hasValue = [&](const Object &side) {
    return isOptional(side) ? engaged(b, side) : b.boolean(!isNullopt(side));
  };
  auto byPresence = [&] {
    Code left = b.coerce(hasValue(call[0]), b.types.standardInt());
    return b.compareValues(relation, left, b.coerce(hasValue(call[1]), b.types.standardInt()));
  };
  if (isNullopt(call[0]) || isNullopt(call[1])) return byPresence();
  auto byValue = [&] {
    Object left = isOptional(call[0]) ? contents(b, call[0]) : call[0];
    return b.compare(relation, left, isOptional(call[1]) ? contents(b, call[1]) : call[1]);
  };
  return b.choose(b.both(hasValue(call[0]), [&] { return hasValue(call[1]); }), byValue, byPresence);
}

std::optional<unsigned> indexOfType(ObjectBuilder &b, QualType variant, QualType wanted) {
  LibraryType library = classify(variant);
  for (unsigned i = 0; i < library.types.size(); ++i)
    if (b.sameType(library.types[i], wanted.getNonReferenceType())) return i;
  return std::nullopt;
}

Object alternativeOf(ObjectBuilder &b, const Object &variant, unsigned index) {
  return variant.part(b.hold(b.alternative(variant.pointer, index)), classify(variant.type).types[index]);
}

/// The value of `use` for whichever alternative is held.
Code match(ObjectBuilder &b, const Object &variant, llvm::function_ref<Code(unsigned)> use,
           unsigned from = 0) {
  if (from + 1 == classify(variant.type).types.size()) return b.compute([&] { return use(from); });
  return b.choose(
      b.holds(variant.pointer, from), [&] { return use(from); },
      [&] { return match(b, variant, use, from + 1); });
}

Code makeVariant(ObjectBuilder &b, const LibraryCall &call) {
  LibraryType library = classify(call.result);
  auto holding = [&](unsigned index, Objects arguments) {
    return b.variant(b.lower(call.result), index, b.make(library.types[index], arguments));
  };
  if (call.size() == 0) return holding(0, {});
  if (LibraryType tag = classify(call[0].type); tag.name.starts_with("in_place_"))
    return holding(namedAlternative(b, call.result, tag), call.from(1));
  if (b.sameType(call[0].type, call.result))
    return match(b, call[0],
                 [&](unsigned index) { return holding(index, alternativeOf(b, call[0], index)); });
  // Both libraries' constructors name the alternative that they choose in a late template argument.
  for (QualType chosen : llvm::reverse(call.templated.types))
    if (std::optional<unsigned> index = indexOfType(b, call.result, chosen)) return holding(*index, call[0]);
  return nullptr;
}

constexpr const char *valueless = "a throw that may leave a variant with no value";

/// Whether the class has an `operator=` for values of another type.
bool assignsOtherTypes(QualType type) {
  const clang::CXXRecordDecl *record = type->getAsCXXRecordDecl();
  if (!record || familyOf(type) != Family::None) return false;
  return llvm::any_of(record->decls(), [](const clang::Decl *member) {
    const auto *method = llvm::dyn_cast_or_null<clang::CXXMethodDecl>(member->getAsFunction());
    return method && method->getOverloadedOperator() == clang::OO_Equal &&
           !method->isCopyAssignmentOperator() && !method->isMoveAssignmentOperator();
  });
}

Code assignVariant(ObjectBuilder &b, const LibraryCall &call) {
  const Object &variant = call[0], &source = call[1];
  if (!b.context.traits.assignsPlainly(variant.type)) return nullptr;
  const std::optional<unsigned> index = indexOfType(b, variant.type, source.type);
  if (!index && llvm::any_of(classify(variant.type).types, assignsOtherTypes)) return nullptr;
  auto replace = [&] {
    withoutThrows(b, valueless, [&] { b.store(variant.pointer, b.make(variant.type, source)); });
  };
  if (index && b.isEmptiedByMove(source))
    b.when(
        b.holds(variant.pointer, *index), [&] { b.assign(alternativeOf(b, variant, *index), source); },
        replace);
  else
    replace();
  return variant.pointer;
}

/// Emits a refusal for the runs in which `argument` is the object at `place`, or one of its fields.
void expectApart(ObjectBuilder &b, Code place, const Object &argument) {
  const ir::Type *type = b.target(place);
  if (type == b.target(argument.pointer))
    b.refuseIf(b.equal(place, argument.pointer), "an 'emplace' from the value that it replaces");
  for (unsigned i = 0; type->kind == ir::Kind::Record && i < type->fields.size(); ++i)
    expectApart(b, b.field(place, i), argument);
}

/// The old value may end before the new one is made, or after.
Code emplaceVariant(ObjectBuilder &b, const LibraryCall &call) {
  const Code variant = call[0].pointer;
  const LibraryType library = classify(call[0].type);
  const unsigned index = namedAlternative(b, call[0].type, call.templated);
  for (const Object &argument : call.from(1))
    for (unsigned i = 0; argument.pointer && !argument.temporary && i < library.types.size(); ++i)
      if (library.types[i].isDestructedType())
        b.when(b.holds(variant, i), [&] { expectApart(b, b.alternative(variant, i), argument); });
  withoutThrows(b, valueless, [&] {
    b.store(variant, b.variant(b.target(variant), index, b.make(library.types[index], call.from(1))));
  });
  return b.alternative(variant, index);
}

Code compareVariants(ObjectBuilder &b, const LibraryCall &call) {
  if (Code plain = comparePlainly(b, call)) return plain;
  Comparison relation = relationOf(call);
  auto byValue = [&] {
    return match(b, call[0], [&](unsigned index) {
      Object left = alternativeOf(b, call[0], index);
      return b.compare(relation, left, alternativeOf(b, call[1], index));
    });
  };
  Code left = b.hold(b.which(call[0].pointer));
  Code right = b.hold(b.which(call[1].pointer));
  return b.choose(b.equal(left, right), byValue, [&] { return b.compareValues(relation, left, right); });
}

Code get(ObjectBuilder &b, const LibraryCall &call) {
  if (familyOf(call[0].type) != Family::Variant) return nullptr;
  unsigned index = namedAlternative(b, call[0].type, call.templated);
  throwIf(b, b.negate(b.holds(call[0].pointer, index)), "bad_variant_access");
  return b.alternative(call[0].pointer, index);
}

Code getIf(ObjectBuilder &b, const LibraryCall &call) {
  unsigned index = namedAlternative(b, call[0].type->getPointeeType(), call.templated);
  Code variant = b.hold(b.read(call[0]));
  Code held = b.alternative(variant, index);
  Code isHeld = b.both(b.negate(b.isZero(variant)), [&] { return b.holds(variant, index); });
  return b.select(isHeld, held, b.zero(held->type));
}

Code visitFrom(ObjectBuilder &b, const LibraryCall &call, const std::vector<Object> &held) {
  if (held.size() + 1 == call.size()) return resultOf(b, call, b.invoke(call[0], held));
  Object variant = call[held.size() + 1];
  if (familyOf(variant.type) != Family::Variant) b.refuse("a visit of '" + b.nameOf(variant.type) + "'");
  return match(b, variant, [&](unsigned index) {
    std::vector<Object> more = held;
    more.push_back(alternativeOf(b, variant, index));
    return visitFrom(b, call, more);
  });
}

/// These models leave all that is done to the value held to that value's own operations.
constexpr UserCode anything = UserCode::Exact | UserCode::Policies;

constexpr LibraryModel optionals[] = {
    {"(construct)", makeOptional, anything},
    {"operator=", assignOptional, anything},
    {"has_value (convert)", [](ObjectBuilder &b, const LibraryCall &call) { return engaged(b, call[0]); },
     anything},
    {"operator* operator->",
     [](ObjectBuilder &b, const LibraryCall &call) { return b.alternative(call[0].pointer, 1); }, anything},
    {"value",
     [](ObjectBuilder &b, const LibraryCall &call) {
       throwIf(b, b.negate(engaged(b, call[0])), "bad_optional_access");
       return b.alternative(call[0].pointer, 1);
     },
     anything},
    {"value_or", valueOr, anything},
    {"reset",
     [](ObjectBuilder &b, const LibraryCall &call) {
       b.clear(call[0].pointer);
       return b.unit();
     },
     anything},
    {"emplace", emplaceOptional, anything},
    {comparisonNames, compareOptionals, anything},
};

constexpr LibraryModel members[] = {
    {"(construct)", makeVariant, anything},
    {"operator=", assignVariant, anything},
    {"index", [](ObjectBuilder &b, const LibraryCall &call) { return b.which(call[0].pointer); }, anything},
    {"valueless_by_exception", [](ObjectBuilder &b, const LibraryCall &) { return b.boolean(false); },
     anything},
    {"emplace", emplaceVariant, anything},
    {comparisonNames, compareVariants, anything},
};

constexpr LibraryModel functions[] = {
    {"make_optional", makeOptional, anything},
    {"get", get, anything},
    {"get_if", getIf, anything},
    {"holds_alternative",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return b.holds(call[0].pointer, namedAlternative(b, call[0].type, call.templated));
     },
     anything},
    {"visit", [](ObjectBuilder &b, const LibraryCall &call) { return visitFrom(b, call, {}); }, anything},
};

} // namespace
} // namespace variants

unsigned namedAlternative(ObjectBuilder &b, clang::QualType variant, const LibraryType &arguments) {
  if (!arguments.startsWithType) return static_cast<unsigned>(arguments.numbers[0]);
  std::optional<unsigned> index = variants::indexOfType(b, variant, arguments.types[0]);
  if (!index) b.refuse("this alternative of a variant");
  return *index;
}

std::vector<ModelTable> variantTables() {
  return {{Family::Optional, variants::optionals},
          {Family::Variant, variants::members},
          {Family::None, variants::functions}};
}

} // namespace crdt::frontend
