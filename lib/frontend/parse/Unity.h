// Parses further source files into the AST of the first, so that each means what it would mean alone.
//
// A file comes as the tokens of its own preprocessor, so no macro or flag of one file reaches another. A
// declaration that an earlier file has already brought, from a header that both include, is not parsed
// again. While a file is parsed, every earlier declaration that it does not itself contain is hidden.
#pragma once

#include "frontend/parse/Preprocessed.h"

#include <llvm/ADT/DenseMap.h>

namespace clang {
class Decl;
class DeclContext;
class NamedDecl;
} // namespace clang

namespace crdt::frontend {

class ParsedFile;

class Unity {
public:
  /// `first` is the file that has been parsed. Each source must outlive the parser.
  Unity(ParsedFile &parsedFile, const PreprocessedSource &first);

  /// Parses the source. Gives whether a plain #include of it, after the earlier files, would mean the same.
  bool add(const PreprocessedSource &source);

private:
  /// A declaration at namespace scope.
  struct Declared {
    clang::NamedDecl *declaration = nullptr;
    unsigned unit = 0;    ///< The index in `units_` of the file that brought it.
    unsigned lookups = 0; ///< The kinds of lookup that find it while it is not hidden.
    bool isHidden = false;
  };

  /// What the next source is to parse, and which earlier declarations it contains.
  struct Selection {
    std::vector<clang::Token> tokens;
    std::vector<std::string_view> texts;
    llvm::DenseSet<const clang::Decl *> contained; ///< Canonical.
    bool differs = false;                          ///< Some header has other code here than it had before.
  };

  using Place = std::pair<const clang::FileEntry *, unsigned>;

  Place placeOf(clang::SourceLocation location) const;
  std::uint64_t keyOf(const PreprocessedSource &source, const Piece &piece) const;
  std::vector<const Declared *> declaredIn(const PreprocessedSource &source, const Piece &piece) const;
  bool isParsedAlready(const PreprocessedSource &source, const Piece &piece, Selection &selection);
  void hideAllBut(const Selection &selection);
  void showShared();
  void setLookups(Declared &declared, unsigned lookups);
  void noteDeclarations(clang::DeclContext &scope);
  void finishUnit(const PreprocessedSource &source);
  bool feelsEarlierFiles(const PreprocessedSource &source) const;

  ParsedFile &parsedFile_;
  std::vector<const PreprocessedSource *> units_;
  llvm::DenseSet<const clang::FileEntry *> files_;
  llvm::DenseMap<std::uint64_t, unsigned> unitOfPiece_; ///< By `keyOf`: the unit that last parsed the piece.
  std::multimap<Place, Declared> declared_;
  llvm::DenseSet<const clang::Decl *> noted_;
};

} // namespace crdt::frontend
