// Whether copying, comparing or destroying a type runs the user's code.
#pragma once

#include "frontend/lower/OverloadResolver.h"
#include "frontend/marks/MarkedClass.h"

#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/DenseSet.h>

#include <vector>

namespace crdt::frontend {

class StandardLibrary;

/// Says which operations on a type are plain: they run none of the user's code, and so take a single node.
class TypeTraits {
public:
  TypeTraits(const DefinitionFinder &definitions, const StandardLibrary &stdlib, OverloadResolver &overloads)
      : definitions(definitions), stdlib(stdlib), overloads(overloads) {}

  bool copiesPlainly(clang::QualType type) { return everyPart(type, Question::Copy); }
  bool assignsPlainly(clang::QualType type) { return everyPart(type, Question::Assign); }
  bool needsDestructor(clang::QualType type) { return !everyPart(type, Question::Destroy); }
  /// Whether `T()` is Op::Zero.
  bool startsAsZero(clang::QualType type) { return everyPart(type, Question::Start); }
  /// Whether the type is, or has as a field or array element, a number that a constructor could leave unset.
  /// A type parameter may be one.
  bool holdsBareNumber(clang::QualType type);
  /// Whether the type is a floating-point number, or holds one by value.
  bool holdsFloat(clang::QualType type) { return !everyPart(type, Question::LacksFloat); }
  /// Whether `==` is Op::Equal.
  bool equatesPlainly(clang::QualType type) { return everyPart(type, Question::Equate); }
  /// Whether `<` is Op::Less.
  bool ordersPlainly(clang::QualType type) { return everyPart(type, Question::Order); }
  /// Whether a set's comparator is the structural one.
  bool keysPlainly(clang::QualType container);

  bool hasHarmlessDestructor(const clang::CXXRecordDecl &record);
  /// The types of a container's elements, or of a class's bases and then its fields.
  llvm::SmallVector<clang::QualType> partsOf(clang::QualType type);

private:
  enum class Question : std::uint8_t { Copy, Assign, Destroy, Start, Equate, Order, LacksFloat };

  bool everyPart(clang::QualType type, Question question);
  bool decide(clang::QualType type, Question question);
  bool ownCodeIsPlain(const clang::CXXRecordDecl &record, Question question);
  bool onlyTidiesUp(const clang::Stmt *code, unsigned depth);
  bool usesOwnTemplate(const clang::CXXRecordDecl &record, Question question);
  bool comparesPlainly(clang::QualType type, Question question);
  bool resolvesPlainly(clang::QualType type, Question question);
  bool involvesUserType(clang::QualType type);

  const DefinitionFinder &definitions;
  const StandardLibrary &stdlib;
  OverloadResolver &overloads;
  llvm::DenseMap<std::pair<const clang::Type *, unsigned>, bool> answers;
  llvm::DenseSet<std::pair<const clang::Type *, unsigned>> open;
  /// The answers "yes" given while a question is open. They may rest on a guess that its answer is "yes" too.
  std::vector<std::pair<const clang::Type *, unsigned>> provisional;
  llvm::DenseMap<const clang::Type *, bool> bareNumbers, userTypes;
};

} // namespace crdt::frontend
