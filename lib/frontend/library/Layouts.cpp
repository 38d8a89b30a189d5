#include "frontend/library/Layouts.h"

#include "frontend/library/Classification.h"
#include "frontend/library/Effects.h"
#include "frontend/library/ThirdPartyTypes.h"
#include "frontend/lower/Declarations.h"
#include "frontend/lower/ObjectBuilder.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclCXX.h>

namespace crdt::frontend {
namespace {

const ir::Function *comparatorOf(ClassContext &context, const LibraryType &container) {
  clang::QualType key = container.types[0].withConst(), comparator = container.comparator();
  const ir::Type *pointer = context.types.pointer(context.cppTypes.lower(key));
  const Comparison relation = container.isUnordered() ? clang::BO_EQ : clang::BO_LT;
  const bool isOwn = familyOf(comparator) == Family::None && !comparator->isVoidType();
  const clang::TagDecl *blamed = (isOwn ? comparator : key)->getAsTagDecl();
  if (!blamed || isLibrary(*blamed)) blamed = context.marked.record;
  return &context.functions.generate(
      context.cppTypes.nameOf(comparator), context.locate(blamed->getLocation()), context.types.boolean(),
      {{"left", pointer}, {"right", pointer}}, [=](ObjectBuilder &b) {
        const Object left{b.parameter(0), key}, right{b.parameter(1), key};
        Code answer = b.compute([&] {
          if (comparator->isVoidType()) return b.compare(relation, left, right);
          return b.test(b.invoke(b.keep(b.zero(b.lower(comparator)), comparator).lvalue(), {left, right}));
        });
        expectNoEffects(b, answer, "a comparison of keys");
        b.leave(answer);
      });
}

const ir::Function *hashOf(ClassContext &context, const LibraryType &container) {
  clang::QualType key = container.types[0].withConst(), hasher = container.hasher();
  const clang::TagDecl *blamed = hasher->getAsTagDecl();
  if (!blamed || isLibrary(*blamed)) blamed = context.marked.record;
  return &context.functions.generate(
      context.cppTypes.nameOf(hasher), context.locate(blamed->getLocation()), context.types.size(),
      {{"key", context.types.pointer(context.cppTypes.lower(key))}}, [=](ObjectBuilder &b) {
        Object function = b.keep(b.zero(b.lower(hasher)), hasher).lvalue();
        b.leave(b.read(b.invoke(function, {{b.parameter(0), key}})));
      });
}

/// Whether all objects of a comparator's or a hash's type are alike, and are made and copied by no code.
bool isStatelessFunction(ClassContext &context, clang::QualType type) {
  if (type->isVoidType()) return true;
  if (!type->isRecordType() || !context.overloads.isComplete(type)) return false;
  const clang::CXXRecordDecl &record = *type->getAsCXXRecordDecl();
  return record.isEmpty() && (record.isLambda() || isLibrary(record) ||
                              (context.traits.copiesPlainly(type) && !context.traits.needsDestructor(type) &&
                               (context.traits.startsAsZero(type) || !record.hasDefaultConstructor())));
}

const ir::Type *containerLayout(ClassContext &context, clang::QualType type, const LibraryType &library) {
  bool isKeyed = library.family == Family::Associative || library.family == Family::Multi;
  if ((isKeyed || library.name == "priority_queue") &&
      !isStatelessFunction(context, isKeyed ? library.comparator() : library.types[2]))
    return context.cppTypes.foreign(type, " (whose comparator has state)");
  if (isKeyed && library.isUnordered() && !isStatelessFunction(context, library.hasher()))
    return context.cppTypes.foreign(type, " (whose hash has state)");
  if (const char *obstacle = obstacleInVendorsContainer(context, type))
    return context.cppTypes.foreign(type, obstacle);
  const ir::Type *key = context.cppTypes.lower(library.types[0]);
  if (library.name == "array") {
    auto length = static_cast<std::uint64_t>(library.numbers[0]);
    return length > TypeLowering::longestArray
               ? context.cppTypes.foreign(type)
               : context.types.sequence(ir::Flavour::Array, key, static_cast<unsigned>(length));
  }
  if (!isKeyed) {
    llvm::StringRef name = library.family == Family::Adaptor ? classify(library.types[1]).name : library.name;
    if (name == "list") return context.types.sequence(ir::Flavour::List, key);
    return context.types.sequence(name == "deque" ? ir::Flavour::Deque : ir::Flavour::Vector, key);
  }
  const ir::Type *element =
      library.isMap()
          ? context.types.tuple(ir::Flavour::Pair, {key, context.cppTypes.lower(library.types[1])})
          : key;
  if (library.family == Family::Multi) {
    const ir::Type *list = context.types.sequence(ir::Flavour::List, element);
    if (library.vendor == Vendor::Standard) return list;
    ir::Type &own = context.types.add(ir::Kind::Sequence, "") = *list;
    own.stability = library.stability;
    own.sharesIteratorType = true;
    return &own;
  }
  ir::Type &made = context.types.add(ir::Kind::Map, context.cppTypes.nameOf(type));
  made.key = key;
  made.element = element;
  made.ordered = !library.isUnordered();
  made.stability = library.stability;
  made.sharesIteratorType =
      library.vendor == Vendor::Config || (library.vendor == Vendor::Boost && made.ordered);
  if (!context.traits.keysPlainly(type)) made.compare = comparatorOf(context, library);
  if (made.compare && !made.ordered && library.vendor != Vendor::Config) made.hash = hashOf(context, library);
  return &made;
}

/// An iterator's C++ type does not name its container, so a container with the right layout is made up.
const ir::Type *iteratorLayout(ClassContext &context, clang::QualType type, const LibraryType &library) {
  llvm::StringRef name = library.name;
  if (name == "__normal_iterator" && familyOf(library.types[1]) != Family::View) {
    const ir::Type *container = context.cppTypes.lower(library.types[1]);
    return container->kind == ir::Kind::Foreign ? container : context.types.iterator(container);
  }
  clang::QualType value = context.overloads.memberType(type, "value_type");
  if (value.isNull()) return context.cppTypes.foreign(type);
  const ir::Type *element = context.cppTypes.lower(value);
  if (familyOf(value) == Family::Tuple && element->kind == ir::Kind::Foreign)
    return context.cppTypes.foreign(type);
  if (name == "__wrap_iter" && element == context.types.character())
    return context.types.iterator(context.types.string());
  if (name.contains_insensitive("list"))
    return context.types.iterator(context.types.sequence(ir::Flavour::List, element));
  if (name.contains_insensitive("deque"))
    return context.types.iterator(context.types.sequence(ir::Flavour::Deque, element));
  if (name == "__wrap_iter" || name == "__normal_iterator" || name.contains_insensitive("bit"))
    return context.types.iterator(context.types.sequence(ir::Flavour::Vector, element));
  LibraryType entry = classify(value);
  bool isMap = entry.name == "pair" && entry.types[0].isConstQualified();
  bool isOrdered = !name.contains("Node") && !name.contains("hash");
  std::string arguments =
      isMap ? element->fields[0].type->name + ", " + element->fields[1].type->name : element->name;
  ir::Type &container =
      context.types.add(ir::Kind::Map, std::string(isOrdered ? "std::" : "std::unordered_") +
                                           (isMap ? "map<" : "set<") + arguments + ">");
  container.element = element;
  container.key = isMap ? element->fields[0].type : element;
  container.ordered = isOrdered;
  return context.types.iterator(&container);
}

const ir::Type *nodeLayout(ClassContext &context, clang::QualType type) {
  clang::QualType mapped = context.overloads.memberType(type, "mapped_type");
  if (mapped.isNull())
    return context.types.optional(context.cppTypes.lower(context.overloads.memberType(type, "value_type")));
  return context.types.optional(context.types.tuple(
      ir::Flavour::Pair, {context.cppTypes.lower(context.overloads.memberType(type, "key_type")),
                          context.cppTypes.lower(mapped)}));
}

/// The iterator at which a filter begins. Unit where the model keeps none.
const ir::Type *rememberedLayout(ClassContext &context, const LibraryType &view) {
  OverloadResolver::Operand begin =
      context.overloads.callMember(context.overloads.placeholder(view.types[0]), "begin", {});
  const ir::Type *iterator =
      begin && view.name == "filter_view" ? context.cppTypes.lower(begin->getType()) : nullptr;
  // Reverse iterators and those of views start with the iterator that they wrap.
  while (iterator && iterator->flavour == ir::Flavour::Tuple) iterator = iterator->fields[0].type;
  return iterator && iterator->kind == ir::Kind::Iterator ? iterator : context.types.unit();
}

const ir::Type *viewLayout(ClassContext &context, clang::QualType type, const LibraryType &library) {
  if (library.name == "span") {
    const ir::Type *iterator = context.types.iterator(
        context.types.sequence(ir::Flavour::Vector, context.cppTypes.lower(library.types[0])));
    return context.types.tuple(ir::Flavour::Tuple, {iterator, iterator});
  }
  std::vector<const ir::Type *> parts = {context.cppTypes.lower(library.types[0])};
  if (library.name == "ref_view") parts[0] = context.types.pointer(parts[0]);
  if (library.name == "take_view" || library.name == "drop_view") parts.push_back(context.types.difference());
  if (library.types.size() > 2) return context.cppTypes.foreign(type);
  if (library.types.size() == 2) parts.push_back(context.cppTypes.lower(library.types[1]));
  if (remembersBegin(library)) parts.push_back(context.types.optional(rememberedLayout(context, library)));
  return context.types.tuple(ir::Flavour::Tuple, parts);
}

} // namespace

bool remembersBegin(const LibraryType &view) {
  if (view.name != "drop_view") return view.name == "filter_view" || view.name == "drop_while_view";
  const LibraryType base = classify(view.types[0]);
  return base.name != "span" &&
         (base.name != "ref_view" ||
          !llvm::is_contained({"vector", "deque", "array", "basic_string"}, classify(base.types[0]).name));
}

clang::QualType baseIteratorOf(ClassContext &context, clang::QualType viewIterator) {
  OverloadResolver::Operand base =
      context.overloads.callMember(context.overloads.placeholder(viewIterator.withConst()), "base", {});
  return base ? base->getType().getUnqualifiedType() : context.ast.VoidTy;
}

const ir::Type *libraryLayout(ClassContext &context, clang::QualType type) {
  const LibraryType library = classify(type);
  if (library.vendor == Vendor::Config) context.promises.relyOn(type, library.title);
  auto needsDestructor = [&](clang::QualType part) { return context.traits.needsDestructor(part); };
  bool ownsTarget = library.family == Family::SmartPointer && needsDestructor(library.types[0]);
  if (ownsTarget || llvm::any_of(library.held(), needsDestructor))
    return context.cppTypes.foreign(type, " (whose contents have a destructor with effects)");
  auto first = [&] { return context.cppTypes.lower(library.types[0]); };
  auto tuple = [&](const std::vector<const ir::Type *> &parts) {
    return context.types.tuple(ir::Flavour::Tuple, parts);
  };
  switch (library.family) {
  case Family::None:
  case Family::Unknown: break;
  case Family::Inert:
  case Family::Stream:
  case Family::Exception:
  case Family::Functor: return context.types.unit();
  case Family::Engine:
    return library.name == "random_device" ? context.types.unit()
                                           : tuple({context.types.string(), context.types.size()});
  case Family::Lock: {
    std::vector<const ir::Type *> parts;
    for (const clang::QualType mutex : library.types)
      parts.push_back(context.types.pointer(context.cppTypes.lower(mutex)));
    parts.push_back(context.types.boolean());
    return tuple(parts);
  }
  case Family::Distribution:
    return library.types.empty() ? tuple({context.cppTypes.lower(context.ast.DoubleTy),
                                          context.cppTypes.lower(context.ast.DoubleTy)})
                                 : tuple({first(), first()});
  case Family::Time: {
    const ir::Type *ticks = context.cppTypes.lower(library.types[library.name == "duration" ? 0 : 1]);
    if (ticks->kind == ir::Kind::Float) return context.types.real(context.cppTypes.nameOf(type), ticks->bits);
    return ticks->kind == ir::Kind::Int
               ? context.types.integer(context.cppTypes.nameOf(type), ticks->bits, ticks->isSigned)
               : context.cppTypes.foreign(type);
  }
  case Family::Ordering: return context.cppTypes.ordering();
  case Family::Atomic: return first();
  case Family::String: return context.types.string();
  case Family::StringStream: return context.cppTypes.stringStream();
  case Family::Associative:
  case Family::Multi:
  case Family::Sequence:
  case Family::Adaptor: return containerLayout(context, type, library);
  case Family::Tuple: {
    std::vector<const ir::Type *> parts;
    for (clang::QualType part : library.types) parts.push_back(context.cppTypes.lower(part));
    return context.types.tuple(library.name == "pair" ? ir::Flavour::Pair : ir::Flavour::Tuple, parts);
  }
  case Family::Bitset:
    return static_cast<std::uint64_t>(library.numbers[0]) > TypeLowering::longestArray
               ? context.cppTypes.foreign(type)
               : context.types.sequence(ir::Flavour::Array, context.types.boolean(),
                                        static_cast<unsigned>(library.numbers[0]));
  case Family::Node: return nodeLayout(context, type);
  case Family::ViewIterator:
    return tuple({context.cppTypes.lower(baseIteratorOf(context, type)),
                  context.types.pointer(context.cppTypes.lower(recordType(*library.view)))});
  case Family::Optional: return context.types.optional(first());
  case Family::Nanoseconds: return context.types.integer(library.title.str(), 64, true);
  case Family::Status: return tuple({context.types.standardInt(), context.types.string()});
  case Family::Payload: {
    ir::Type &made = context.types.add(ir::Kind::Opaque, "json");
    made.flavour = ir::Flavour::Payload;
    return &made;
  }
  case Family::Expected:
  case Family::Variant:
  case Family::Function: {
    ir::Type &made = context.cppTypes.startLayout(type, ir::Kind::Variant, context.cppTypes.nameOf(type));
    if (library.family == Family::Function) made.fields.push_back({"empty", context.types.unit()});
    for (clang::QualType part : library.held())
      made.fields.push_back({context.cppTypes.nameOf(part), context.cppTypes.lower(part)});
    return &made;
  }
  case Family::Iterator: return iteratorLayout(context, type, library);
  case Family::Binder:
  case Family::Wrapper: return tuple({first()});
  case Family::Inserter:
    if (library.name != "insert_iterator") return tuple({context.types.pointer(first())});
    return tuple({context.types.pointer(first()), context.types.iterator(first())});
  case Family::Bit: return context.types.pointer(context.types.boolean());
  case Family::Reference: return context.types.pointer(first());
  case Family::SmartPointer:
    if (const clang::ArrayType *array = library.types[0]->getAsArrayTypeUnsafe())
      return context.types.owner(context.cppTypes.lower(array->getElementType()), ir::Owning::SoleArray);
    return context.types.owner(first(), library.name == "unique_ptr" ? ir::Owning::Sole : ir::Owning::Shared);
  case Family::View: return viewLayout(context, type, library);
  }
  return context.cppTypes.foreign(type);
}

} // namespace crdt::frontend
