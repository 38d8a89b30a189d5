// A report, written out. Each format has one file.
#pragma once

#include "report/Source.h"

namespace llvm {
class raw_ostream;
} // namespace llvm

namespace crdt::report {

struct FormatOptions {
  PathNames paths;
  std::string repository; ///< SARIF's paths are relative to this folder.
  bool colour = false;
  bool matrix = false;
  bool quiet = false; ///< Text leaves out the remarks that say all is well.
};

void writeText(const Report &report, const FormatOptions &options, llvm::raw_ostream &out);
void writeJson(const Report &report, const FormatOptions &options, llvm::raw_ostream &out);
void writeSarif(const Report &report, const FormatOptions &options, llvm::raw_ostream &out);
void writeHtml(const Report &report, const FormatOptions &options, llvm::raw_ostream &out);

/// The policies that any class has a result for, the weakest first.
std::vector<std::string> policiesOf(const Report &report);
const PolicyReport *resultUnder(const ClassReport &report, std::string_view policy);
/// The history that a diagnostic tells, or null.
const Story *storyOf(const ClassReport &report, const Diagnostic &diagnostic);

/// How the classes fared under their claims, in a sentence.
std::string summaryOf(const Report &report);

} // namespace crdt::report
