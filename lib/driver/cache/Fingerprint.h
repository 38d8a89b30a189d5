#pragma once

#include "ir/Class.h"
#include "report/Report.h"

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace crdt::driver {

/// Equal for two classes only if their code, marks, names and locations all are.
std::string fingerprintOf(const ir::Class &checked);

/// A class but for the numbers of its lines, which an edit above it or within it changes.
class ClassShape {
public:
  explicit ClassShape(const ir::Class &checked);

  /// Equal for two classes only if they differ in nothing but those numbers, and have their lines in one
  /// order.
  std::string fingerprint;

  /// The report with a serial number for each of the class's lines. None if it names a line in any other way.
  std::optional<report::ClassReport> withoutLines(const report::ClassReport &report) const;
  /// Undoes withoutLines() of any class that has this fingerprint.
  std::optional<report::ClassReport> withLines(const report::ClassReport &report) const;

  /// By file and line.
  using LineNumbers = std::map<std::pair<std::string, unsigned>, unsigned>;

private:
  LineNumbers serials;
};

/// A sorted hash of each line of source that the class's code comes from, and of each constant on it.
using CodeOutline = std::vector<std::uint64_t>;
CodeOutline outlineOf(const ir::Class &checked);

/// Differs between builds of this tool, and of the Clang and Z3 that it has loaded.
std::string fingerprintOfTool();

} // namespace crdt::driver
