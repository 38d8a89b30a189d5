// Convergence says nothing of what replicas agree on. Here the sequences must also hold the text as typed.
//
// RUN: %gxx -std=c++17 -I %annotations -I %examples/catalogue %s -o %t && %t
#include "op/logoot.cpp"
#include "op/rga_text.cpp"
#include "state/rga_text.cpp"

#include <cassert>
#include <random>

int main() {
  op_based::Logoot logoot[] = {op_based::Logoot(-1), op_based::Logoot(0), op_based::Logoot(1)};
  op_based::RGAText byMessages;
  state_based::RGAText byStates;
  std::string typed;
  std::vector<std::uint64_t> ids;

  std::mt19937 random(1);
  for (int step = 1; step <= 400; ++step) {
    const op_based::Logoot &source = logoot[random() % 3];
    const std::size_t index = random() % (typed.size() + 1);
    if (index < typed.size() && random() % 3 == 0) {
      const auto message = source.erase(index);
      for (auto &replica : logoot) replica.apply(message);
      byMessages.apply(*byMessages.erase(ids[index]));
      byStates.erase(ids[index]);
      typed.erase(index, 1);
      ids.erase(ids.begin() + index);
    } else {
      const char character = 'a' + step % 26;
      const auto message = source.insert(index, character, step);
      for (auto &replica : logoot) replica.apply(message);
      const std::uint64_t anchor = index == 0 ? 0 : ids[index - 1];
      byMessages.apply(*byMessages.insertAfter(anchor, character, step));
      byStates.insertAfter(anchor, character, step);
      typed.insert(index, 1, character);
      ids.insert(ids.begin() + index, step);
    }
    assert(logoot[0].text() == typed && byMessages.text() == typed);
  }
  assert(byStates.text() == typed);
}
