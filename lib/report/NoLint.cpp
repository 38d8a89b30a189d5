#include "report/NoLint.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/GlobPattern.h"

namespace crdt::report {
namespace {

struct NoLintComment {
  llvm::StringRef kind; ///< What follows NOLINT.
  unsigned line = 0;
  unsigned column = 0;
  std::optional<llvm::StringRef> checks; ///< None means all.

  bool covers(llvm::StringRef check) const {
    return !checks || llvm::any_of(llvm::split(*checks, ','), [&](llvm::StringRef glob) {
      llvm::Expected<llvm::GlobPattern> pattern = llvm::GlobPattern::create(glob.trim());
      if (pattern) return pattern->match(check);
      llvm::consumeError(pattern.takeError());
      return false;
    });
  }
};

std::vector<NoLintComment> noLintComments(const std::string &file, const SourceFiles &files) {
  constexpr llvm::StringLiteral word = "NOLINT";
  std::vector<NoLintComment> comments;
  if (file.empty() || !llvm::StringRef(files.text(file)).contains(word)) return comments;
  for (unsigned number = 1; const std::optional<std::string_view> text = files.line(file, number); ++number) {
    const llvm::StringRef line = *text;
    for (std::size_t at = line.find(word); at != llvm::StringRef::npos; at = line.find(word, at + 1)) {
      llvm::StringRef rest = line.substr(at + word.size());
      NoLintComment comment{rest.take_while(llvm::isAlpha), number, static_cast<unsigned>(at + 1)};
      rest = rest.drop_front(comment.kind.size());
      if (rest.consume_front("(") && rest.contains(')')) comment.checks = rest.split(')').first.trim();
      comments.push_back(comment);
    }
  }
  return comments;
}

/// A block that is never closed silences nothing, and `diagnostic` gets a note that says so.
bool isSilenced(Diagnostic &diagnostic, const ir::Location &location, const SourceFiles &files) {
  std::vector<NoLintComment> open;
  for (const NoLintComment &comment : noLintComments(location.file, files)) {
    if (comment.kind == "BEGIN") open.push_back(comment);
    bool reaches = (comment.kind.empty() && comment.line == location.line) ||
                   (comment.kind == "NEXTLINE" && comment.line + 1 == location.line);
    if (comment.kind == "END" && !open.empty() && open.back().checks == comment.checks) {
      const auto place = std::pair(location.line, location.column);
      reaches = std::pair(open.back().line, open.back().column) < place &&
                place < std::pair(comment.line, comment.column);
      open.pop_back();
    }
    if (reaches && comment.covers(diagnostic.check)) return true;
  }
  for (const NoLintComment &comment : open) {
    const Note note{{location.file, comment.line, comment.column},
                    "this NOLINTBEGIN has no effect, since no NOLINTEND with the same checks follows"};
    if (comment.line < location.line && comment.covers(diagnostic.check) &&
        !llvm::is_contained(diagnostic.notes, note))
      diagnostic.notes.push_back(note);
  }
  return false;
}

} // namespace

void applyNoLint(std::vector<Diagnostic> &diagnostics, const ir::Location &owner, const SourceFiles &files) {
  std::vector<Diagnostic> kept;
  for (Diagnostic &diagnostic : diagnostics)
    if (diagnostic.check == checks::converges ||
        !(isSilenced(diagnostic, diagnostic.location, files) || isSilenced(diagnostic, owner, files)))
      kept.push_back(std::move(diagnostic));
  diagnostics = std::move(kept);
}

} // namespace crdt::report
