// --execute searches through codecs that the interpreter cannot run, and counts the values that came through.
// DEFINE: %{check} = %crdt-check --time-limit=300 --search-depth=1 %s
// RUN: %{check} --allow-unknown | FileCheck %s --check-prefix=WITHOUT
// WITHOUT: unknown whether 'Tags' converges
// WITHOUT: test the compiled class with --execute

// RUN: %{check} --allow-unknown --execute | FileCheck %s --check-prefix=SOUND
// SOUND: unknown whether 'Tags' converges {{.*}} if decode undoes encode; that held for {{[1-9][0-9]+}} values

// RUN: rm -rf %t && not %{check} --execute --reproducer=%t -- -DSPLITS_AT_SPACES | FileCheck %s
// CHECK: error: 'Tags' diverges
// CHECK: calls tag(
// CHECK: the wire loses 'name'
// CHECK: this history was found by running the compiled class
// RUN: %gxx -std=c++17 -Wall -Wextra -Werror -I %annotations %t/Tags-ec.cpp -o %t/run && not %t/run
#include <crdt/annotations.h>

#include <iomanip>
#include <set>
#include <sstream>
#include <string>
#include <utility>

class CRDT_TYPE(ec) Tags {
public:
  struct Tag {
    long photo;
    std::string name;
  };

  CRDT_OPERATION Tag tag(long photo, const std::string &name) const { return {photo, name}; }
  CRDT_EFFECTOR void apply(const Tag &tag) { tags.emplace(tag.photo, tag.name); }
  CRDT_QUERY bool has(long photo, const std::string &name) const { return tags.count({photo, name}) != 0; }

  CRDT_ENCODE static std::string write(const Tag &tag) {
    std::ostringstream out;
#ifdef SPLITS_AT_SPACES
    out << tag.photo << ' ' << tag.name;
#else
    out << tag.photo << ' ' << std::quoted(tag.name);
#endif
    return out.str();
  }
  CRDT_DECODE static Tag read(const std::string &line) {
    Tag tag{};
    std::istringstream(line) >> tag.photo >> std::quoted(tag.name);
    return tag;
  }

private:
  std::set<std::pair<long, std::string>> tags;
};
