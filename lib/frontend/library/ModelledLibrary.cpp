#include "frontend/library/ModelledLibrary.h"

#include "frontend/library/Classification.h"
#include "frontend/library/Formatting.h"
#include "frontend/library/Idioms.h"
#include "frontend/library/Layouts.h"
#include "frontend/library/LibraryModels.h"
#include "frontend/library/Ranges.h"
#include "frontend/lower/StandardLibrary.h"

namespace crdt::frontend {
namespace {

class ModelledLibrary final : public StandardLibrary {
  LibraryType classify(clang::QualType type) const override { return frontend::classify(type); }
  const ir::Type *layoutOf(ClassContext &context, clang::QualType type) const override {
    return libraryLayout(context, type);
  }
  clang::QualType elementType(ObjectBuilder &b, clang::QualType container) const override {
    return frontend::elementType(b, container);
  }
  Code call(ObjectBuilder &b, const LibraryCall &call) const override { return callLibrary(b, call); }
  Code variable(ObjectBuilder &b, const clang::VarDecl &variable) const override {
    return libraryVariable(b, variable);
  }
  Code formatting(ObjectBuilder &b, LibraryCallLowering &libraryCalls,
                  const clang::CallExpr &invocation) const override {
    return lowerFormatting(b, libraryCalls, invocation);
  }
  Code idiom(ObjectBuilder &b, LibraryCallLowering &libraryCalls, const clang::CallExpr &invocation,
             const clang::Expr *receiver) const override {
    return lowerEraseRemove(b, libraryCalls, invocation, receiver);
  }
  Code idiom(ObjectBuilder &b, LibraryCallLowering &libraryCalls, const clang::Stmt &first,
             const clang::Stmt &second, llvm::ArrayRef<Code> lowered) const override {
    return lowerSwapAndPop(b, libraryCalls, first, second, lowered);
  }
  void forEach(ObjectBuilder &b, const Object &range, ElementVisitor visit) const override {
    frontend::forEach(b, range, visit);
  }
  void throwIf(ObjectBuilder &b, Code condition, llvm::StringRef name) const override {
    frontend::throwIf(b, condition, name);
  }
};

} // namespace

const StandardLibrary &modelledLibrary() {
  static const ModelledLibrary library;
  return library;
}

} // namespace crdt::frontend
