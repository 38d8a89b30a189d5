// Headers of Boost, and instances of their templates, for lower-everything.
#include <boost/dynamic_bitset.hpp>
#include <boost/optional.hpp>
#include <boost/rational.hpp>

boost::dynamic_bitset<> *bitset;
boost::optional<std::string> *optional;
boost::rational<long> *rational;

#ifdef LARGE
#include <boost/algorithm/string.hpp>
#include <boost/circular_buffer.hpp>
#include <boost/container/flat_map.hpp>
#include <boost/date_time/gregorian/gregorian.hpp>
#include <boost/graph/adjacency_list.hpp>
#include <boost/heap/priority_queue.hpp>
#include <boost/icl/interval_map.hpp>
#include <boost/program_options.hpp>
#include <boost/property_tree/ptree.hpp>
#include <boost/ptr_container/ptr_vector.hpp>
#include <boost/signals2.hpp>
#include <boost/tokenizer.hpp>
#include <boost/uuid/uuid.hpp>
#include <boost/variant.hpp>

boost::adjacency_list<boost::setS, boost::vecS, boost::bidirectionalS> graph;
boost::circular_buffer<int> circularBuffer;
boost::container::flat_map<int, std::string> flatMap;
boost::heap::priority_queue<int> heap;
boost::icl::interval_map<int, std::set<int>> intervalMap;
boost::property_tree::ptree tree;
boost::ptr_vector<std::string> owners;
boost::signals2::signal<void(int)> changed;
boost::tokenizer<> *tokenizer;
boost::variant<int, std::string> variant;
#endif
