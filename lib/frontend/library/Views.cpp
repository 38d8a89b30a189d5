// Views of std::ranges, and span. All can be walked; the common ones have iterators too.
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
  llvm::StringRef name = library.name, adaptor = call.name;
  adaptor.consume_front("views::");
  if (adaptor == "all" || name == "ref_view" || name == "owning_view") return all(b, call.result, call[0]);
  // Some adaptors simplify what they are given, and give a view of another kind.
  if (adaptor == "keys" || adaptor == "values") adaptor = "elements";
  if (library.family != Family::View || (adaptor != "(construct)" && name != adaptor.str() + "_view"))
    return nullptr;
  if (name == "iota_view" || name == "subrange")
    return call.size() == 2
               ? b.tupleOf({b.make(library.types[0], call[0]), b.make(library.types[1], call[1])})
               : nullptr;
  std::vector<Code> parts = {all(b, library.types[0], call[0])};
  if (call.size() > 1)
    parts.push_back(library.types.size() > 1 ? b.make(library.types[1], call[1])
                                             : b.coerce(b.read(call[1]), b.types.difference()));
  return b.tupleOf(parts);
}

Object memberOf(ObjectBuilder &b, const Object &element, const LibraryType &view) {
  if (familyOf(element.type) != Family::Tuple) b.refuse("the elements of '" + b.nameOf(element.type) + "'");
  return membersOf(b, element)[view.numbers[0]];
}

void walk(ObjectBuilder &b, const Object &range, bool backwards, ElementVisitor visit);

void walkBackwards(ObjectBuilder &b, const Object &range, ElementVisitor visit) {
  Object first = beginOf(b, range), cursor = endOf(b, range).lvalue();
  b.loop([&](unsigned done) {
    b.exitIf(samePlace(b, cursor, first), done);
    decrement(b, cursor);
    visit(dereference(b, cursor), done);
  });
}

void walkNumbers(ObjectBuilder &b, const Object &view, bool backwards, ElementVisitor visit) {
  Object cursor = duplicate(b, partOf(b, view, backwards ? 1 : 0)), last = partOf(b, view, backwards ? 0 : 1);
  b.loop([&](unsigned done) {
    b.exitIf(b.compare(clang::BO_EQ, cursor, last), done);
    if (backwards) b.unary(clang::UO_PreDec, cursor);
    visit(b.create(cursor.type, cursor), done);
    if (!backwards) b.unary(clang::UO_PreInc, cursor);
  });
}

/// take, drop, take_while and drop_while.
void walkPart(ObjectBuilder &b, const Object &view, ElementVisitor visit) {
  llvm::StringRef name = classify(view.type).name;
  bool counts = !name.contains("while"), takes = name.starts_with("take");
  Code progress = b.spill(counts ? b.load(b.field(view.pointer, 1)) : b.boolean(true));
  walk(b, baseOf(b, view), false, [&](const Object &element, unsigned done) {
    if (!counts)
      b.store(progress, b.both(b.load(progress),
                               [&] { return b.test(b.invoke(partOf(b, view, 1), element.lvalue())); }));
    Code isEarly = b.hold(b.negate(b.isZero(b.load(progress))));
    if (counts) b.when(isEarly, [&] { b.store(progress, b.plus(b.load(progress), -1)); });
    if (takes) b.exitIf(b.negate(isEarly), done);
    b.when(takes ? b.boolean(true) : b.negate(isEarly), [&] { visit(element, done); });
  });
}

void walk(ObjectBuilder &b, const Object &range, bool backwards, ElementVisitor visit) {
  LibraryType library = classify(range.type);
  llvm::StringRef name = library.name;
  if (library.family != Family::View)
    return backwards ? walkBackwards(b, range, visit) : forEach(b, range, visit);
  if (isPairOfIterators(range))
    return backwards ? walkBackwards(b, range, visit)
                     : forEach(b, partOf(b, range, 0), partOf(b, range, 1), visit);
  if (name == "iota_view") return walkNumbers(b, range, backwards, visit);
  if (name.starts_with("take") || name.starts_with("drop")) {
    if (backwards) b.refuse("a reversed 'std::ranges::" + name.str() + "'");
    return walkPart(b, range, visit);
  }
  walk(b, baseOf(b, range), backwards != (name == "reverse_view"), [&](const Object &element, unsigned done) {
    if (name == "filter_view")
      return b.when(b.test(b.invoke(partOf(b, range, 1), element.lvalue())), [&] { visit(element, done); });
    if (name == "transform_view") return visit(b.invoke(partOf(b, range, 1), element), done);
    if (name == "join_view")
      return walk(b, element.lvalue(), backwards, [&](const Object &inner, unsigned) { visit(inner, done); });
    if (name != "elements_view") return visit(element, done);
    visit(memberOf(b, element, library), done);
  });
}

