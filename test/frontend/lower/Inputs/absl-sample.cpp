// Headers of Abseil, and instances of their templates, for lower-everything.
#include <absl/container/inlined_vector.h>
#include <absl/numeric/int128.h>
#include <absl/time/time.h>

absl::InlinedVector<std::string, 2> *inlinedVector;

#ifdef LARGE
#include <absl/container/btree_map.h>
#include <absl/container/fixed_array.h>
#include <absl/container/flat_hash_map.h>
#include <absl/container/node_hash_set.h>
#include <absl/random/discrete_distribution.h>
#include <absl/random/random.h>
#include <absl/status/statusor.h>
#include <absl/strings/cord.h>
#include <absl/strings/str_format.h>
#include <absl/strings/str_split.h>
#include <absl/synchronization/mutex.h>

absl::FixedArray<int> *fixedArray;
absl::StatusOr<std::string> *statusOr;
absl::btree_map<int, std::string> btreeMap;
absl::flat_hash_map<std::string, int> flatHashMap;
absl::node_hash_set<int> nodeHashSet;
absl::discrete_distribution<int> *discrete;
absl::zipf_distribution<int> *zipf;
#endif
