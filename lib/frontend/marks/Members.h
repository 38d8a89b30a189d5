// The methods and constructors of a class, inherited ones too, with their marks.
#pragma once

#include "frontend/config/Syntax.h"
#include "frontend/parse/Session.h"

#include <map>
#include <string>
#include <vector>

namespace crdt::frontend {

/// Where each mark was given.
using MarkSet = std::map<Mark, ir::Location>;

struct Member {
  const clang::CXXMethodDecl *declaration = nullptr; ///< The final overrider. Dependent, if it is a template.
  bool isPublic = false;                             ///< To users of the class.
  MarkSet marks;
  std::vector<MarkSet> parameters;
  std::vector<Word> promises;

  bool has(Mark mark) const { return marks.contains(mark); }
  bool isCall() const { return has(Mark::Operation) || has(Mark::Update) || has(Mark::Delta); }
  bool isConstructor() const { return llvm::isa<clang::CXXConstructorDecl>(declaration); }
  std::string name() const;
};

/// With the marks of the macros. Leaves out what is deleted, and constructors that copy or move.
std::vector<Member> membersOf(Session &session, const clang::CXXRecordDecl &record);

/// `put(const K &, V) const`: a selector for this overload alone.
std::string signatureOf(const Member &member);

/// The members that `selector` names. If there are none, `complaint` says what the class has in their place.
std::vector<Member *> select(Session &session, std::vector<Member> &members, const Selector &selector,
                             std::string &complaint);

/// The fields of the class and of its bases.
std::vector<const clang::FieldDecl *> fieldsOf(const clang::CXXRecordDecl &record);

/// Without reference, qualifiers or aliases.
clang::QualType bareType(clang::QualType type);
bool isSameOrDerived(clang::QualType type, clang::QualType base);

} // namespace crdt::frontend
