// The methods and constructors of a class, inherited ones too, with their marks.
#pragma once

#include "frontend/config/Syntax.h"
#include "frontend/parse/ParsedFile.h"

#include <map>
#include <string>
#include <vector>

namespace crdt::frontend {

/// Where each mark was given.
using MarkSet = std::map<Mark, ir::Location>;

struct MemberFunction {
  const clang::CXXMethodDecl *declaration = nullptr; ///< The final overrider; dependent for a template.
  bool isPublic = false;                             ///< Users of the class can call the method.
  MarkSet marks;
  std::vector<MarkSet> parameters;
  std::vector<Word> promises, postconditions; ///< From the config.

  bool has(Mark mark) const { return marks.contains(mark); }
  bool isCall() const { return has(Mark::Operation) || has(Mark::Update) || has(Mark::Delta); }
  bool isConstructor() const { return llvm::isa<clang::CXXConstructorDecl>(declaration); }
  /// Whether the method may take part in building a replica.
  bool isBuilder() const { return isConstructor() || has(Mark::Setup) || has(Mark::Load); }
  std::string name() const;
  std::string nameOfParameter(unsigned index) const;
};

/// The parameters for which callers give arguments: all but an explicit object parameter.
llvm::ArrayRef<clang::ParmVarDecl *> givenParameters(const clang::FunctionDecl &function);
/// Whether the method is `const`, or has an explicit object parameter through which it cannot change the
/// object.
bool keepsObject(const clang::CXXMethodDecl &method);

/// The methods and constructors, with their macros' marks. Leaves out deleted ones, and copy and move
/// constructors.
std::vector<MemberFunction> membersOf(ParsedFile &parsedFile, const clang::CXXRecordDecl &record);

/// `put(const K &, V) const`: a selector for this overload alone.
std::string signatureOf(const MemberFunction &member);

/// The members that `selector` names. If there are none, `complaint` says what the class has in their place.
std::vector<MemberFunction *> select(ParsedFile &parsedFile, std::vector<MemberFunction> &members,
                                     const Selector &selector, std::string &complaint);

/// The fields of the class and of its bases.
std::vector<const clang::FieldDecl *> fieldsOf(const clang::CXXRecordDecl &record);

/// The type without its reference, qualifiers or aliases.
clang::QualType bareType(clang::QualType type);
/// The types whose names appear within the name of `type`.
std::vector<clang::QualType> componentsOf(clang::QualType type);
/// Whether the type's name is too long to spell out. With aliases, each line of code can double its length.
bool hasHugeName(clang::QualType type);
bool isSameOrDerived(clang::QualType type, clang::QualType base);

} // namespace crdt::frontend
