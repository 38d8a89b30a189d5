#include "frontend/lower/LibraryCall.h"

#include "frontend/lower/Declarations.h"
#include "frontend/parse/ThirdPartyClasses.h"

#include <clang/AST/DeclCXX.h>
#include <clang/AST/DeclTemplate.h>
#include <llvm/ADT/StringSwitch.h>

namespace crdt::frontend {

using namespace clang;

LibraryCall describeCall(const FunctionDecl &callee) {
  LibraryCall call;
  call.name = isa<CXXConstructorDecl>(callee)  ? "(construct)"
              : isa<CXXConversionDecl>(callee) ? "(convert)"
                                               : callee.getNameAsString();
  call.result = callee.getReturnType().getNonReferenceType();
  call.returnsReference = callee.getReturnType()->isReferenceType();
  call.inC = callee.isExternC() || callee.getBuiltinID() != 0;
  if (const TemplateArgumentList *list = callee.getTemplateSpecializationArgs())
    call.templated.addArguments(list->asArray());
  call.vendor = vendorOf(callee);
  call.inRanges = isInNamespace(callee, "ranges");
  if (const auto *method = dyn_cast<CXXMethodDecl>(&callee)) call.owner = recordType(*method->getParent());
  call.isMember = takesReceiver(callee) && !isa<CXXConstructorDecl>(callee);
  return call;
}

std::optional<clang::BinaryOperatorKind> operatorNamed(llvm::StringRef name) {
  name.consume_front("operator");
  return llvm::StringSwitch<std::optional<BinaryOperatorKind>>(name)
      .Case("==", BO_EQ)
      .Case("!=", BO_NE)
      .Case("<", BO_LT)
      .Case("<=", BO_LE)
      .Case(">", BO_GT)
      .Case(">=", BO_GE)
      .Case("<=>", BO_Cmp)
      .Case("+", BO_Add)
      .Case("-", BO_Sub)
      .Case("*", BO_Mul)
      .Case("/", BO_Div)
      .Case("%", BO_Rem)
      .Case("+=", BO_AddAssign)
      .Case("-=", BO_SubAssign)
      .Case("*=", BO_MulAssign)
      .Case("/=", BO_DivAssign)
      .Case("&=", BO_AndAssign)
      .Case("|=", BO_OrAssign)
      .Case("^=", BO_XorAssign)
      .Default(std::nullopt);
}

} // namespace crdt::frontend
