#include "ir/Builtins.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <functional>
#include <random>
#include <sstream>
#include <vector>

namespace crdt::ir {
namespace builtins {
namespace {

using Arguments = std::span<const Value>;

/// Longer strings are refused before `repeat` is called.
constexpr std::size_t longestRepeat = 1 << 20;

std::size_t position(const Value &value) { return static_cast<std::size_t>(value.integer()); }
char letter(const Value &value) { return static_cast<char>(value.integer()); }
Value truth(bool value) { return Value::ofInteger(value ? 1 : 0); }
Value within(const Value &value, char low, char high) {
  return truth(value.integer() >= low && value.integer() <= high);
}

Value substring(Arguments a) {
  const std::string &text = a[0].text();
  return Value::ofText(text.substr(std::min(position(a[1]), text.size()), position(a[2])));
}

Value replace(Arguments a) {
  std::string text = a[0].text();
  text.replace(std::min(position(a[1]), text.size()), position(a[2]), a[3].text());
  return Value::ofText(std::move(text));
}

Value characterAt(Arguments a) {
  const std::string &text = a[0].text();
  return Value::ofInteger(position(a[1]) < text.size() ? static_cast<signed char>(text[position(a[1])]) : 0);
}

/// What `strtoll`, `strtoull` or `strtod` makes of a text.
struct Parsed {
  Value value;
  std::size_t length;
  bool overflows;
};

template <class Parse> Parsed parseWith(const std::string &text, Parse parse) {
  char *end = const_cast<char *>(text.c_str());
  errno = 0;
  Value value = parse(text.c_str(), &end);
  return {value, static_cast<std::size_t>(end - text.c_str()), errno == ERANGE};
}

int base(const Value &value) { return static_cast<int>(value.integer()); }

Parsed parseSigned(Arguments a) {
  return parseWith(a[0].text(), [&](const char *text, char **end) {
    return Value::ofInteger(std::strtoll(text, end, base(a[1])));
  });
}

Parsed parseUnsigned(Arguments a) {
  return parseWith(a[0].text(), [&](const char *text, char **end) {
    return Value::ofInteger(std::strtoull(text, end, base(a[1])));
  });
}

Parsed parseReal(Arguments a) {
  return parseWith(a[0].text(),
                   [](const char *text, char **end) { return Value::ofReal(std::strtod(text, end)); });
}

template <Parsed (*Parse)(Arguments)> Value parsedValue(Arguments a) { return Parse(a).value; }
template <Parsed (*Parse)(Arguments)> Value parsedLength(Arguments a) {
  return Value::ofInteger(Parse(a).length);
}
template <Parsed (*Parse)(Arguments)> Value parseOverflows(Arguments a) { return truth(Parse(a).overflows); }

template <std::size_t (std::string::*Search)(const std::string &, std::size_t) const>
Value search(Arguments a) {
  return Value::ofInteger((a[0].text().*Search)(a[1].text(), position(a[2])));
}

/// How far apart the first characters are in which two texts differ, as glibc's `memcmp` says it. If one text
/// is a prefix of the other, `ofPrefix`.
Value gap(const std::string &left, const std::string &right, Integer ofPrefix) {
  const auto [mine, theirs] = std::ranges::mismatch(left, right);
  if (mine == left.end() || theirs == right.end()) return Value::ofInteger(std::max<Integer>(ofPrefix, 1));
  return Value::ofInteger(std::abs(static_cast<unsigned char>(*mine) - static_cast<unsigned char>(*theirs)));
}

Value letterOrLengthGap(Arguments a) {
  const auto [shorter, longer] = std::minmax({a[0].text().size(), a[1].text().size()});
  return gap(a[0].text(), a[1].text(), longer - shorter);
}

/// An engine that counts its steps.
template <class Engine> struct Counted : Engine {
  typename Engine::result_type operator()() {
    ++steps;
    return Engine::operator()();
  }
  std::uint64_t steps = 0;
};

struct Drawn {
  Value value;
  std::uint64_t position;
};

/// The arguments are the engine's name, seed and position, then the kind of distribution and its bounds.
template <class Engine> Drawn drawFrom(Arguments a) {
  Counted<Engine> engine{Engine(), position(a[2])};
  if (const std::string &seed = a[1].text(); seed.starts_with(':')) {
    std::istringstream text(seed.substr(1));
    std::vector<std::uint64_t> numbers;
    for (std::uint64_t number = 0; text >> number;) numbers.push_back(number);
    std::seed_seq sequence(numbers.begin(), numbers.end());
    engine.seed(sequence);
  } else if (!seed.empty()) {
    engine.seed(std::stoull(seed));
  }
  engine.discard(engine.steps);

  const std::string &kind = a[3].text();
  Value value;
  if (kind.empty()) value = Value::ofInteger(engine());
  if (kind == "bool") value = truth(std::generate_canonical<double, 53>(engine) < a[4].real());
  if (kind == "double")
    value = Value::ofReal(std::uniform_real_distribution(a[4].real(), a[5].real())(engine));
  if (kind == "float")
    value = Value::ofReal(std::uniform_real_distribution(static_cast<float>(a[4].real()),
                                                         static_cast<float>(a[5].real()))(engine));
  if (kind == "integer") {
    const auto width = static_cast<std::uint64_t>(a[5].integer() - a[4].integer());
    value = Value::ofInteger(a[4].integer() + std::uniform_int_distribution<std::uint64_t>(0, width)(engine));
  }
  return {value, engine.steps};
}

Drawn draw(Arguments a) {
  const std::string &engine = a[0].text();
  if (engine == "mt19937") return drawFrom<std::mt19937>(a);
  if (engine == "mt19937_64") return drawFrom<std::mt19937_64>(a);
  return engine == "minstd_rand" ? drawFrom<std::minstd_rand>(a) : drawFrom<std::minstd_rand0>(a);
}

template <double (*Function)(double)> Value ofOneReal(Arguments a) {
  return Value::ofReal(Function(a[0].real()));
}
template <double (*Function)(double, double)> Value ofTwoReals(Arguments a) {
  return Value::ofReal(Function(a[0].real(), a[1].real()));
}

template <class Real, class Bits> Value bitsOfReal(Arguments a) {
  return Value::ofInteger(std::bit_cast<Bits>(static_cast<Real>(a[0].real())));
}
template <class Real, class Bits> Value realOfBits(Arguments a) {
  return Value::ofReal(std::bit_cast<Real>(static_cast<Bits>(a[0].integer())));
}

constexpr Builtin all[] = {
    {"concatenate", [](Arguments a) { return Value::ofText(a[0].text() + a[1].text()); }},
    {"repeat",
     [](Arguments a) {
       return Value::ofText(std::string(std::min(position(a[0]), longestRepeat), letter(a[1])));
     }},
    {"length", [](Arguments a) { return Value::ofInteger(a[0].text().size()); }},
    {"substring", substring},
    {"replace", replace},
    {"character_at", characterAt},
    {"c_str", [](Arguments a) { return Value::ofText(a[0].text().substr(0, a[0].text().find('\0'))); }},
    {"letter_gap", [](Arguments a) { return gap(a[0].text(), a[1].text(), 1); }},
    {"letter_or_length_gap", letterOrLengthGap},
    {"c_string_gap", [](Arguments a) { return gap(a[0].text() + '\0', a[1].text() + '\0', 1); }},
    {"starts_with", [](Arguments a) { return truth(a[0].text().starts_with(a[1].text())); }},
    {"ends_with", [](Arguments a) { return truth(a[0].text().ends_with(a[1].text())); }},
    {"find", search<&std::string::find>},
    {"rfind", search<&std::string::rfind>},
    {"find_first_of", search<&std::string::find_first_of>},
    {"find_last_of", search<&std::string::find_last_of>},
    {"find_first_not_of", search<&std::string::find_first_not_of>},
    {"find_last_not_of", search<&std::string::find_last_not_of>},
    {"integer_text", [](Arguments a) { return Value::ofText(fmt::format("{}", a[0].integer())); }},
    {"fixed_text", [](Arguments a) { return Value::ofText(fmt::format("{:f}", a[0].real())); }, true},
    {"general_text", [](Arguments a) { return Value::ofText(fmt::format("{:g}", a[0].real())); }, true},
    {"parse_signed", parsedValue<parseSigned>},
    {"parse_signed_length", parsedLength<parseSigned>},
    {"parse_signed_overflows", parseOverflows<parseSigned>},
    {"parse_unsigned", parsedValue<parseUnsigned>},
    {"parse_unsigned_length", parsedLength<parseUnsigned>},
    {"parse_unsigned_overflows", parseOverflows<parseUnsigned>},
    {"parse_real", parsedValue<parseReal>},
    {"parse_real_length", parsedLength<parseReal>},
    {"parse_real_overflows", parseOverflows<parseReal>},
    {"hash_text", [](Arguments a) { return Value::ofInteger(std::hash<std::string>()(a[0].text())); }},
    {"hash", [](Arguments a) { return Value::ofInteger(position(a[0])); }},
    {"isdigit", [](Arguments a) { return within(a[0], '0', '9'); }},
    {"islower", [](Arguments a) { return within(a[0], 'a', 'z'); }},
    {"isupper", [](Arguments a) { return within(a[0], 'A', 'Z'); }},
    {"isspace", [](Arguments a) { return a[0].integer() == ' ' ? truth(true) : within(a[0], '\t', '\r'); }},
    {"popcount", [](Arguments a) { return Value::ofInteger(std::popcount(position(a[0]))); }},
    {"highest_bit", [](Arguments a) { return Value::ofInteger(std::bit_width(position(a[0]) | 1U) - 1); }},
    {"lowest_bit",
     [](Arguments a) {
       return Value::ofInteger(a[0].integer() == 0 ? 0 : std::countr_zero(position(a[0])));
     }},
    {"bits_of_float", bitsOfReal<float, std::uint32_t>, true},
    {"bits_of_double", bitsOfReal<double, std::uint64_t>, true},
    {"float_of_bits", realOfBits<float, std::uint32_t>},
    {"double_of_bits", realOfBits<double, std::uint64_t>},
    {"draw", [](Arguments a) { return draw(a).value; }},
    {"position_after_draw", [](Arguments a) { return Value::ofInteger(draw(a).position); }},
    {"signbit", [](Arguments a) { return truth(std::signbit(a[0].real())); }, true},
    {"floor", ofOneReal<std::floor>},
    {"ceil", ofOneReal<std::ceil>},
    {"round", ofOneReal<std::round>},
    {"trunc", ofOneReal<std::trunc>},
    {"fabs", ofOneReal<std::fabs>},
    {"sqrt", ofOneReal<std::sqrt>},
    {"exp", ofOneReal<std::exp>},
    {"log", ofOneReal<std::log>},
    {"log2", ofOneReal<std::log2>},
    {"log10", ofOneReal<std::log10>},
    {"log1p", ofOneReal<std::log1p>},
    {"exp2", ofOneReal<std::exp2>},
    {"ldexp",
     [](Arguments a) { return Value::ofReal(std::ldexp(a[0].real(), static_cast<int>(a[1].real()))); }},
    {"pow", ofTwoReals<std::pow>, true},
    {"fmod", ofTwoReals<std::fmod>},
};

} // namespace
} // namespace builtins

const Builtin *findBuiltin(std::string_view name) {
  const auto *found = std::ranges::find(builtins::all, name, &Builtin::name);
  return found == std::end(builtins::all) ? nullptr : found;
}

} // namespace crdt::ir
