#include "frontend/library/UserCode.h"

#include "frontend/library/Classification.h"
#include "frontend/lower/Declarations.h"
#include "frontend/lower/ObjectBuilder.h"

#include <clang/AST/DeclCXX.h>
#include <clang/AST/DeclTemplate.h>
#include <clang/AST/Expr.h>
#include <llvm/ADT/SmallPtrSet.h>

namespace crdt::frontend {
namespace {

/// Looks through types for the first piece of the user's code that a model does not account for.
class UserCodeFinder {
public:
  UserCodeFinder(ObjectBuilder &b, UserCode accounted, const std::string &what)
      : b(b), accounted(accounted), what(what) {}

  void examine(clang::QualType type) {
    if (type.isNull()) return;
    type = type.getNonReferenceType().getCanonicalType().getUnqualifiedType();
    if (!seen.insert(type.getTypePtr()).second || isOpaque(type)) return;
    if (type->isFunctionType() || type->isMemberFunctionPointerType()) return expect(UserCode::Calls, type);
    if (type->isPointerType() || type->isArrayType())
      return examine(clang::QualType(type->getPointeeOrArrayElementType(), 0));
    if (const LibraryType library = classify(type); library.family != Family::None)
      return examineArguments(library);
    if (type->isEnumeralType() || type->isRecordType()) examineOwnCode(type);
  }

private:
  /// Whether template argument `index` decides how the library type works, and is no value or callable.
  static bool isPolicy(const LibraryType &library, std::size_t index) {
    switch (library.family) {
    case Family::Associative:
    case Family::Multi: return index + 1 == library.types.size();
    case Family::Sequence:
    case Family::SmartPointer:
    case Family::Adaptor: return index == 1;
    case Family::String:
    case Family::StringStream:
    case Family::Time:
    case Family::Engine: return true;
    case Family::Stream: return library.name != "ostream_iterator" || index > 0;
    case Family::Inert: return library.name.contains("lock");
    default: return false;
    }
  }

  void examineArguments(const LibraryType &library) {
    if (library.name == "allocator") return;
    for (auto [index, argument] : llvm::enumerate(library.types)) {
      if (isPolicy(library, index) && argument->isRecordType() && familyOf(argument) == Family::None)
        expect(UserCode::Policies, argument);
      examine(argument);
    }
  }

  void examineOwnCode(clang::QualType type) {
    if (includes(accounted, UserCode::Readers | UserCode::Moves) || !b.context.overloads.isComplete(type))
      return;
    for (const UserCode kind :
         {UserCode::Copies, UserCode::Assignments, UserCode::Destructors, UserCode::Swaps,
          UserCode::Comparisons, UserCode::Constructors, UserCode::Calls})
      if (!includes(accounted, kind) && has(type, kind)) expect(kind, type);
  }

  bool has(clang::QualType type, UserCode kind) {
    TypeTraits &traits = b.context.traits;
    OverloadResolver &overloads = b.context.overloads;
    const clang::CXXRecordDecl *record = type->getAsCXXRecordDecl();
    if (kind == UserCode::Copies) return !traits.copiesPlainly(type);
    if (kind == UserCode::Destructors) return traits.needsDestructor(type);
    const OverloadResolver::Operand object = overloads.placeholder(type);
    // A class with a reference in it does not assign plainly, but has no assignment at all.
    if (kind == UserCode::Assignments)
      return !traits.assignsPlainly(type) && !(record && record->isLambda()) &&
             overloads.binary(clang::BO_Assign, object, overloads.placeholder(type, true));
    if (kind == UserCode::Swaps) return callsUser(overloads.callFree("swap", {object, object}));
    if (kind == UserCode::Comparisons)
      return (overloads.binary(clang::BO_EQ, object, object) && !traits.equatesPlainly(type)) ||
             (overloads.binary(clang::BO_LT, object, object) && !traits.ordersPlainly(type));
    return record && declares(*record, kind);
  }

  static bool callsUser(const clang::Expr *expression) {
    const auto *call = expression ? llvm::dyn_cast<clang::CallExpr>(expression->IgnoreImplicit()) : nullptr;
    return call && call->getDirectCallee() && !isLibrary(*call->getDirectCallee());
  }

  /// Whether the class, or a base of it, has a member of the kind Constructors or Calls.
  static bool declares(const clang::CXXRecordDecl &record, UserCode kind) {
    auto isOfKind = [&](const clang::Decl *member) {
      const clang::FunctionDecl *function = member->getAsFunction();
      if (!function) return false;
      if (kind == UserCode::Calls) return function->getOverloadedOperator() == clang::OO_Call;
      if (const auto *constructor = llvm::dyn_cast<clang::CXXConstructorDecl>(function))
        return constructor->isUserProvided() && !constructor->isCopyOrMoveConstructor();
      return llvm::isa<clang::CXXConversionDecl>(function) && !record.isLambda();
    };
    return (kind == UserCode::Constructors && record.hasInClassInitializer()) ||
           llvm::any_of(record.decls(), isOfKind) ||
           llvm::any_of(record.bases(), [&](const clang::CXXBaseSpecifier &base) {
             const clang::CXXRecordDecl *parent = base.getType()->getAsCXXRecordDecl();
             return parent && !isLibrary(*parent) && declares(*parent, kind);
           });
  }

  void expect(UserCode kind, clang::QualType type) {
    if (includes(accounted, kind)) return;
    const char *code = kind == UserCode::Copies         ? "the copy or move constructor"
                       : kind == UserCode::Assignments  ? "the assignment"
                       : kind == UserCode::Destructors  ? "the destructor"
                       : kind == UserCode::Swaps        ? "the 'swap'"
                       : kind == UserCode::Comparisons  ? "the comparisons"
                       : kind == UserCode::Constructors ? "the constructors or conversions"
                                                        : "the code";
    b.refuse(what + " that may run " + code + " of '" + b.nameOf(type) + "'");
  }

  ObjectBuilder &b;
  UserCode accounted;
  const std::string &what;
  llvm::SmallPtrSet<const clang::Type *, 16> seen;
};

} // namespace

void expectAccounted(ObjectBuilder &b, clang::QualType type, UserCode accounted, const std::string &what) {
  UserCodeFinder(b, accounted, what).examine(type);
}

void expectAccounted(ObjectBuilder &b, const LibraryCall &call, UserCode accounted, const std::string &what) {
  UserCodeFinder finder(b, accounted, what);
  for (const Object &argument : call.arguments) finder.examine(argument.type);
  for (const clang::QualType type : call.templated.types) finder.examine(type);
  finder.examine(call.result);
}

} // namespace crdt::frontend
