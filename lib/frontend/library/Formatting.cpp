#include "frontend/library/Formatting.h"

#include "frontend/library/LibraryModels.h"
#include "frontend/library/SourceEffects.h"
#include "frontend/lower/Declarations.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclTemplate.h>
#include <clang/AST/ExprCXX.h>
#include <llvm/ADT/SmallPtrSet.h>

namespace crdt::frontend {
namespace formatting {
namespace {

using namespace clang;

/// Looks through the user's functions that may turn a logged object into text, since none of them is run.
class Printers {
public:
  explicit Printers(ObjectBuilder &b) : b(b) {}

  void expectHarmless(QualType type) {
    type = type.getNonReferenceType();
    if (type->isPointerType() || type->isArrayType())
      type = QualType(type->getPointeeOrArrayElementType(), 0);
    const TagDecl *tag = type->getAsTagDecl();
    if (!tag || !seen.insert(tag).second) return;
    if (const auto *instance = dyn_cast<ClassTemplateSpecializationDecl>(tag)) {
      LibraryType wrapper;
      wrapper.addArguments(instance->getTemplateArgs().asArray());
      for (const QualType wrapped : wrapper.types) expectHarmless(wrapped);
    }
    if (!isUsers(*tag)) return;
    ASTContext &ast = b.context.ast;
    for (const DeclarationName name : {ast.DeclarationNames.getCXXOperatorName(OO_LessLess),
                                       DeclarationName(&ast.Idents.get("format_as"))})
      for (const NamedDecl *found : tag->getEnclosingNamespaceContext()->lookup(name))
        if (const FunctionDecl *function = found->getAsFunction(); function && !function->param_empty())
          examinePrinter(*function, function->parameters().back()->getType(), type);
    for (const NamedDecl *found : ast.getTranslationUnitDecl()->lookup(&ast.Idents.get("fmt")))
      if (const auto *space = dyn_cast<NamespaceDecl>(found)) examineFormatters(*space, type);
  }

private:
  void examineFormatters(const NamespaceDecl &space, QualType printed) {
    IdentifierTable &names = b.context.ast.Idents;
    const auto *formatter = space.lookup(&names.get("formatter")).find_first<ClassTemplateDecl>();
    if (!formatter) return;
    for (const ClassTemplateSpecializationDecl *instance : formatter->specializations()) {
      const CXXRecordDecl *written = instance->getTemplateInstantiationPattern();
      if (!instance->hasDefinition() || !isUsers(written ? *written : *instance) ||
          !b.sameType(instance->getTemplateArgs()[0].getAsType(), printed))
        continue;
      for (const NamedDecl *found : (written ? written : instance)->lookup(&names.get("format")))
        if (const FunctionDecl *function = found->getAsFunction(); function && !function->param_empty())
          examinePrinter(*function, function->getParamDecl(0)->getType(), printed);
    }
  }

  void examinePrinter(const FunctionDecl &function, QualType taken, QualType printed) {
    const QualType object = taken.getNonReferenceType();
    if (!taken->isDependentType() && !b.context.cppTypes.pathTo(printed, object)) return;
    if ((taken->isLValueReferenceType() && !object.isConstQualified()) || mayHaveEffects(function))
      b.refuse("a log that runs '" + function.getQualifiedNameAsString() + "', which may have side effects");
  }

  ObjectBuilder &b;
  llvm::SmallPtrSet<const Decl *, 16> seen;
};

Code log(ObjectBuilder &b, LibraryCallLowering &libraryCalls, llvm::ArrayRef<const Expr *> arguments) {
  Printers printers(b);
  for (const Expr *argument : arguments) {
    if (isa<StringLiteral>(argument->IgnoreUnlessSpelledInSource())) continue;
    printers.expectHarmless(argument->getType());
    if (argument->HasSideEffects(b.context.ast)) libraryCalls.libraryOperand(argument);
  }
  return b.unit();
}

Code itemText(ObjectBuilder &b, const Object &item) {
  if (item.type->isBooleanType()) return b.select(b.read(item), b.text("true"), b.text("false"));
  const ir::Type *type = b.target(item.pointer);
  if (type->kind == ir::Kind::String || type->flavour == ir::Flavour::Char) return textOf(b, item);
  if (!item.type->isBuiltinType() || type->kind != ir::Kind::Int)
    b.refuse("formatting a '" + b.nameOf(item.type) + "'");
  return b.builtin("integer_text", b.types.string(), {b.read(item)});
}

/// The text that a literal format, whose fields are all `{}`, makes of the arguments after it.
Code formatted(ObjectBuilder &b, LibraryCallLowering &libraryCalls, llvm::ArrayRef<const Expr *> arguments) {
  const auto *literal = dyn_cast<StringLiteral>(arguments[0]->IgnoreUnlessSpelledInSource());
  if (!literal || literal->getCharByteWidth() != 1) b.refuse("a format that is not a plain literal");
  const std::vector<Object> items = libraryCalls.libraryOperands(arguments.drop_front(), Sequencing::Open);
  Objects left = items;
  Code text = nullptr;
  std::string plain;
  auto add = [&](Code piece) { text = text ? concatenate(b, text, piece) : piece; };
  for (llvm::StringRef rest = literal->getString().split('\0').first; !rest.empty();
       rest = rest.drop_front()) {
    if (rest.starts_with("{}") && !left.empty()) {
      if (!plain.empty()) add(b.text(std::exchange(plain, {})));
      add(itemText(b, left.front()));
      left = left.drop_front();
    } else if (rest.starts_with("{{") || rest.starts_with("}}")) {
      plain += rest.front();
    } else if (rest.front() == '{' || rest.front() == '}') {
      b.refuse("a field of a format other than '{}'");
    } else {
      plain += rest.front();
      continue;
    }
    rest = rest.drop_front();
  }
  if (!plain.empty() || !text) add(b.text(plain));
  return text;
}

} // namespace
} // namespace formatting

Code lowerFormatting(ObjectBuilder &b, LibraryCallLowering &libraryCalls, const clang::CallExpr &invocation) {
  using namespace formatting;
  const FunctionDecl &callee = *invocation.getDirectCallee();
  const llvm::ArrayRef<const Expr *> arguments = argumentsOf(invocation);
  if (!callee.getIdentifier() || arguments.empty()) return nullptr;
  const llvm::StringRef name = callee.getName();
  if (llvm::is_contained({"log", "trace", "debug", "info", "warn", "error", "critical"}, name))
    return belongsTo(callee, "spdlog") ? formatting::log(b, libraryCalls, arguments) : nullptr;
  if (!llvm::is_contained({"format", "print", "println"}, name) || !belongsTo(callee, "fmt")) return nullptr;
  if (name == "format")
    return familyOf(invocation.getType()) == Family::String ? formatted(b, libraryCalls, arguments) : nullptr;
  if (familyOf(arguments[0]->getType()) != Family::Stream) return formatting::log(b, libraryCalls, arguments);

  const Object stream = libraryCalls.libraryOperand(arguments[0]);
  if (isLog(b, stream)) return formatting::log(b, libraryCalls, arguments.drop_front());
  const Code text = b.hold(formatted(b, libraryCalls, arguments.drop_front()));
  writeText(b, stream, name == "println" ? concatenate(b, text, b.text("\n")) : text);
  return b.unit();
}

} // namespace crdt::frontend
