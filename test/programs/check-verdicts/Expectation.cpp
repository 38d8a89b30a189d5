#include "Expectation.h"

#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/Regex.h>

namespace crdt::test {
namespace {

std::string withLineResolved(llvm::StringRef account, unsigned line) {
  auto [before, after] = account.split("@-");
  unsigned above = 0;
  if (after.consumeInteger(10, above)) return account.str();
  return (before + llvm::Twine(line - above) + after).str();
}

} // namespace

llvm::Expected<std::vector<Expectation>> readExpectations(llvm::StringRef source) {
  const llvm::Regex word(
      R"re(^([a-z-]+)(\.([^ =]+))?=(converges|diverges|holds|violated|bounded|unknown)(\?)?)re"
      R"re((:([0-9]+)|:"([^"]*)")?( +|$))re");
  std::vector<Expectation> expectations;
  unsigned number = 0;
  for (llvm::StringRef line : llvm::split(source, '\n')) {
    ++number;
    line = line.trim();
    if (!line.consume_front("// expect: ")) continue;
    const llvm::StringRef className = line.split('=').first.rsplit(' ').first;
    line = line.drop_front(className.size()).ltrim();
    do {
      llvm::SmallVector<llvm::StringRef> parts;
      const std::optional<ir::Policy> policy =
          word.match(line, &parts) ? ir::findPolicy(parts[1]) : std::nullopt;
      if (!policy) return llvm::createStringError("line %u: cannot read '%s'", number, line.str().c_str());
      Expectation expected{number,         className.str(), *policy,
                           parts[3].str(), parts[4].str(),  !parts[5].empty()};
      if (!parts[7].empty()) expected.calls = std::stoul(parts[7].str());
      expected.account = withLineResolved(parts[8], number);
      expectations.push_back(std::move(expected));
      line = line.drop_front(parts[0].size());
    } while (!line.empty());
  }
  return expectations;
}

bool fitsPattern(llvm::StringRef pattern, llvm::StringRef text) {
  const auto [literal, rest] = pattern.split('*');
  if (!pattern.contains('*')) return pattern == text;
  if (!text.consume_front(literal)) return false;
  for (std::size_t skipped = 0; skipped <= text.size(); ++skipped)
    if (fitsPattern(rest, text.drop_front(skipped))) return true;
  return false;
}

} // namespace crdt::test
