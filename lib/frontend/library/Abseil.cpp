// What Abseil's optional, variant, strings, Status and Mutex do otherwise than the standard library's.
#include "frontend/library/Ranges.h"
#include "frontend/library/ThirdPartyModels.h"

#include <llvm/ADT/StringExtras.h>

namespace crdt::frontend {
namespace abseil {
namespace {

Code value(ObjectBuilder &b, const LibraryCall &call) {
  throwNamedIf(b, b.holds(call[0].pointer, 0), {"absl::bad_optional_access"});
  return b.alternative(call[0].pointer, 1);
}

Code get(ObjectBuilder &b, const LibraryCall &call) {
  if (familyOf(call[0].type) != Family::Variant) return nullptr;
  const unsigned index = namedAlternative(b, call[0].type, call.templated);
  throwNamedIf(b, b.negate(b.holds(call[0].pointer, index)), {"absl::bad_variant_access"});
  return b.alternative(call[0].pointer, index);
}

/// The text that `AlphaNum` makes of an item.
Code piece(ObjectBuilder &b, const Object &item) {
  const ir::Type *type = b.target(item.pointer);
  if (type->kind == ir::Kind::String) return textOf(b, item);
  if (item.type->isRealFloatingType()) return b.builtin("general_text", b.types.string(), {b.read(item)});
  if (!item.type->isIntegralOrEnumerationType()) b.refuse("the text of a '" + b.nameOf(item.type) + "'");
  const Code number = b.read(item);
  return b.builtin("integer_text", b.types.string(),
                   {type->bits < 32 ? b.coerce(number, b.types.standardInt()) : number});
}

Code joined(ObjectBuilder &b, Code text, Objects items) {
  for (const Object &item : items) text = text ? concatenate(b, text, piece(b, item)) : piece(b, item);
  return text ? text : b.text("");
}

Code append(ObjectBuilder &b, const LibraryCall &call) {
  const Code target = b.hold(b.read(call[0]));
  b.store(target, joined(b, b.load(target), call.from(1)));
  return b.unit();
}

Code join(ObjectBuilder &b, const LibraryCall &call) {
  if (call.size() != 2 || !isContainer(b, call[0])) return nullptr;
  const Code text = b.spill(b.text("")), separator = b.spill(b.text(""));
  forEach(b, call[0], [&](const Object &item, unsigned) {
    b.store(text, joined(b, concatenate(b, b.load(text), b.load(separator)), item));
    b.store(separator, textOf(b, call[1]));
  });
  return b.load(text);
}

Code search(ObjectBuilder &b, const LibraryCall &call) {
  LibraryCall member = call;
  member.isMember = true;
  call.ignoreFrom(0);
  return callAs(b, member,
                call.name == "StartsWith" ? "starts_with"
                : call.name == "EndsWith" ? "ends_with"
                                          : "contains");
}

/// The names of `absl::StatusCode`, in the order of their numbers from 1.
constexpr const char *statusCodes =
    "Cancelled Unknown InvalidArgument DeadlineExceeded NotFound AlreadyExists PermissionDenied "
    "ResourceExhausted FailedPrecondition Aborted OutOfRange Unimplemented Internal Unavailable DataLoss "
    "Unauthenticated";

Code statusCodeNamed(ObjectBuilder &b, llvm::StringRef name) {
  const auto names = llvm::split(statusCodes, ' ');
  return b.integer(b.types.standardInt(), std::distance(names.begin(), llvm::find(names, name)) + 1);
}

Code codeOf(ObjectBuilder &b, const Object &status) { return b.load(b.field(status.pointer, 0)); }

Code makeStatus(ObjectBuilder &b, const LibraryCall &call) {
  const Code code = b.hold(b.coerce(b.read(call[0]), b.types.standardInt()));
  return b.tupleOf({code, b.select(b.isZero(code), b.text(""), textOf(b, call[1]))});
}

Code makeError(ObjectBuilder &b, const LibraryCall &call) {
  return b.tupleOf({statusCodeNamed(b, llvm::StringRef(call.name).drop_back(5)), textOf(b, call[0])});
}

Code testStatus(ObjectBuilder &b, const LibraryCall &call) {
  return b.equal(codeOf(b, call[0]), statusCodeNamed(b, llvm::StringRef(call.name).drop_front(2)));
}

/// A `StatusOr` holds its value as alternative 0, and else its status.
Code makeStatusOr(ObjectBuilder &b, const LibraryCall &call) {
  const ir::Type *type = b.lower(call.result);
  if (call.size() == 0) return b.variant(type, 1, b.tupleOf({statusCodeNamed(b, "Unknown"), b.text("")}));
  if (familyOf(call[0].type) == Family::Status) {
    b.refuseIf(b.isZero(codeOf(b, call[0])), "a StatusOr that is made from an OK status");
    return b.variant(type, 1, b.read(call[0]));
  }
  // Another class may convert to a status.
  const clang::QualType held = classify(call.result).types[0];
  const bool isValue = b.sameType(held, call[0].type) || b.target(call[0].pointer)->isScalar();
  return isValue ? b.variant(type, 0, b.make(held, call[0])) : nullptr;
}

Code statusOf(ObjectBuilder &b, const LibraryCall &call) {
  if (call[0].expiring && !call[0].temporary) return nullptr;
  return b.select(b.holds(call[0].pointer, 0), b.zero(b.lower(call.result)),
                  b.load(b.alternative(call[0].pointer, 1)));
}

Code valueOfStatusOr(ObjectBuilder &b, const LibraryCall &call) {
  if (call.name == "value") throwNamedIf(b, b.holds(call[0].pointer, 1), {"absl::BadStatusOrAccess"});
  return b.alternative(call[0].pointer, 0);
}

constexpr LibraryModel results[] = {
    {"(construct)", makeStatusOr, UserCode::Exact},
    {"ok", [](ObjectBuilder &b, const LibraryCall &call) { return b.holds(call[0].pointer, 0); },
     UserCode::Exact},
    {"status", statusOf, UserCode::Exact},
    {"value operator* operator->", valueOfStatusOr, UserCode::Exact},
    {"value_or", [](ObjectBuilder &b, const LibraryCall &call) { return callAs(b, call, call.name); },
     UserCode::Exact},
};

constexpr LibraryModel optionals[] = {{"value", value, UserCode::Exact | UserCode::Policies}};

constexpr LibraryModel strings[] = {
    {"(construct)",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return classify(call.result).title == "absl::AlphaNum" ? piece(b, call[0]) : nullptr;
     },
     UserCode::Comparisons},
    {"(convert)",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return classify(call.result).name == "basic_string" ? textOf(b, call[0]) : nullptr;
     }},
    {"substr at", [](ObjectBuilder &b, const LibraryCall &call) { return callAs(b, call, call.name); }},
};

constexpr LibraryModel statuses[] = {
    {"(construct)", makeStatus},
    {"ok", [](ObjectBuilder &b, const LibraryCall &call) { return b.isZero(codeOf(b, call[0])); }},
    {"code", [](ObjectBuilder &b, const LibraryCall &call) { return codeOf(b, call[0]); }},
    {"message",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return b.context.textViews.mark(b.load(b.field(call[0].pointer, 1)), TextViews::Role::Makes);
     }},
    {"IgnoreError", noEffect},
    {"operator== operator!=", comparePlainly},
};

