#include "frontend/parse/LibraryTrimming.h"

#include <clang/Basic/SourceManager.h>
#include <clang/Lex/Preprocessor.h>

namespace crdt::frontend {
namespace {

class TrimmingCallbacks : public clang::PPCallbacks {
public:
  TrimmingCallbacks(clang::Preprocessor &preprocessor, bool &isTrimmed)
      : preprocessor_(preprocessor), isTrimmed_(isTrimmed) {}

  void MacroDefined(const clang::Token &name, const clang::MacroDirective *directive) override {
    clang::IdentifierInfo *macro = name.getIdentifierInfo();
    if (directive->getMacroInfo()->tokens_empty()) return;
    if (macro->isStr("_GLIBCXX20_CONSTEXPR") || macro->isStr("_GLIBCXX_STRING_CONSTEXPR") ||
        macro->isStr("_LIBCPP_CONSTEXPR_SINCE_CXX20"))
      defineEmpty(macro, name.getLocation());
  }

  void FileChanged(clang::SourceLocation start, FileChangeReason reason,
                   clang::SrcMgr::CharacteristicKind kind, clang::FileID) override {
    if (reason != EnterFile || needsRanges_) return;
    const clang::SourceManager &sources = preprocessor_.getSourceManager();
    const llvm::StringRef path = sources.getFilename(start);
    if (path.empty()) return;
    if (!clang::SrcMgr::isSystem(kind)) {
      const llvm::StringRef text = sources.getBufferData(sources.getFileID(start));
      needsRanges_ = text.contains("ranges") || text.contains("shift");
    } else if (path.ends_with("/bits/ranges_algo.h")) {
      defineEmpty(preprocessor_.getIdentifierInfo("_RANGES_ALGO_H"), start);
    }
  }

private:
  void defineEmpty(clang::IdentifierInfo *macro, clang::SourceLocation location) {
    clang::MacroInfo *empty = preprocessor_.AllocateMacroInfo(location);
    empty->setDefinitionEndLoc(location);
    preprocessor_.appendDefMacroDirective(macro, empty);
    isTrimmed_ = true;
  }

  clang::Preprocessor &preprocessor_;
  bool &isTrimmed_;
  bool needsRanges_ = false;
};

} // namespace

void trimStandardLibrary(clang::Preprocessor &preprocessor, bool &isTrimmed) {
  // Later standards add constexpr code that calls these functions.
  if (preprocessor.getLangOpts().CPlusPlus20 && !preprocessor.getLangOpts().CPlusPlus23)
    preprocessor.addPPCallbacks(std::make_unique<TrimmingCallbacks>(preprocessor, isTrimmed));
}

} // namespace crdt::frontend
