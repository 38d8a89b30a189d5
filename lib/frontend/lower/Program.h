// What all the functions of one checked class share.
#pragma once

#include "frontend/library/Library.h"
#include "frontend/lower/Traits.h"
#include "ir/Builder.h"

#include <llvm/ADT/MapVector.h>

#include <deque>
#include <functional>

namespace crdt::frontend {

class Body;
using ir::Code;

/// The base class that is field `index` of `derived`.
struct BaseStep {
  const clang::CXXRecordDecl *derived;
  unsigned index;
};

/// What a function is lowered for, where that changes its meaning.
struct CallContext {
  /// The polymorphic class whose constructor or destructor is running on `this`.
  const clang::CXXRecordDecl *constructing = nullptr;
  bool takesStringStream = false; ///< Its `ostream &` or `istream &` is a string stream, and no log.
  bool onUnsetMemory = false;     ///< Of a constructor: what it leaves out may hold anything, and not zero.

  auto operator<=>(const CallContext &) const = default;
};

class Program {
public:
  using Generator = std::function<void(Body &)>;

  Program(const MarkedClass &marked, const Definitions &definitions);

  clang::ASTContext &ast;
  const MarkedClass &marked;
  const Definitions &definitions;
  ir::TypeTable types;
  Overloads overloads;
  Traits traits;
  bool hasSmartPointers = false;
  ir::Type &state;
  unsigned nesting = 0; ///< Of the expressions and statements being lowered, which use our stack.

  ir::Position locate(clang::SourceLocation location);
  bool isCxx20() const;
  std::size_t functionCount() const { return queue.size(); }

  // Types.cpp
  const ir::Type *lower(clang::QualType type);
  std::string nameOf(clang::QualType type) const;
  const ir::Type *ordering() { return types.integer("std::partial_ordering", 8, true); }
  const ir::Type *stringStream();
  /// Pointers to functions and members are numbers: 0, or one more than a place in `addressed`.
  const ir::Type *codePointer() { return types.integer("a pointer to a function or member", 32, false); }
  /// Whether a value must be built where it will live, since a copy of it would not be the same.
  bool livesInPlace(clang::QualType type);
  bool mayReferToItself(clang::QualType type);
  /// Whether it may hold a pointer or an iterator to an element of one of its own containers.
  static bool linksToOwnElements(const ir::Type *type);
  /// Whether the state may hold a pointer or an iterator to an element of such a container.
  bool isLinkedInto(const ir::Type *container) const;
  clang::QualType baseIteratorOf(clang::QualType viewIterator);
  static unsigned indexOf(const clang::FieldDecl &field);
  /// The steps from a class to a base of it, as far as the first library class. Nothing if it is no base.
  std::optional<std::vector<BaseStep>> pathTo(clang::QualType derived, clang::QualType base);

  // Program.cpp
  /// Takes a pointer for its result if that lives in place, then `this`, then its parameters.
  const ir::Function &function(const clang::FunctionDecl &definition, CallContext context = {});
  std::vector<ir::Slot> parametersOf(const clang::FunctionDecl &function);
  const ir::Type *resultOf(clang::QualType type);
  /// A function of our own making. Its body is written later.
  ir::Function &generate(std::string name, ir::Position position, const ir::Type *result,
                         std::vector<ir::Slot> parameters, Generator generator);
  /// Likewise, and written again whenever another class, callable or static turns up.
  ir::Function &generateOpen(std::string name, ir::Position position, const ir::Type *result,
                             std::vector<ir::Slot> parameters, Generator generator);
  /// Whether it reads no static, clock or random source, and cannot fail.
  bool isPure(Code code);
  void writeNow(const ir::Function &function) { write(*queued.at(&function)); }
  void finish();

  unsigned addressOf(const clang::ValueDecl &declaration);
  /// Its number among the alternatives of a `std::function`.
  unsigned alternativeOf(clang::QualType function, clang::QualType callable);
  /// A new field of the state.
  unsigned addStatic(const clang::VarDecl &variable, const ir::Type *type, const std::string &suffix = {});

  struct Static {
    const ir::Function *initializer =
        nullptr;        ///< Takes a pointer to it. Null if it runs where it is declared.
    unsigned field = 0; ///< Of the state. 0 for a constant, which is no part of it.
    unsigned guard = 0; ///< The field that says whether it has been initialised.
  };
  llvm::MapVector<const clang::VarDecl *, Static> statics;
  std::vector<const clang::ValueDecl *> addressed;
  std::map<const ir::Type *, std::vector<clang::QualType>> callables;
  std::map<const clang::CXXRecordDecl *, std::vector<BaseStep>> derivedClasses;
  std::map<const clang::FunctionDecl *, const ir::Function *> dispatchers;
  /// Try nodes of our own making, which are dropped if their body cannot throw.
  std::vector<ir::Node *> guards;
  static constexpr const char *guardMark = "guard";

private:
  struct Pending {
    ir::Function *function;
    Generator generator;
    bool isOpen = false;
    bool isWritten = false;
  };

  const ir::Type *lowerAnew(clang::QualType type);
  const ir::Type *lowerBuiltin(clang::QualType type);
  const ir::Type *lowerEnum(clang::QualType type);
  const ir::Type *lowerRecord(clang::QualType type);
  const ir::Type *lowerLibrary(clang::QualType type, const LibraryType &library);
  const ir::Type *lowerContainer(clang::QualType type, const LibraryType &library);
  const ir::Type *lowerIterator(clang::QualType type, const LibraryType &library);
  const ir::Type *lowerNode(clang::QualType type);
  const ir::Type *lowerView(clang::QualType type, const LibraryType &library);
  const ir::Type *foreign(clang::QualType type, const std::string &why = {});
  const ir::Function *comparatorOf(const LibraryType &container);
  const ir::Function *hashOf(const LibraryType &container);
  bool isStateless(clang::QualType type);
  void write(Pending &pending);
  void dropIdleGuards();

  llvm::DenseMap<const clang::Type *, const ir::Type *> lowered;
  std::map<const ir::Type *, bool> selfReferring;
  std::map<std::pair<const clang::FunctionDecl *, CallContext>, const ir::Function *> functions;
  std::deque<Pending> queue;
  std::map<const ir::Function *, Pending *> queued;
  llvm::DenseMap<clang::FileID, unsigned> files;
  unsigned discoveries = 0; ///< Of what open functions depend on.
};

} // namespace crdt::frontend
