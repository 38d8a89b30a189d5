// Views of std::ranges, and span. All can be walked; the common ones have iterators too.
#include "frontend/library/Effects.h"
#include "frontend/library/Layouts.h"
#include "frontend/library/Ranges.h"
#include "frontend/lower/Declarations.h"

namespace crdt::frontend {
namespace views {
namespace {

using clang::QualType;

bool isPairOfIterators(const Object &view) {
  return classify(view.type).name == "subrange" || classify(view.type).name == "span";
}

Object partOf(ObjectBuilder &b, const Object &view, unsigned index) {
  if (LibraryType library = classify(view.type); library.name == "span")
    return {b.field(view.pointer, index), b.pointerTo(library.types[0])};
  return {b.field(view.pointer, index), classify(view.type).types[index]};
}

Object baseOf(ObjectBuilder &b, const Object &view) {
  LibraryType library = classify(view.type);
  if (library.name != "ref_view") return partOf(b, view, 0);
  return {b.hold(b.load(b.field(view.pointer, 0))), library.types[0]};
}

/// `views::all(range)`, whose type is `view`.
Code all(ObjectBuilder &b, QualType view, const Object &range) {
  if (b.sameType(view, range.type)) return b.copy(range);
  llvm::StringRef name = classify(view).name;
  if (name == "ref_view") return b.tupleOf({range.pointer});
  if (name != "owning_view") b.refuse("this view of '" + b.nameOf(range.type) + "'");
  return b.tupleOf({b.copy(range)});
}

Code makeSpan(ObjectBuilder &b, const LibraryCall &call) {
  if (call.size() == 2) {
    if (!call[1].type->isIntegerType()) return b.tupleOf({b.read(call[0]), b.read(call[1])});
    return b.tupleOf({b.read(call[0]), b.advanced(b.read(call[0]), b.read(call[1]))});
  }
  if (classify(call[0].type).name == "span") return b.read(call[0]);
  return b.tupleOf({b.begin(call[0].pointer), b.end(call[0].pointer)});
}

Code make(ObjectBuilder &b, const LibraryCall &call) {
  if (call.name == "(construct)" && classify(call.result).name == "span") return makeSpan(b, call);
  LibraryType library = classify(call.result);
  // A pipeline copies each function several times, and destroys the copies.
  if (library.family == Family::View && library.types.size() > 1 &&
      (!b.context.traits.copiesPlainly(library.types[1]) ||
       b.context.traits.needsDestructor(library.types[1])))
    b.refuse("a view that may copy a '" + b.lower(library.types[1])->name + "'");
  llvm::StringRef name = library.name, adaptor = call.name;
  adaptor.consume_front("views::");
  bool isWhole = adaptor == "(construct)" && (name == "ref_view" || name == "owning_view");
  if (adaptor == "all" || isWhole) return all(b, call.result, call[0]);
  // Some adaptors simplify what they are given, and give a view of another kind.
  if (adaptor == "keys" || adaptor == "values") adaptor = "elements";
  if (library.family != Family::View || (adaptor != "(construct)" && name != adaptor.str() + "_view"))
    return nullptr;
  if (name == "iota_view" || name == "subrange") {
    if (call.size() != 2) return nullptr;
    if (name == "iota_view" && call[0].type->isIntegerType() && b.sameType(call[0].type, call[1].type))
      b.undefinedIf(b.less(b.read(call[1]), b.read(call[0])), "a range that ends before it begins");
    return b.tupleOf({b.make(library.types[0], call[0]), b.make(library.types[1], call[1])});
  }
  std::vector<Code> parts = {all(b, library.types[0], call[0])};
  if (call.size() > 1 && library.types.size() > 1) {
    parts.push_back(b.make(library.types[1], call[1]));
  } else if (call.size() > 1) {
    parts.push_back(b.hold(b.coerce(b.read(call[1]), b.types.difference())));
    b.undefinedIf(b.less(parts.back(), b.integer(b.types.difference(), 0)), "a view of a negative count");
  }
  if (remembersBegin(library)) parts.push_back(b.zero(b.lower(call.result)->fields.back().type));
  return b.tupleOf(parts);
}

/// Calls the function of a view. The library does so each time that it needs the result.
Object applyTo(ObjectBuilder &b, const Object &view, const Object &element) {
  Object result;
  Code applying = b.compute([&] {
    result = b.invoke(partOf(b, view, 1), element);
    return b.unit();
  });
  expectNoEffects(b, applying, "a 'std::ranges::" + classify(view.type).name.str() + "'", true);
  b.emit(applying);
  return result;
}

Object memberOf(ObjectBuilder &b, const Object &element, const LibraryType &view) {
  if (familyOf(element.type) != Family::Tuple) b.refuse("the elements of '" + b.nameOf(element.type) + "'");
  return membersOf(b, element)[view.numbers[0]];
}

/// Steps the iterator of a filter's base until it stands at an element that passes.
void settle(ObjectBuilder &b, const Object &view, const Object &cursor, bool backwards) {
  Object last = endOf(b, baseOf(b, view));
  auto stopAt = [&](const Object &element, unsigned done) {
    b.exitIf(b.test(applyTo(b, view, element)), done);
  };
  if (!backwards) return stepThrough(b, cursor, last, stopAt);
  b.loop([&](unsigned done) {
    stopAt(dereference(b, cursor), done);
    decrement(b, cursor);
  });
}

/// Some views work out their begin once, and these models do so each time. Refuses where the two may differ.
/// `begin` gives the iterator into a filter's base.
void expectSameBegin(ObjectBuilder &b, const Object &view, llvm::function_ref<Object()> begin) {
  Code memory = b.field(view.pointer, 2);
  const ir::Type *optional = b.target(memory);
  const std::string what = "a second use of a 'std::ranges::" + classify(view.type).name.str() +
                           "', which remembers where it began";
  bool keepsIterator = optional->fields[1].type->kind == ir::Kind::Iterator;
  Code place = keepsIterator ? begin().pointer : nullptr;
  while (place && b.target(place)->kind == ir::Kind::Record) place = b.field(place, 0);
  Code now = place ? b.hold(b.load(place)) : b.unit();
  b.when(b.holds(memory, 1), [&] {
    b.refuseIf(keepsIterator ? b.negate(b.equal(b.load(b.alternative(memory, 1)), now)) : b.boolean(true),
               what);
  });
  b.store(memory, b.variant(optional, 1, now));
}

Object firstPassing(ObjectBuilder &b, const Object &filter) {
  Object cursor = beginOf(b, baseOf(b, filter));
  cursor.expiring = false;
  settle(b, filter, cursor, false);
  return cursor.lvalue();
}

/// Emits the work of reading an element, which a view does only for the elements that are asked for.
using Reading = llvm::function_ref<Object()>;
using LazyVisitor = llvm::function_ref<void(Reading element, unsigned done)>;

void walk(ObjectBuilder &b, const Object &range, bool backwards, LazyVisitor visit);

/// The base of a view, which is used only once if the view is and holds it.
Object walkedBase(ObjectBuilder &b, const Object &view) {
  Object base = baseOf(b, view);
  base.temporary = view.temporary && classify(view.type).name != "ref_view";
  return base;
}

/// As a reverse iterator does, this stays after the element that it reads, and steps again once that is used.
void walkBackwards(ObjectBuilder &b, const Object &range, LazyVisitor visit) {
  Object cursor = endOf(b, range).lvalue(), first = beginOf(b, range);
  b.loop([&](unsigned done) {
    b.exitIf(samePlace(b, cursor, first), done);
    auto element = [&] {
      Object before = duplicate(b, cursor);
      decrement(b, before);
      return dereference(b, before);
    };
    visit(element, done);
    decrement(b, cursor);
  });
}

void walkNumbers(ObjectBuilder &b, const Object &view, bool backwards, LazyVisitor visit) {
  if (backwards && !b.sameType(partOf(b, view, 0).type, partOf(b, view, 1).type))
    b.refuse("a reversed 'std::ranges::iota_view' whose bounds differ in type");
  Object cursor = duplicate(b, partOf(b, view, backwards ? 1 : 0)), last = partOf(b, view, backwards ? 0 : 1);
  b.loop([&](unsigned done) {
    b.exitIf(b.compare(clang::BO_EQ, cursor, last), done);
    if (backwards) b.unary(clang::UO_PreDec, cursor);
    visit([&] { return b.create(cursor.type, cursor); }, done);
    if (!backwards) b.unary(clang::UO_PreInc, cursor);
  });
}

/// take, drop, take_while and drop_while.
void walkPart(ObjectBuilder &b, const Object &view, LazyVisitor visit) {
  llvm::StringRef name = classify(view.type).name;
  bool counts = !name.contains("while"), takes = name.starts_with("take");
  Code progress = b.spill(counts ? b.load(b.field(view.pointer, 1)) : b.boolean(true));
  // Of a range that knows its size, `take` settles at the start how many elements it has.
  if (Object base = walkedBase(b, view);
      counts && takes &&
      b.context.overloads.callMember(b.context.overloads.placeholder(base.type), "size", {})) {
    base.temporary = true;
    Code size = b.hold(b.coerce(sizeOfView(b, base, false), b.types.difference()));
    b.when(b.less(size, b.load(progress)), [&] { b.store(progress, size); });
  }
  walk(b, walkedBase(b, view), false, [&](Reading element, unsigned done) {
    if (!counts)
      b.store(progress, b.both(b.load(progress), [&] { return b.test(applyTo(b, view, element())); }));
    Code isEarly = b.hold(b.negate(b.isZero(b.load(progress))));
    if (counts) b.when(isEarly, [&] { b.store(progress, b.plus(b.load(progress), -1)); });
    if (takes) b.exitIf(b.negate(isEarly), done);
    b.when(takes ? b.boolean(true) : b.negate(isEarly), [&] { visit(element, done); });
  });
}

void walk(ObjectBuilder &b, const Object &range, bool backwards, LazyVisitor visit) {
  LibraryType library = classify(range.type);
  llvm::StringRef name = library.name;
  if (backwards && (library.family != Family::View || isPairOfIterators(range) || name == "filter_view"))
    return walkBackwards(b, range, visit);
  auto eagerly = [&](const Object &element, unsigned done) { visit([&] { return element; }, done); };
  if (library.family != Family::View) return forEach(b, range, eagerly);
  if (isPairOfIterators(range)) return forEach(b, partOf(b, range, 0), partOf(b, range, 1), eagerly);
  if (name == "iota_view") return walkNumbers(b, range, backwards, visit);
  // A temporary is walked once, but may be the copy of a view that has begun.
  if (remembersBegin(library))
    b.when(range.temporary ? b.holds(b.field(range.pointer, 2), 1) : b.boolean(true),
           [&] { expectSameBegin(b, range, [&] { return firstPassing(b, range); }); });
  if (name.starts_with("take") || name.starts_with("drop")) {
    if (backwards) b.refuse("a reversed 'std::ranges::" + name.str() + "'");
    return walkPart(b, range, visit);
  }
  walk(b, walkedBase(b, range), backwards != (name == "reverse_view"), [&](Reading element, unsigned done) {
    if (name == "filter_view")
      return b.when(b.test(applyTo(b, range, element())), [&] { visit(element, done); });
    if (name == "transform_view") return visit([&] { return applyTo(b, range, element()); }, done);
    if (name == "elements_view") return visit([&] { return memberOf(b, element(), library); }, done);
    if (name != "join_view") return visit(element, done);
    walk(b, element().lvalue(), backwards, [&](Reading inner, unsigned) { visit(inner, done); });
  });
}

Object viewOf(ObjectBuilder &b, const Object &iterator) {
  return {b.hold(b.load(b.field(iterator.pointer, 1))), recordType(*classify(iterator.type).view)};
}

Code edge(ObjectBuilder &b, const LibraryCall &call) {
  bool isBegin = call.name == "begin";
  llvm::StringRef name = classify(call[0].type).name;
  if (isPairOfIterators(call[0])) return b.read(partOf(b, call[0], isBegin ? 0 : 1));
  Object base = baseOf(b, call[0]);
  if (name == "reverse_view") return b.tupleOf({b.read(isBegin ? endOf(b, base) : beginOf(b, base))});
  if (name == "ref_view" || name == "owning_view") return b.read(isBegin ? beginOf(b, base) : endOf(b, base));
  if (familyOf(call.result) != Family::ViewIterator) return nullptr;
  bool filters = isBegin && name == "filter_view";
  Object cursor = filters ? firstPassing(b, call[0]) : isBegin ? beginOf(b, base) : endOf(b, base);
  if (filters) expectSameBegin(b, call[0], [&] { return cursor; });
  return b.tupleOf({b.read(cursor), call[0].pointer});
}

Code pick(ObjectBuilder &b, const LibraryCall &call) {
  Object cursor = (call.name == "back" ? endOf(b, call[0]) : beginOf(b, call[0])).lvalue();
  if (call.name == "back") decrement(b, cursor);
  if (call.name == "operator[]") advance(b, cursor, b.coerce(b.read(call[1]), b.types.difference()));
  if (call.name == "operator[]" && isPairOfIterators(call[0]))
    b.undefinedIf(b.lessEqual(distanceOf(b, cursor, endOf(b, call[0])), b.integer(b.types.difference(), 0)),
                  "an index beyond the end of a view");
  return resultOf(b, call, dereference(b, cursor));
}

Code measure(ObjectBuilder &b, const LibraryCall &call) {
  Code count = sizeOfView(b, call[0], call.name != "size");
  return call.name == "size" ? count : call.name == "empty" ? b.isZero(count) : b.negate(b.isZero(count));
}

Code get(ObjectBuilder &b, const LibraryCall &call) {
  if (classify(call[0].type).name != "subrange") return nullptr;
  return b.read(partOf(b, call[0], static_cast<unsigned>(call.templated.numbers[0])));
}

constexpr LibraryModel members[] = {{"(construct)", make, UserCode::Exact},
                                    {"begin end", edge, UserCode::Exact},
                                    {"front back operator[]", pick, UserCode::Exact},
                                    {"size empty (convert)", measure, UserCode::Exact}};

constexpr LibraryModel adaptors[] = {
    {"views::all views::filter views::transform views::keys views::values views::elements views::reverse "
     "views::take "
     "views::drop views::take_while views::drop_while views::join views::iota",
     make, UserCode::Exact},
    {"get", get, UserCode::Exact},
};

} // namespace
} // namespace views

Object viewIteratorBase(ObjectBuilder &b, const Object &iterator) {
  return {b.field(iterator.pointer, 0), baseIteratorOf(b.context, iterator.type)};
}

Object dereferenceInView(ObjectBuilder &b, const Object &iterator) {
  LibraryType library = classify(iterator.type);
  Object element = dereference(b, viewIteratorBase(b, iterator));
  if (library.name == "transform_view") return views::applyTo(b, views::viewOf(b, iterator), element);
  return library.name == "elements_view" ? views::memberOf(b, element, library) : element;
}

void stepInView(ObjectBuilder &b, const Object &iterator, bool backwards) {
  Object base = viewIteratorBase(b, iterator);
  backwards ? decrement(b, base) : increment(b, base);
  if (classify(iterator.type).name == "filter_view")
    views::settle(b, views::viewOf(b, iterator), base, backwards);
}

void forEachInView(ObjectBuilder &b, const Object &view, ElementVisitor visit) {
  views::walk(b, view, false, [&](views::Reading element, unsigned done) { visit(element(), done); });
}

Code sizeOfView(ObjectBuilder &b, const Object &view, bool stopsAtOne) {
  Code count = b.spill(b.integer(b.types.size(), 0));
  views::walk(b, view, false, [&](views::Reading, unsigned done) {
    b.store(count, b.plus(b.load(count), 1));
    if (stopsAtOne) b.exit(done);
  });
  return b.load(count);
}

std::vector<ModelTable> viewTables() {
  return {{Family::View, views::members}, {Family::None, views::adaptors}};
}

} // namespace crdt::frontend
