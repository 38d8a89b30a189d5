#include "frontend/lower/TypeLowering.h"

#include "frontend/lower/ByteImage.h"
#include "frontend/lower/ClassContext.h"
#include "frontend/lower/Declarations.h"
#include "frontend/lower/Links.h"
#include "frontend/lower/RawBuffers.h"
#include "frontend/marks/Members.h"
#include "frontend/parse/Locations.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclCXX.h>

#include <algorithm>

namespace crdt::frontend {
namespace {

bool isConstChar(clang::QualType type) {
  return type.isConstQualified() && (type->isSpecificBuiltinType(clang::BuiltinType::Char_S) ||
                                     type->isSpecificBuiltinType(clang::BuiltinType::Char_U));
}

} // namespace

unsigned fieldIndex(const clang::FieldDecl &field) {
  return llvm::cast<clang::CXXRecordDecl>(field.getParent())->getNumBases() + field.getFieldIndex();
}

TypeLowering::TypeLowering(ClassContext &context) : context(context), types(context.types) {}

bool TypeLowering::isStateless(clang::QualType type) {
  return type->isRecordType() && context.stdlib.familyOf(type) == Family::None &&
         lower(type)->kind != ir::Kind::Foreign && context.traits.startsAsZero(type) &&
         !context.traits.needsDestructor(type) && context.traits.copiesPlainly(type) &&
         llvm::all_of(context.traits.partsOf(type), [&](clang::QualType part) { return isStateless(part); });
}

std::string TypeLowering::nameOf(clang::QualType type) const {
  clang::PrintingPolicy policy = context.ast.getPrintingPolicy();
  policy.SuppressTagKeyword = true;
  policy.SuppressUnwrittenScope = true;
  if (isOpaque(type)) return type->getAsCXXRecordDecl()->getNameAsString();
  if (hasHugeName(type)) return "a deeply nested type";
  return type.getCanonicalType().getUnqualifiedType().getAsString(policy);
}

std::string TypeLowering::uniqueNameOf(clang::QualType type) {
  std::string name = nameOf(type);
  std::vector<const clang::Type *> &bearers = namesakes[name];
  auto index = llvm::find(bearers, type.getCanonicalType().getTypePtr()) - bearers.begin();
  if (bearers.begin() + index == bearers.end()) bearers.push_back(type.getCanonicalType().getTypePtr());
  return index == 0 ? name : name + " (" + std::to_string(index + 1) + ")";
}

const ir::Type *TypeLowering::lower(clang::QualType type) {
  type = type.getCanonicalType();
  const clang::ArrayType *array = context.ast.getAsArrayType(type);
  if (array && isConstChar(array->getElementType())) return types.string();
  if (const ir::Type *known = lowered.lookup(type.getTypePtr())) return known;
  const ir::Type *made = hasHugeName(type) ? foreign(type) : lowerAnew(type.getUnqualifiedType());
  partCounts.erase(made); // A type that holds itself was counted before it had all its fields.
  if (countParts(made) > mostParts) {
    made = foreign(type, " (which has more parts than the limit of " + std::to_string(mostParts) + ")");
    partCounts[made] = mostParts + 1; // So that what holds it is Foreign too.
    return lowered[type.getTypePtr()] = made;
  }
  return lowered.try_emplace(type.getTypePtr(), made).first->second;
}

/// A container that can grow counts as one element.
std::uint64_t TypeLowering::countParts(const ir::Type *layout) {
  if (auto [known, isNew] = partCounts.try_emplace(layout, 1); !isNew) return known->second;
  std::uint64_t count = 1;
  for (const ir::Field &field : layout->fields) count += countParts(field.type);
  constexpr unsigned numbersPerPart = 16;
  if (layout->kind == ir::Kind::Map || layout->kind == ir::Kind::Sequence)
    count += countParts(layout->element) *
             std::max(layout->length / (layout->element->isNumber() ? numbersPerPart : 1), 1U);
  return partCounts[layout] = std::min(count, mostParts + 1);
}

const ir::Type *TypeLowering::foreign(clang::QualType type, const std::string &why) {
  return &types.add(ir::Kind::Foreign, nameOf(type) + why);
}

ir::Type &TypeLowering::startLayout(clang::QualType type, ir::Kind kind, std::string name) {
  ir::Type &made = types.add(kind, std::move(name));
  lowered[type.getTypePtr()] = &made;
  return made;
}

const ir::Type *TypeLowering::lowerAnew(clang::QualType type) {
  if (type->isFunctionType() || type->isFunctionPointerType() || type->isMemberPointerType())
    return codePointer();
  if (type->isPointerType() && isConstChar(type->getPointeeType())) return types.string();
  if (type->isVoidPointerType() && type->getPointeeType().isConstQualified())
    return types.pointer(byteType(types));
  if (type->isPointerType() || type->isReferenceType()) return types.pointer(lower(type->getPointeeType()));
  if (type->isBuiltinType()) return lowerBuiltin(type);
  if (type->isEnumeralType()) return lowerEnum(type);
  if (const clang::ConstantArrayType *array = context.ast.getAsConstantArrayType(type)) {
    std::uint64_t length = array->getSize().getLimitedValue();
    if (length > longestArray || context.traits.needsDestructor(type)) return foreign(type);
    return types.sequence(ir::Flavour::Array, lower(array->getElementType()), static_cast<unsigned>(length));
  }
  if (!type->isRecordType()) return foreign(type);
  if (isOpaque(type)) return &types.add(ir::Kind::Opaque, nameOf(type));
  Family family = context.stdlib.familyOf(type);
  if (family == Family::None) return lowerRecord(type);
  const ir::Type *layout = context.stdlib.layoutOf(context, type);
  if (family == Family::SmartPointer && hasOwnAllocation(context.stdlib.classify(type).types[0]))
    return foreign(type, " (whose target has its own 'operator new' or 'operator delete')");
  if (family == Family::SmartPointer && layout->kind != ir::Kind::Foreign) sawSmartPointer = true;
  return layout;
}

const ir::Type *TypeLowering::lowerBuiltin(clang::QualType type) {
  if (type->isVoidType() || type->isNullPtrType()) return types.unit();
  if (type->isBooleanType()) return types.boolean();
  if (type->isIntegerType() && context.ast.getIntWidth(type) <= 64) {
    unsigned bits = context.ast.getIntWidth(type);
    bool isSigned = type->isSignedIntegerType();
    // Integers are told apart by name, and the models' own `char`, `int` and `long` are those of x86-64.
    std::string name = nameOf(type);
    for (const ir::Type *own : {types.character(), types.standardInt(), types.difference(), types.size()})
      if (own->name == name && (own->bits != bits || own->isSigned != isSigned))
        name = (isSigned ? "int" : "uint") + std::to_string(bits) + "_t";
    return types.integer(name, bits, isSigned);
  }
  if (type == context.ast.FloatTy) return types.real("float", 32);
  if (type == context.ast.DoubleTy) return types.real("double", 64);
  return foreign(type);
}

const ir::Type *TypeLowering::lowerEnum(clang::QualType type) {
  if (!context.overloads.isComplete(type) || context.ast.getIntWidth(type) > 64) return foreign(type);
  ir::Type &made = types.add(ir::Kind::Int, nameOf(type));
  made.flavour = ir::Flavour::Enum;
  made.bits = context.ast.getIntWidth(type);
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

const ir::Type *TypeLowering::lowerRecord(clang::QualType type) {
  if (!context.overloads.isComplete(type)) return foreign(type);
  const clang::CXXRecordDecl &record = *type->getAsCXXRecordDecl();
  if (record.isUnion() &&
      (record.field_empty() || isLibrary(record) ||
       llvm::any_of(record.fields(), [](const clang::FieldDecl *field) { return field->isBitField(); })))
    return foreign(type, " (a union)");
  // A virtual base is copied into each class that derives from it, which is exact only if it has no state.
  if (!llvm::all_of(record.vbases(),
                    [&](const clang::CXXBaseSpecifier &base) { return isStateless(base.getType()); }))
    return foreign(type, " (with a virtual base that has fields)");
  std::string name = record.isLambda()
                         ? "lambda at line " + std::to_string(context.locate(record.getLocation()).line)
                         : nameOf(type);
  ir::Type &made =
      startLayout(type, record.isUnion() ? ir::Kind::Variant : ir::Kind::Record, std::move(name));
  if (record.isPolymorphic()) polymorphicClasses[&made] = &record;
  for (const clang::CXXBaseSpecifier &base : record.bases()) {
    if (const clang::CXXRecordDecl *parent = base.getType()->getAsCXXRecordDecl(); parent->isPolymorphic()) {
      derivedClasses[parent].push_back({&record, static_cast<unsigned>(made.fields.size())});
      context.functions.noteDiscovery();
    }
    made.fields.push_back(
        {nameOf(base.getType()), lower(base.getType()), false, true, frontend::locate(record)});
  }
  for (const clang::FieldDecl *field : record.fields()) {
    const ir::Type *held = withOwning(context, *field, lower(field->getType()));
    if (field->isBitField() && held->kind == ir::Kind::Int) {
      auto width =
          static_cast<unsigned>(field->getBitWidth()->EvaluateKnownConstInt(context.ast).getZExtValue());
      if (width != 0 && width < held->bits)
        held = types.integer(held->name + " : " + std::to_string(width), width, held->isSigned);
    }
    bool isLocal = context.marked.localFields.contains(field) || hasAnnotation(*field, "crdt::local");
    std::string fieldName =
        record.isLambda() ? "capture" + std::to_string(made.fields.size()) : field->getNameAsString();
    made.fields.push_back({fieldName, held, isLocal, false, frontend::locate(*field)});
  }
  return &made;
}

const clang::CXXRecordDecl *TypeLowering::polymorphicClassOf(const ir::Type *layout) const {
  auto found = polymorphicClasses.find(layout);
  return found == polymorphicClasses.end() ? nullptr : found->second;
}

const ir::Type *TypeLowering::stringStream() {
  return types.tuple(ir::Flavour::Tuple,
                     {types.string(), types.size(), types.boolean(), types.boolean(), types.boolean()});
}

bool TypeLowering::livesInPlace(clang::QualType type) {
  if (!type->isRecordType() && !type->isArrayType()) return false;
  const ir::Type *layout = lower(type);
  if (layout->kind == ir::Kind::Foreign) return false;
  // The library's own objects keep their pointers when they are moved, and so do their elements.
  Family family = context.stdlib.familyOf(type);
  if (family == Family::Lock) return true;
  if (family == Family::Tuple)
    return llvm::any_of(context.traits.partsOf(type),
                        [&](clang::QualType part) { return livesInPlace(part); });
  if (family != Family::None || type->isArrayType() || type->getAsCXXRecordDecl()->isLambda()) return false;
  return mayReferToItself(type) || !context.traits.copiesPlainly(type) ||
         context.traits.needsDestructor(type);
}

bool TypeLowering::mayReferToItself(clang::QualType type) {
  if (lower(type)->kind == ir::Kind::Foreign) return false;
  Family family = context.stdlib.familyOf(type);
  if (family == Family::Tuple || family == Family::Optional || family == Family::Variant)
    return llvm::any_of(context.traits.partsOf(type),
                        [&](clang::QualType part) { return mayReferToItself(part); });
  if (family != Family::None || !type->isRecordType()) return false;
  const ir::Type *layout = lower(type);
  auto [known, isNew] = selfReferring.try_emplace(layout);
  if (isNew) known->second = linksToOwnPart(layout);
  return known->second;
}

std::optional<std::vector<BaseStep>> TypeLowering::pathTo(clang::QualType derived, clang::QualType base) {
  if (context.ast.hasSameUnqualifiedType(derived, base)) return std::vector<BaseStep>();
  if (!derived->isRecordType() || !base->isRecordType() || !context.overloads.isComplete(derived))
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

unsigned TypeLowering::alternativeOf(clang::QualType function, clang::QualType callable) {
  auto *variant = const_cast<ir::Type *>(lower(function));
  callable = callable.getCanonicalType().getUnqualifiedType();
  std::vector<clang::QualType> &known = callables[variant];
  if (!llvm::is_contained(known, callable)) {
    known.push_back(callable);
    variant->fields.push_back({lower(callable)->name, lower(callable)});
    context.functions.noteDiscovery();
  }
  return static_cast<unsigned>(llvm::find(known, callable) - known.begin()) + 1;
}

} // namespace crdt::frontend
