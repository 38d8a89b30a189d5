// Clang's driver, for what it makes of a command line.
#pragma once

#include <clang/Basic/Diagnostic.h>
#include <clang/Basic/DiagnosticOptions.h>
#include <clang/Frontend/CompilerInvocation.h>
#include <llvm/Config/llvm-config.h>
#include <llvm/Support/VirtualFileSystem.h>

#if LLVM_VERSION_MAJOR >= 22
#include <clang/Driver/CreateInvocationFromArgs.h>
#else
#include <clang/Frontend/Utils.h>
#endif

namespace crdt::frontend {

/// Counts errors, and shows none.
class SilentDriver {
public:
  /// Null if the command is of no use. `frontEndFlags`, if given, receives the flags of the compiler proper.
  std::unique_ptr<clang::CompilerInvocation>
  invocationOf(const std::vector<std::string> &command, llvm::IntrusiveRefCntPtr<llvm::vfs::FileSystem> files,
               std::vector<std::string> *frontEndFlags = nullptr) {
    std::vector<const char *> words;
    for (const std::string &word : command) words.push_back(word.c_str());
    return clang::createInvocation(
        words, {.Diags = diagnostics_, .VFS = std::move(files), .CC1Args = frontEndFlags});
  }

  clang::DiagnosticsEngine &diagnostics() const { return *diagnostics_; }

private:
  clang::IgnoringDiagConsumer silence_;
#if LLVM_VERSION_MAJOR >= 21
  clang::DiagnosticOptions options_;
#else
  llvm::IntrusiveRefCntPtr<clang::DiagnosticOptions> options_ =
      llvm::makeIntrusiveRefCnt<clang::DiagnosticOptions>();
#endif
  llvm::IntrusiveRefCntPtr<clang::DiagnosticsEngine> diagnostics_ =
      llvm::makeIntrusiveRefCnt<clang::DiagnosticsEngine>(llvm::makeIntrusiveRefCnt<clang::DiagnosticIDs>(),
                                                          options_, &silence_, /*ShouldOwnClient=*/false);
};

} // namespace crdt::frontend
