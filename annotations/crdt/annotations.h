// The marks that crdt-check reads. A compiler sees none of them. docs/annotations.md says what each means.
#ifndef CRDT_ANNOTATIONS_H
#define CRDT_ANNOTATIONS_H

// Clang carries `annotate` into the code that it generates, where it hinders the optimiser. So the marks
// exist only in tools that generate none: crdt-check, and clang-tidy, which defines __clang_analyzer__.
#if defined(__clang__) && (defined(CRDT_CHECKING) || defined(__clang_analyzer__))
#define CRDT_DETAIL_MARK(text) __attribute__((annotate("crdt::" text)))
#else
#define CRDT_DETAIL_MARK(text)
#endif

// On a class, between `class` and its name.
#define CRDT_TYPE(...) CRDT_DETAIL_MARK("type:" #__VA_ARGS__)
#define CRDT_SYNC(...) CRDT_DETAIL_MARK("sync:" #__VA_ARGS__)
#define CRDT_AT_LEAST_ONCE CRDT_DETAIL_MARK("at_least_once")
#define CRDT_MODEL(...) CRDT_DETAIL_MARK("model:" #__VA_ARGS__)
#define CRDT_WINS(...) CRDT_DETAIL_MARK("wins:" #__VA_ARGS__)

// On a method.
#define CRDT_OPERATION CRDT_DETAIL_MARK("operation")
#define CRDT_EFFECTOR CRDT_DETAIL_MARK("effector")
#define CRDT_RED CRDT_DETAIL_MARK("red")
#define CRDT_UPDATE CRDT_DETAIL_MARK("update")
#define CRDT_DELTA CRDT_DETAIL_MARK("delta")
#define CRDT_MERGE CRDT_DETAIL_MARK("merge")
#define CRDT_QUERY CRDT_DETAIL_MARK("query")
#define CRDT_INVARIANT CRDT_DETAIL_MARK("invariant")
#define CRDT_CONFLICT CRDT_DETAIL_MARK("conflict")
#define CRDT_ENCODE CRDT_DETAIL_MARK("encode")
#define CRDT_DECODE CRDT_DETAIL_MARK("decode")
#define CRDT_SAVE CRDT_DETAIL_MARK("save")
#define CRDT_LOAD CRDT_DETAIL_MARK("load")
#define CRDT_DIGEST CRDT_DETAIL_MARK("digest")
#define CRDT_SINCE CRDT_DETAIL_MARK("since")
#define CRDT_COLLECT CRDT_DETAIL_MARK("collect")

// On a field.
#define CRDT_LOCAL CRDT_DETAIL_MARK("local")

// On a parameter.
#define CRDT_REPLICA_ID CRDT_DETAIL_MARK("replica_id")
#define CRDT_FRESH CRDT_DETAIL_MARK("fresh")
#define CRDT_CLOCK CRDT_DETAIL_MARK("clock")
#define CRDT_KEY CRDT_DETAIL_MARK("key")

// Statements. The condition is compiled, so that what it names counts as used, and is never evaluated.
#ifdef CRDT_CHECKING
namespace crdt {
namespace detail {
constexpr bool require(bool promise) noexcept { return promise; }
constexpr bool ensure(bool outcome) noexcept { return outcome; }
} // namespace detail
} // namespace crdt
#define CRDT_REQUIRE(...) static_cast<void>(false && ::crdt::detail::require(static_cast<bool>(__VA_ARGS__)))
#define CRDT_ENSURE(...) static_cast<void>(false && ::crdt::detail::ensure(static_cast<bool>(__VA_ARGS__)))
#else
#define CRDT_REQUIRE(...) static_cast<void>((false) && (__VA_ARGS__)) // NOLINT
#ifdef CRDT_DETAIL_ON_ENSURE // Defined by the programs that crdt-check generates, which do test the
                             // condition.
#define CRDT_ENSURE(...) CRDT_DETAIL_ON_ENSURE(__VA_ARGS__)
#else
#define CRDT_ENSURE(...) static_cast<void>((false) && (__VA_ARGS__)) // NOLINT
#endif
#endif

#endif
