#pragma once

#include <crdt/annotations.h>

#include <map>
#include <set>
#include <string>

namespace notes {

/// A note's tags. If one device adds a tag while another removes it, the tag stays.
class CRDT_TYPE(cc) Tags {
public:
  struct Add {
    long id;
    std::string tag;
  };
  struct Remove {
    std::set<long> seen;
  };

  CRDT_OPERATION Add add(const std::string &tag, CRDT_FRESH long id) const { return {id, tag}; }

  CRDT_OPERATION Remove remove(const std::string &tag) const {
    Remove message;
    for (const auto &[id, name] : byId)
      if (name == tag) message.seen.insert(id);
    return message;
  }

  CRDT_EFFECTOR void apply(const Add &message) { byId[message.id] = message.tag; }

  CRDT_EFFECTOR void apply(const Remove &message) {
    for (const long id : message.seen) byId.erase(id);
  }

  CRDT_QUERY bool has(const std::string &tag) const {
    for (const auto &[id, name] : byId)
      if (name == tag) return true;
    return false;
  }

private:
  std::map<long, std::string> byId;
};

} // namespace notes
