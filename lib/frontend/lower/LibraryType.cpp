#include "frontend/lower/LibraryType.h"

#include <clang/AST/TemplateBase.h>

namespace crdt::frontend {

void LibraryType::addArguments(llvm::ArrayRef<clang::TemplateArgument> arguments) {
  for (const clang::TemplateArgument &argument : arguments) {
    if (argument.getKind() == clang::TemplateArgument::Pack) addArguments(argument.pack_elements());
    if (argument.getKind() == clang::TemplateArgument::Type && numbers.empty()) startsWithType = true;
    if (argument.getKind() == clang::TemplateArgument::Type) types.push_back(argument.getAsType());
    if (argument.getKind() == clang::TemplateArgument::Integral)
      numbers.push_back(argument.getAsIntegral().extOrTrunc(64).getSExtValue());
  }
}

llvm::ArrayRef<clang::QualType> LibraryType::held() const {
  llvm::ArrayRef<clang::QualType> all = types;
  switch (family) {
  case Family::Associative:
  case Family::Multi: return all.take_front(isMap() ? 2 : 1);
  case Family::Sequence:
  case Family::Adaptor:
  case Family::Optional:
  case Family::Atomic:
  case Family::Binder:
  case Family::Wrapper: return all.take_front();
  case Family::Tuple:
  case Family::Variant: return all;
  default: return {};
  }
}

} // namespace crdt::frontend