Object viewOf(ObjectBuilder &b, const Object &iterator) {
  return {b.hold(b.load(b.field(iterator.pointer, 1))), recordType(*classify(iterator.type).view)};
}

/// Steps the iterator of a filter's base until it stands at an element that passes.
void settle(ObjectBuilder &b, const Object &view, const Object &cursor, bool backwards) {
  Object last = endOf(b, baseOf(b, view));
  b.loop([&](unsigned done) {
    if (!backwards) b.exitIf(samePlace(b, cursor, last), done);
    b.exitIf(b.test(b.invoke(partOf(b, view, 1), dereference(b, cursor))), done);
    backwards ? decrement(b, cursor) : increment(b, cursor);
  });
}

Code edge(ObjectBuilder &b, const LibraryCall &call) {
  bool isBegin = call.name == "begin";
  llvm::StringRef name = classify(call[0].type).name;
  if (isPairOfIterators(call[0])) return b.read(partOf(b, call[0], isBegin ? 0 : 1));
  Object base = baseOf(b, call[0]);
  if (name == "reverse_view") return b.tupleOf({b.read(isBegin ? endOf(b, base) : beginOf(b, base))});
  if (name == "ref_view" || name == "owning_view") return b.read(isBegin ? beginOf(b, base) : endOf(b, base));
  if (familyOf(call.result) != Family::ViewIterator) return nullptr;
  Object cursor = (isBegin ? beginOf(b, base) : endOf(b, base)).lvalue();
  if (isBegin && name == "filter_view") settle(b, call[0], cursor, false);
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
  Code count = b.spill(b.integer(b.types.size(), 0));
  walk(b, call[0], false, [&](const Object &, unsigned done) {
    b.store(count, b.plus(b.load(count), 1));
    if (call.name != "size") b.exit(done);
  });
  return call.name == "size"    ? b.load(count)
         : call.name == "empty" ? b.isZero(b.load(count))
                                : b.negate(b.isZero(b.load(count)));
}

Code get(ObjectBuilder &b, const LibraryCall &call) {
  if (classify(call[0].type).name != "subrange") return nullptr;
  return b.read(partOf(b, call[0], static_cast<unsigned>(call.templated.numbers[0])));
}

constexpr LibraryModel members[] = {{"(construct)", make},
                                    {"begin end", edge},
                                    {"front back operator[]", pick},
                                    {"size empty (convert)", measure}};

constexpr LibraryModel adaptors[] = {
    {"views::all views::filter views::transform views::keys views::values views::elements views::reverse "
     "views::take "
     "views::drop views::take_while views::drop_while views::join views::iota",
     make},
    {"get", get},
};

} // namespace
} // namespace views

Object viewIteratorBase(ObjectBuilder &b, const Object &iterator) {
  return {b.field(iterator.pointer, 0), baseIteratorOf(b.context, iterator.type)};
}

Object dereferenceInView(ObjectBuilder &b, const Object &iterator) {
  LibraryType library = classify(iterator.type);
  Object element = dereference(b, viewIteratorBase(b, iterator));
  if (library.name == "transform_view")
    return b.invoke(views::partOf(b, views::viewOf(b, iterator), 1), element);
  return library.name == "elements_view" ? views::memberOf(b, element, library) : element;
}

void stepInView(ObjectBuilder &b, const Object &iterator, bool backwards) {
  Object base = viewIteratorBase(b, iterator);
  backwards ? decrement(b, base) : increment(b, base);
  if (classify(iterator.type).name == "filter_view")
    views::settle(b, views::viewOf(b, iterator), base, backwards);
}

void forEachInView(ObjectBuilder &b, const Object &view, ElementVisitor visit) {
  views::walk(b, view, false, visit);
}

std::vector<ModelTable> viewTables() {
  return {{Family::View, views::members}, {Family::None, views::adaptors}};
}

} // namespace crdt::frontend
