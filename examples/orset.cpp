// An observed-remove set that claims too much. docs/tutorial.md takes it from here to a proof.
#include <crdt/annotations.h>

#include <map>
#include <set>
#include <string>

class CRDT_TYPE(ec) ORSet {
public:
  struct Add {
    int tag;
    std::string item;
  };
  struct Remove {
    std::set<int> tags;
  };

  CRDT_OPERATION Add add(const std::string &item, CRDT_FRESH int tag) const { return {tag, item}; }

  CRDT_OPERATION Remove remove(const std::string &item) const {
    Remove message;
    for (const auto &[tag, held] : items_)
      if (held == item) message.tags.insert(tag);
    return message;
  }

  CRDT_EFFECTOR void apply(const Add &message) { items_.emplace(message.tag, message.item); }

  CRDT_EFFECTOR void apply(const Remove &message) {
    for (int tag : message.tags) items_.erase(tag);
  }

  CRDT_QUERY bool contains(const std::string &item) const {
    for (const auto &[tag, held] : items_)
      if (held == item) return true;
    return false;
  }

private:
  std::map<int, std::string> items_;
};
