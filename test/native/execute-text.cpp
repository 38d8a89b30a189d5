// --execute finds the planted bug in a text CRDT made of a list and of messages that it parses.
// DEFINE: %{check} = %crdt-check --time-limit=300 --execute %s
// RUN: not %{check} --reproducer=%t -- -DBUG | FileCheck %s
// CHECK: 'Text' diverges under causal consistency
// CHECK: calls insert(
// CHECK: text() ==
// CHECK: this history was found by running the compiled class
// RUN: %gxx -std=c++17 -I %annotations %t/Text-cc.cpp -o %t/run && not %t/run

// Without the bug, it breaks only where delivery is not causal: the policy is kept.
// RUN: not %{check} --search-depth=2 --policy=ec,cc | FileCheck %s --check-prefix=SOUND
// SOUND: 'Text' diverges under eventual consistency
// SOUND: unknown whether 'Text' converges under causal consistency
#include <crdt/annotations.h>

#include <algorithm>
#include <list>
#include <sstream>
#include <string>

class CRDT_TYPE(cc) Text {
public:
  CRDT_OPERATION std::string insert(std::size_t index, char letter, CRDT_CLOCK long id) const {
    CRDT_REQUIRE(index <= text().size());
    std::ostringstream message;
    message << "ins " << id << ' ' << (index == 0 ? 0 : visible(index - 1).id) << ' ' << int(letter);
    return message.str();
  }

  // An index past the end is undefined behaviour, and so the caller's fault.
  CRDT_OPERATION std::string erase(std::size_t index) const {
    return "del " + std::to_string(visible(index).id);
  }

  CRDT_EFFECTOR void apply(const std::string &message) {
    asm volatile("" ::: "memory"); // This has no model, so only a run can show what follows.
    std::istringstream in(message);
    std::string verb;
    long id = 0, anchor = 0;
    int letter = 0;
    in >> verb >> id >> anchor >> letter;
    if (verb == "del") {
      find(id)->erased = true;
      return;
    }
    auto place = anchor == 0 ? cells_.begin() : std::next(find(anchor));
#ifdef BUG
    if (place != cells_.end() && place->id > id) ++place;
#else
    while (place != cells_.end() && place->id > id) ++place;
#endif
    cells_.insert(place, {id, static_cast<char>(letter), false});
  }

  CRDT_QUERY std::string text() const {
    std::string text;
    for (const Cell &cell : cells_)
      if (!cell.erased) text += cell.letter;
    return text;
  }

private:
  struct Cell {
    long id;
    char letter;
    bool erased;
  };

  std::list<Cell>::iterator find(long id) {
    return std::find_if(cells_.begin(), cells_.end(), [&](const Cell &cell) { return cell.id == id; });
  }
  const Cell &visible(std::size_t index) const {
    return *std::find_if(cells_.begin(), cells_.end(),
                         [&](const Cell &cell) { return !cell.erased && index-- == 0; });
  }

  std::list<Cell> cells_;
};
