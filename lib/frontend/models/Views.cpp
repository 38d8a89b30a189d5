// Views of std::ranges. They can be walked, by a range-for or an algorithm, but have no iterators of their
// own.
#include "frontend/models/Ranges.h"

namespace crdt::frontend {
namespace views {
namespace {

using clang::QualType;

Object partOf(Body &b, const Object &view, unsigned index) {
  return {b.field(view.pointer, index), classify(view.type).types[index]};
}

Object baseOf(Body &b, const Object &view) {
  LibraryType library = classify(view.type);
  if (library.name != "ref_view") return partOf(b, view, 0);
  return {b.hold(b.load(b.field(view.pointer, 0))), library.types[0]};
}

/// `views::all(range)`, whose type is `view`.
Code all(Body &b, QualType view, const Object &range) {
  if (b.sameType(view, range.type)) return b.copy(range);
  llvm::StringRef name = classify(view).name;
  if (name == "ref_view") return tupleOf(b, {range.pointer});
  if (name != "owning_view") b.refuse("this view of '" + b.program.nameOf(range.type) + "'");
  return tupleOf(b, {b.copy(range)});
}

Code make(Body &b, const Call &call) {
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
               ? tupleOf(b, {b.make(library.types[0], call[0]), b.make(library.types[1], call[1])})
               : nullptr;
  std::vector<Code> parts = {all(b, library.types[0], call[0])};
  if (call.size() > 1)
    parts.push_back(library.types.size() > 1 ? b.make(library.types[1], call[1])
                                             : b.coerce(b.read(call[1]), b.types.difference()));
  return tupleOf(b, parts);
}

void walk(Body &b, const Object &range, bool backwards, Visitor visit);

void walkBackwards(Body &b, const Object &range, Visitor visit) {
  Object first = beginOf(b, range), cursor = endOf(b, range).lvalue();
  b.loop([&](unsigned done) {
    b.exitIf(samePlace(b, cursor, first), done);
    decrement(b, cursor);
    visit(dereference(b, cursor), done);
  });
}

void walkNumbers(Body &b, const Object &view, bool backwards, Visitor visit) {
  Object cursor = duplicate(b, partOf(b, view, backwards ? 1 : 0)), last = partOf(b, view, backwards ? 0 : 1);
  b.loop([&](unsigned done) {
    b.exitIf(b.compare(clang::BO_EQ, cursor, last), done);
    if (backwards) b.unary(clang::UO_PreDec, cursor);
    visit(b.create(cursor.type, cursor), done);
    if (!backwards) b.unary(clang::UO_PreInc, cursor);
  });
}

/// take, drop, take_while and drop_while.
void walkPart(Body &b, const Object &view, Visitor visit) {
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

void walk(Body &b, const Object &range, bool backwards, Visitor visit) {
  LibraryType library = classify(range.type);
  llvm::StringRef name = library.name;
  if (library.family != Family::View)
    return backwards ? walkBackwards(b, range, visit) : forEach(b, range, visit);
  if (name == "subrange")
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
    if (familyOf(element.type) != Family::Tuple)
      b.refuse("the elements of '" + b.program.nameOf(element.type) + "'");
    visit(membersOf(b, element)[library.numbers[0]], done);
  });
}

Code edge(Body &b, const Call &call) {
  bool isBegin = call.name == "begin";
  llvm::StringRef name = classify(call[0].type).name;
  if (name == "subrange") return b.read(partOf(b, call[0], isBegin ? 0 : 1));
  Object base = baseOf(b, call[0]);
  if (name == "reverse_view") return tupleOf(b, {b.read(isBegin ? endOf(b, base) : beginOf(b, base))});
  if (name == "ref_view" || name == "owning_view") return b.read(isBegin ? beginOf(b, base) : endOf(b, base));
  return nullptr;
}

Code measure(Body &b, const Call &call) {
  Code count = b.spill(b.integer(b.types.size(), 0));
  walk(b, call[0], false, [&](const Object &, unsigned done) {
    b.store(count, b.plus(b.load(count), 1));
    if (call.name != "size") b.exit(done);
  });
  return call.name == "size"    ? b.load(count)
         : call.name == "empty" ? b.isZero(b.load(count))
                                : b.negate(b.isZero(b.load(count)));
}

Code get(Body &b, const Call &call) {
  if (classify(call[0].type).name != "subrange") return nullptr;
  return b.read(partOf(b, call[0], static_cast<unsigned>(call.templated.numbers[0])));
}

constexpr Model members[] = {{"(construct)", make}, {"begin end", edge}, {"size empty (convert)", measure}};

constexpr Model adaptors[] = {
    {"views::all views::filter views::transform views::keys views::values views::elements views::reverse "
     "views::take "
     "views::drop views::take_while views::drop_while views::join views::iota",
     make},
    {"get", get},
};

} // namespace
} // namespace views

void forEachInView(Body &b, const Object &view, Visitor visit) { views::walk(b, view, false, visit); }

std::vector<Table> viewTables() { return {{Family::View, views::members}, {Family::None, views::adaptors}}; }

} // namespace crdt::frontend
