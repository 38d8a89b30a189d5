// accumulate, inner_product, and the folds that may group and order their terms as they like.
#include "frontend/library/Effects.h"
#include "frontend/library/Ranges.h"

namespace crdt::frontend {
namespace folding {
namespace {

/// The arguments of a fold: a range, perhaps the start of a second one, an initial value and two operations.
class Fold {
public:
  Fold(ObjectBuilder &b, const LibraryCall &call)
      : b(b), call(call), arguments(b, call), range(arguments.range()) {
    if (call.name == "inner_product" || (call.name == "transform_reduce" && isIterator(b, call[2])))
      other = duplicate(b, arguments.next());
    std::optional<Object> initial = arguments.optional();
    bool isOwn = initial && initial->temporary && b.sameType(initial->type, call.result);
    total = (isOwn ? *initial : b.create(call.result, initial ? Objects(*initial) : Objects())).lvalue();
    combiner = arguments.optional();
    transformer = arguments.optional();
  }

  Code fromTheLeft() {
    arguments.each(range, [&](const Object &element, unsigned) { add(termOf(element)); });
    return result();
  }

  Code inAnyOrder() {
    if (range.whole) return nullptr;
    clang::QualType term;
    b.block([&] { term = termOf(dereference(b, *range.first)).type; });
    if (term.isNull()) return nullptr;
    if (isIntegerSum(term)) return fromTheLeft();
    b.when(isOtherLibrary(b), [&] { expectAnyOrderAgrees(term); });
    if (!jumps(*range.first) || (other && !jumps(*other))) return fromTheLeft();
    Object cursor = arguments.begin(range);
    addInFours(cursor);
    stepThrough(b, cursor.lvalue(), *range.last,
                [&](const Object &element, unsigned) { add(termOf(element)); });
    return result();
  }

private:
  Object termOf(const Object &element) {
    if (!other) return transformer ? b.invoke(*transformer, element) : element;
    Object second = dereference(b, *other);
    Object term =
        transformer ? b.invoke(*transformer, {element, second}) : b.binary(clang::BO_Mul, element, second);
    increment(b, *other);
    return term;
  }

  Object combine(const Object &left, const Object &right) {
    return combiner ? b.invoke(*combiner, {left, right}) : b.binary(clang::BO_Add, left, right);
  }
  Object combined(const Object &left, const Object &right) {
    return b.create(call.result, combine(left, right)).lvalue();
  }

  void add(const Object &term) {
    bool moves = b.context.isCxx20() && !call.name.ends_with("reduce");
    b.assign(total, combine(moves ? Object{total.pointer, total.type, true, true} : total, term));
  }

  Code result() {
    if (b.context.cppTypes.mayReferToItself(call.result)) return nullptr;
    return b.make(call.result, Object{total.pointer, total.type, true, true});
  }

  /// Whether the operation is one of the library's that gives the same integer in any grouping.
  bool isIntegerSum(clang::QualType term) const {
    auto isInteger = [](clang::QualType type) { return type->isBuiltinType() && type->isIntegerType(); };
    LibraryType functor = combiner ? classify(combiner->type) : LibraryType{Family::Functor, "plus"};
    bool keepsType =
        functor.types.empty() || functor.types[0]->isVoidType() || b.sameType(functor.types[0], call.result);
    if (functor.family != Family::Functor || !keepsType || !isInteger(term) || !isInteger(call.result))
      return false;
    // A product of two narrower terms may wrap where the total would not.
    if (functor.name == "multiplies" && !b.sameType(term, call.result)) return false;
    if (call.result->isBooleanType()) return functor.name == "logical_and" || functor.name == "logical_or";
    return llvm::is_contained({"plus", "multiplies", "bit_and", "bit_or", "bit_xor"}, functor.name);
  }

  /// Refuses unless the operation is commutative and associative on all numbers.
  void expectAnyOrderAgrees(clang::QualType term) {
    const std::string what = "a call of 'std::" + call.name + "' whose result may depend on its grouping";
    if (!b.sameType(term, call.result) || !term->isArithmeticType()) b.refuse(what);
    auto any = [&] { return b.keep(b.indeterminate(b.lower(term), "a term"), call.result).lvalue(); };
    auto expectSame = [&](const Object &left, const Object &right) {
      b.refuseIf(b.negate(b.equal(b.read(left), b.read(right))), what);
    };
    Object x = any(), y = any(), z = any();
    Object firstTwo = combined(x, y), lastTwo = combined(y, z);
    expectSame(firstTwo, combined(y, x));
    Object leftFirst = combined(firstTwo, z);
    expectSame(leftFirst, combined(x, lastTwo));
  }

  bool jumps(const Object &iterator) {
    if (iterator.type->isPointerType()) return true;
    clang::QualType category = b.context.overloads.memberType(iterator.type, "iterator_category");
    if (category.isNull()) b.refuse("an iterator of type '" + b.nameOf(iterator.type) + "'");
    return llvm::is_contained({"random_access_iterator_tag", "contiguous_iterator_tag"},
                              classify(category).name);
  }

  /// libstdc++ takes the terms of a random-access range four at a time, as two pairs.
  void addInFours(const Object &cursor) {
    auto next = [&] {
      Object term = termOf(dereference(b, cursor));
      increment(b, cursor);
      return term;
    };
    auto pair = [&] {
      Object first = next();
      return combined(first, next());
    };
    b.loop([&](unsigned done) {
      b.exitIf(b.less(distanceOf(b, cursor, *range.last), b.integer(b.types.difference(), 4)), done);
      Object first = pair();
      add(combined(first, pair()));
    });
  }

  ObjectBuilder &b;
  const LibraryCall &call;
  AlgorithmArguments arguments;
  AlgorithmArguments::Range range;
  std::optional<Object> other, combiner, transformer;
  Object total;
};

constexpr LibraryModel functions[] = {
    {"accumulate inner_product fold_left",
     [](ObjectBuilder &b, const LibraryCall &call) { return Fold(b, call).fromTheLeft(); },
     UserCode::Exact - UserCode::Destructors},
    {"reduce transform_reduce",
     [](ObjectBuilder &b, const LibraryCall &call) { return Fold(b, call).inAnyOrder(); },
     UserCode::Readers - UserCode::Destructors},
};

} // namespace
} // namespace folding

std::vector<ModelTable> foldTables() { return {{Family::None, folding::functions}}; }

} // namespace crdt::frontend