constexpr LibraryModel mutexes[] = {
    {"Lock Unlock ReaderLock ReaderUnlock WriterLock WriterUnlock AssertHeld AssertReaderHeld AssertNotHeld",
     noEffect}};

constexpr LibraryModel functions[] = {
    {"get", get, UserCode::Exact | UserCode::Policies},
    {"StrCat", [](ObjectBuilder &b, const LibraryCall &call) { return joined(b, nullptr, call.from(0)); }},
    {"StrAppend", append},
    {"StrJoin", join, UserCode::Readers},
    {"StartsWith EndsWith StrContains", search},
    {"OkStatus", [](ObjectBuilder &b, const LibraryCall &call) { return b.zero(b.lower(call.result)); }},
    {"CancelledError UnknownError InvalidArgumentError DeadlineExceededError NotFoundError "
     "AlreadyExistsError PermissionDeniedError ResourceExhaustedError FailedPreconditionError AbortedError "
     "OutOfRangeError UnimplementedError InternalError UnavailableError DataLossError UnauthenticatedError",
     makeError},
    {"IsCancelled IsUnknown IsInvalidArgument IsDeadlineExceeded IsNotFound IsAlreadyExists "
     "IsPermissionDenied IsResourceExhausted IsFailedPrecondition IsAborted IsOutOfRange IsUnimplemented "
     "IsInternal IsUnavailable IsDataLoss IsUnauthenticated",
     testStatus},
};

} // namespace
} // namespace abseil

std::vector<VendorTable> abseilTables() {
  using namespace abseil;
  return {{Vendor::Abseil, {Family::Optional, optionals}}, {Vendor::Abseil, {Family::String, strings}},
          {Vendor::Abseil, {Family::Status, statuses}},    {Vendor::Abseil, {Family::Expected, results}},
          {Vendor::Abseil, {Family::Inert, mutexes}},      {Vendor::Abseil, {Family::None, functions}}};
}

} // namespace crdt::frontend
