// C++ types to ir::Type.
#include "frontend/lower/Body.h"
#include "frontend/parse/Locations.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclCXX.h>

namespace crdt::frontend {
namespace {

/// An array is as many values as it is long, in every state that the search keeps.
constexpr std::uint64_t longestArray = 4096;

bool isConstChar(clang::QualType type) {
  return type.isConstQualified() && (type->isSpecificBuiltinType(clang::BuiltinType::Char_S) ||
                                     type->isSpecificBuiltinType(clang::BuiltinType::Char_U));
}

/// The type and all that it holds by value.
void collectHeld(const ir::Type *type, std::vector<const ir::Type *> &held) {
  if (llvm::is_contained(held, type)) return;
  held.push_back(type);
  for (const ir::Field &field : type->fields) collectHeld(field.type, held);
  if (type->kind == ir::Kind::Map || type->kind == ir::Kind::Sequence) collectHeld(type->element, held);
}

bool linksToOwnPart(const ir::Type *type) {
  std::vector<const ir::Type *> held;
  collectHeld(type, held);
  return llvm::any_of(held, [&](const ir::Type *link) {
    if (link->kind != ir::Kind::Pointer && link->kind != ir::Kind::Iterator) return false;
    return llvm::any_of(held, [&](const ir::Type *part) { return ir::sameLayout(part, link->element); });
  });
}

bool leadsInto(const ir::Type *link, const ir::Type *container) {
  if (container->kind != ir::Kind::Map && container->kind != ir::Kind::Sequence) return false;
  if (link->kind == ir::Kind::Iterator) return ir::sameLayout(link->element, container);
  std::vector<const ir::Type *> held;
  if (link->kind == ir::Kind::Pointer) collectHeld(container->element, held);
  return llvm::is_contained(held, link->element);
}

} // namespace

bool Program::linksToOwnElements(const ir::Type *type) {
  std::vector<const ir::Type *> held;
  collectHeld(type, held);
  return llvm::any_of(held, [&](const ir::Type *link) {
    return llvm::any_of(held, [&](const ir::Type *container) { return leadsInto(link, container); });
  });
}

bool Program::isLinkedInto(const ir::Type *container) const {
  std::vector<const ir::Type *> held;
  collectHeld(&state, held);
  return llvm::any_of(held, [&](const ir::Type *link) { return leadsInto(link, container); });
}

clang::QualType Program::baseIteratorOf(clang::QualType viewIterator) {
  Overloads::Operand base = overloads.callMember(overloads.placeholder(viewIterator.withConst()), "base", {});
  return base ? base->getType().getUnqualifiedType() : ast.VoidTy;
}

bool Program::isStateless(clang::QualType type) {
  return type->isRecordType() && familyOf(type) == Family::None && traits.startsAsZero(type) &&
         !traits.needsDestructor(type) && traits.copiesPlainly(type) &&
         llvm::all_of(traits.partsOf(type), [&](clang::QualType part) { return isStateless(part); });
}

std::string Program::nameOf(clang::QualType type) const {
  clang::PrintingPolicy policy = ast.getPrintingPolicy();
  policy.SuppressTagKeyword = true;
  policy.SuppressUnwrittenScope = true;
  if (isOpaque(type)) return type->getAsCXXRecordDecl()->getNameAsString();
  return type.getCanonicalType().getUnqualifiedType().getAsString(policy);
}

const ir::Type *Program::lower(clang::QualType type) {
  type = type.getCanonicalType();
  const clang::ArrayType *array = ast.getAsArrayType(type);
  if (array && isConstChar(array->getElementType())) return types.string();
  if (const ir::Type *known = lowered.lookup(type.getTypePtr())) return known;
  const ir::Type *made = lowerAnew(type.getUnqualifiedType());
  return lowered.try_emplace(type.getTypePtr(), made).first->second;
}

const ir::Type *Program::foreign(clang::QualType type, const std::string &why) {
  return &types.add(ir::Kind::Foreign, nameOf(type) + why);
}

const ir::Type *Program::lowerAnew(clang::QualType type) {
  if (type->isFunctionType() || type->isFunctionPointerType() || type->isMemberPointerType())
    return codePointer();
  if (type->isPointerType() && isConstChar(type->getPointeeType())) return types.string();
  if (type->isPointerType() || type->isReferenceType()) return types.pointer(lower(type->getPointeeType()));
  if (type->isBuiltinType()) return lowerBuiltin(type);
  if (type->isEnumeralType()) return lowerEnum(type);
  if (const clang::ConstantArrayType *array = ast.getAsConstantArrayType(type)) {
    std::uint64_t length = array->getSize().getLimitedValue();
    if (length > longestArray || traits.needsDestructor(type)) return foreign(type);
    return types.sequence(ir::Flavour::Array, lower(array->getElementType()), static_cast<unsigned>(length));
  }
  if (!type->isRecordType()) return foreign(type);
  if (isOpaque(type)) return &types.add(ir::Kind::Opaque, nameOf(type));
  LibraryType library = classify(type);
  return library.family == Family::None ? lowerRecord(type) : lowerLibrary(type, library);
}

const ir::Type *Program::lowerBuiltin(clang::QualType type) {
  if (type->isVoidType() || type->isNullPtrType()) return types.unit();
  if (type->isBooleanType()) return types.boolean();
  if (type->isIntegerType() && ast.getIntWidth(type) <= 64)
    return types.integer(nameOf(type), ast.getIntWidth(type), type->isSignedIntegerType());
  if (type == ast.FloatTy) return types.real("float", 32);
  if (type == ast.DoubleTy) return types.real("double", 64);
  return foreign(type);
}

const ir::Type *Program::lowerEnum(clang::QualType type) {
  if (!overloads.isComplete(type) || ast.getIntWidth(type) > 64) return foreign(type);
  ir::Type &made = types.add(ir::Kind::Int, nameOf(type));
  made.flavour = ir::Flavour::Enum;
  made.bits = ast.getIntWidth(type);
  made.isSigned = type->isSignedIntegerOrEnumerationType();
  for (const clang::EnumConstantDecl *constant :
       llvm::cast<clang::EnumDecl>(type->getAsTagDecl())->enumerators()) {
    const llvm::APSInt &number = constant->getInitVal();
    made.enumerators.emplace_back(constant->getNameAsString(), number.isSigned()
                                                                   ? ir::Integer{number.getSExtValue()}
                                                                   : ir::Integer{number.getZExtValue()});
  }
  return &made;
}

unsigned Program::indexOf(const clang::FieldDecl &field) {
  return llvm::cast<clang::CXXRecordDecl>(field.getParent())->getNumBases() + field.getFieldIndex();
}

const ir::Type *Program::lowerRecord(clang::QualType type) {
  if (!overloads.isComplete(type)) return foreign(type);
  const clang::CXXRecordDecl &record = *type->getAsCXXRecordDecl();
  if (record.isUnion()) return foreign(type, " (a union)");
  // Several copies of an interface are as good as one.
  if (!llvm::all_of(record.vbases(),
                    [&](const clang::CXXBaseSpecifier &base) { return isStateless(base.getType()); }))
    return foreign(type, " (with a virtual base that has fields)");
  std::string name = record.isLambda() ? "lambda at line " + std::to_string(locate(record.getLocation()).line)
                                       : nameOf(type);
  ir::Type &made = types.add(ir::Kind::Record, std::move(name));
  lowered[type.getTypePtr()] = &made;
  for (const clang::CXXBaseSpecifier &base : record.bases()) {
    if (const clang::CXXRecordDecl *parent = base.getType()->getAsCXXRecordDecl(); parent->isPolymorphic()) {
      derivedClasses[parent].push_back({&record, static_cast<unsigned>(made.fields.size())});
      ++discoveries;
    }
    made.fields.push_back(
        {nameOf(base.getType()), lower(base.getType()), false, true, frontend::locate(record)});
  }
  for (const clang::FieldDecl *field : record.fields()) {
    const ir::Type *held = lower(field->getType());
    if (field->isBitField() && held->kind == ir::Kind::Int) {
      auto width = static_cast<unsigned>(field->getBitWidth()->EvaluateKnownConstInt(ast).getZExtValue());
      if (width != 0 && width < held->bits)
        held = types.integer(held->name + " : " + std::to_string(width), width, held->isSigned);
    }
    bool isLocal = marked.localFields.contains(field) || hasAnnotation(*field, "crdt::local");
    std::string fieldName =
        record.isLambda() ? "capture" + std::to_string(made.fields.size()) : field->getNameAsString();
    made.fields.push_back({fieldName, held, isLocal, false, frontend::locate(*field)});
  }
  return &made;
}

const ir::Type *Program::lowerLibrary(clang::QualType type, const LibraryType &library) {
  auto needsDestructor = [&](clang::QualType part) { return traits.needsDestructor(part); };
  bool ownsTarget = library.family == Family::SmartPointer && needsDestructor(library.types[0]);
  if (ownsTarget || llvm::any_of(library.held(), needsDestructor))
    return foreign(type, " (whose contents have a destructor with effects)");
  auto first = [&] { return lower(library.types[0]); };
  auto tuple = [&](const std::vector<const ir::Type *> &parts) {
    return types.tuple(ir::Flavour::Tuple, parts);
  };
  switch (library.family) {
  case Family::None:
  case Family::Unknown: break;
  case Family::Inert:
  case Family::Stream:
  case Family::Exception:
  case Family::Engine:
  case Family::Functor: return types.unit();
  case Family::Distribution:
    return library.types.empty() ? tuple({lower(ast.DoubleTy), lower(ast.DoubleTy)})
                                 : tuple({first(), first()});
  case Family::Time: {
    const ir::Type *ticks = lower(library.types[library.name == "duration" ? 0 : 1]);
    if (ticks->kind == ir::Kind::Float) return types.real(nameOf(type), ticks->bits);
    return ticks->kind == ir::Kind::Int ? types.integer(nameOf(type), ticks->bits, ticks->isSigned)
                                        : foreign(type);
  }
  case Family::Ordering: return ordering();
  case Family::Atomic: return first();
  case Family::String: return types.string();
  case Family::StringStream: return stringStream();
  case Family::Associative:
  case Family::Multi:
  case Family::Sequence:
  case Family::Adaptor: return lowerContainer(type, library);
  case Family::Tuple: {
    std::vector<const ir::Type *> parts;
    for (clang::QualType part : library.types) parts.push_back(lower(part));
    return types.tuple(library.name == "pair" ? ir::Flavour::Pair : ir::Flavour::Tuple, parts);
  }
  case Family::Bitset:
    return static_cast<std::uint64_t>(library.numbers[0]) > longestArray
               ? foreign(type)
               : types.sequence(ir::Flavour::Array, types.boolean(),
                                static_cast<unsigned>(library.numbers[0]));
  case Family::Node: return lowerNode(type);
  case Family::ViewIterator:
    return tuple({lower(baseIteratorOf(type)), types.pointer(lower(recordType(*library.view)))});
  case Family::Optional: return types.optional(first());
  case Family::Variant:
  case Family::Function: {
    ir::Type &made = types.add(ir::Kind::Variant, nameOf(type));
    lowered[type.getTypePtr()] = &made;
    if (library.family == Family::Function) made.fields.push_back({"empty", types.unit()});
    if (library.family == Family::Function) callables[&made];
    for (clang::QualType part : library.held()) made.fields.push_back({nameOf(part), lower(part)});
    return &made;
  }
  case Family::Iterator: return lowerIterator(type, library);
  case Family::Binder:
  case Family::Wrapper: return tuple({first()});
  case Family::Inserter:
    if (library.name != "insert_iterator") return tuple({types.pointer(first())});
    return tuple({types.pointer(first()), types.iterator(first())});
  case Family::Bit: return types.pointer(types.boolean());
  case Family::Reference: return types.pointer(first());
  case Family::SmartPointer: hasSmartPointers = true; return types.owner(first());
  case Family::View: return lowerView(type, library);
  }
  return foreign(type);
}

const ir::Type *Program::lowerContainer(clang::QualType type, const LibraryType &library) {
  bool isKeyed = library.family == Family::Associative || library.family == Family::Multi;
  if (isKeyed || library.name == "priority_queue") {
    clang::QualType comparator = isKeyed ? library.comparator() : library.types[2];
    const clang::CXXRecordDecl *record = comparator->getAsCXXRecordDecl();
    if (!record || !overloads.isComplete(comparator) || !comparator->getAsCXXRecordDecl()->isEmpty())
      return foreign(type, " (whose comparator has state)");
  }
  const ir::Type *key = lower(library.types[0]);
  if (library.name == "array") {
    auto length = static_cast<std::uint64_t>(library.numbers[0]);
    return length > longestArray ? foreign(type)
                                 : types.sequence(ir::Flavour::Array, key, static_cast<unsigned>(length));
  }
  if (!isKeyed) {
    llvm::StringRef name = library.family == Family::Adaptor ? classify(library.types[1]).name : library.name;
    if (name == "list") return types.sequence(ir::Flavour::List, key);
    return types.sequence(name == "deque" ? ir::Flavour::Deque : ir::Flavour::Vector, key);
  }
  const ir::Type *element =
      library.isMap() ? types.tuple(ir::Flavour::Pair, {key, lower(library.types[1])}) : key;
  if (library.family == Family::Multi) return types.sequence(ir::Flavour::List, element);
  ir::Type &made = types.add(ir::Kind::Map, nameOf(type));
  made.key = key;
  made.element = element;
  made.ordered = !library.isUnordered();
  if (!traits.keysPlainly(type)) made.compare = comparatorOf(library);
  if (made.compare && !made.ordered) made.hash = hashOf(library);
  return &made;
}

const ir::Function *Program::comparatorOf(const LibraryType &container) {
  clang::QualType key = container.types[0].withConst(), comparator = container.comparator();
  const ir::Type *pointer = types.pointer(lower(key));
  const clang::TagDecl *blamed =
      familyOf(comparator) == Family::None ? comparator->getAsTagDecl() : key->getAsTagDecl();
  if (!blamed || isLibrary(*blamed)) blamed = marked.record;
  return &generate(nameOf(comparator), locate(blamed->getLocation()), types.boolean(),
                   {{"left", pointer}, {"right", pointer}}, [=](Body &b) {
                     Object function = b.keep(b.zero(b.lower(comparator)), comparator).lvalue();
                     b.leave(b.test(b.invoke(function, {{b.parameter(0), key}, {b.parameter(1), key}})));
                   });
}

const ir::Function *Program::hashOf(const LibraryType &container) {
  clang::QualType key = container.types[0].withConst(), hasher = container.hasher();
  const clang::TagDecl *blamed = hasher->getAsTagDecl();
  if (!blamed || isLibrary(*blamed)) blamed = marked.record;
  return &generate(nameOf(hasher), locate(blamed->getLocation()), types.size(),
                   {{"key", types.pointer(lower(key))}}, [=](Body &b) {
                     Object function = b.keep(b.zero(b.lower(hasher)), hasher).lvalue();
                     b.leave(b.read(b.invoke(function, {{b.parameter(0), key}})));
                   });
}

/// The C++ type names no container, so this makes one with the right layout.
const ir::Type *Program::lowerIterator(clang::QualType type, const LibraryType &library) {
  llvm::StringRef name = library.name;
  if (name == "__normal_iterator" && familyOf(library.types[1]) != Family::View)
    return types.iterator(lower(library.types[1]));
  clang::QualType value = overloads.memberType(type, "value_type");
  if (value.isNull()) return foreign(type);
  const ir::Type *element = lower(value);
  if (name == "__wrap_iter" && element == types.character()) return types.iterator(types.string());
  if (name.contains_insensitive("list")) return types.iterator(types.sequence(ir::Flavour::List, element));
  if (name.contains_insensitive("deque")) return types.iterator(types.sequence(ir::Flavour::Deque, element));
  if (name == "__wrap_iter" || name == "__normal_iterator" || name.contains_insensitive("bit"))
    return types.iterator(types.sequence(ir::Flavour::Vector, element));
  LibraryType entry = classify(value);
  bool isMap = entry.name == "pair" && entry.types[0].isConstQualified();
  bool isOrdered = !name.contains("Node") && !name.contains("hash");
  std::string arguments =
      isMap ? element->fields[0].type->name + ", " + element->fields[1].type->name : element->name;
  ir::Type &container = types.add(ir::Kind::Map, std::string(isOrdered ? "std::" : "std::unordered_") +
                                                     (isMap ? "map<" : "set<") + arguments + ">");
  container.element = element;
  container.key = isMap ? element->fields[0].type : element;
  container.ordered = isOrdered;
  return types.iterator(&container);
}

const ir::Type *Program::stringStream() {
  return types.tuple(ir::Flavour::Tuple,
                     {types.string(), types.size(), types.boolean(), types.boolean(), types.boolean()});
}

const ir::Type *Program::lowerNode(clang::QualType type) {
  clang::QualType mapped = overloads.memberType(type, "mapped_type");
  if (mapped.isNull()) return types.optional(lower(overloads.memberType(type, "value_type")));
  return types.optional(
      types.tuple(ir::Flavour::Pair, {lower(overloads.memberType(type, "key_type")), lower(mapped)}));
}

const ir::Type *Program::lowerView(clang::QualType type, const LibraryType &library) {
  if (library.name == "span") {
    const ir::Type *iterator = types.iterator(types.sequence(ir::Flavour::Vector, lower(library.types[0])));
    return types.tuple(ir::Flavour::Tuple, {iterator, iterator});
  }
  std::vector<const ir::Type *> parts = {lower(library.types[0])};
  if (library.name == "ref_view") parts[0] = types.pointer(parts[0]);
  if (library.name == "take_view" || library.name == "drop_view") parts.push_back(types.difference());
  if (library.types.size() > 2) return foreign(type);
  if (library.types.size() == 2) parts.push_back(lower(library.types[1]));
  return types.tuple(ir::Flavour::Tuple, parts);
}

bool Program::livesInPlace(clang::QualType type) {
  if (!type->isRecordType() && !type->isArrayType()) return false;
  const ir::Type *layout = lower(type);
  if (layout->kind == ir::Kind::Foreign) return false;
  // The library's own objects keep their pointers when they are moved, and so do their elements.
  Family family = familyOf(type);
  if (family == Family::Tuple)
    return llvm::any_of(traits.partsOf(type), [&](clang::QualType part) { return livesInPlace(part); });
  if (family != Family::None || type->isArrayType() || type->getAsCXXRecordDecl()->isLambda()) return false;
  return mayReferToItself(type) || !traits.copiesPlainly(type) || traits.needsDestructor(type);
}

bool Program::mayReferToItself(clang::QualType type) {
  Family family = familyOf(type);
  if (family == Family::Tuple || family == Family::Optional || family == Family::Variant)
    return llvm::any_of(traits.partsOf(type), [&](clang::QualType part) { return mayReferToItself(part); });
  if (family != Family::None || !type->isRecordType()) return false;
  const ir::Type *layout = lower(type);
  auto [known, isNew] = selfReferring.try_emplace(layout);
  if (isNew) known->second = linksToOwnPart(layout);
  return known->second;
}

std::optional<std::vector<BaseStep>> Program::pathTo(clang::QualType derived, clang::QualType base) {
  if (ast.hasSameUnqualifiedType(derived, base)) return std::vector<BaseStep>();
  if (!derived->isRecordType() || !base->isRecordType() || !overloads.isComplete(derived))
    return std::nullopt;
  const clang::CXXRecordDecl *record = derived->getAsCXXRecordDecl();
  unsigned index = 0;
  for (const clang::CXXBaseSpecifier &parent : record->bases()) {
    if (auto path = pathTo(parent.getType(), base)) {
      if (!isLibrary(*record)) path->insert(path->begin(), {record, index});
      return path;
    }
    ++index;
  }
  return std::nullopt;
}

} // namespace crdt::frontend
