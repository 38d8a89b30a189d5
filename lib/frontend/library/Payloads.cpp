// JSON documents that are only copied and compared.
//
// A document's `==` and `<` obey no law: 1 equals 1.0, a NaN equals nothing, and large integers equal the
// nearest floating-point number. So a proof knows of them only that they are functions. The search draws its
// documents from null, the integers, `{}` and `[]`, among which they are exact.
#include "frontend/library/ThirdPartyModels.h"
#include "ir/Builtin.h"

namespace crdt::frontend {
namespace payloads {
namespace {

/// The numbers that stand for `{}` and `[]`, which come after every integer. Zero stands for null.
constexpr ir::Integer emptyObject = ir::Integer{1} << 40, emptyArray = emptyObject + 1;

constexpr ir::Builtin equal{"payload_equal", [](std::span<const ir::Value> sides) {
                              return ir::Value::ofInteger(sides[0].integer() == sides[1].integer() ? 1 : 0);
                            }};
constexpr ir::Builtin less{"payload_less", [](std::span<const ir::Value> sides) {
                             const ir::Integer left = sides[0].integer(), right = sides[1].integer();
                             return ir::Value::ofInteger(right != 0 && (left == 0 || left < right) ? 1 : 0);
                           }};
constexpr ir::Builtin numbered{"payload", [](std::span<const ir::Value> number) { return number[0]; }};

/// What a document says of itself. It takes the name of the member, and the document.
constexpr ir::Builtin property{"payload_property", [](std::span<const ir::Value> operands) {
                                 const std::string &member = operands[0].text();
                                 const ir::Integer document = operands[1].integer();
                                 const bool isNumber = document != 0 && document < emptyObject;
                                 const bool holds =
                                     member == "is_object"  ? document == emptyObject
                                     : member == "is_array" ? document == emptyArray
                                     : member == "empty"
                                         ? !isNumber
                                         : isNumber && (member == "is_number" || member == "size");
                                 return ir::Value::ofInteger(holds ? 1 : 0);
                               }};
constexpr ir::Builtin text{"payload_text", [](std::span<const ir::Value> operands) {
                             const ir::Integer document = operands[0].integer();
                             return ir::Value::ofText(document == 0             ? "null"
                                                      : document == emptyObject ? "{}"
                                                      : document == emptyArray
                                                          ? "[]"
                                                          : std::to_string(static_cast<long>(document)));
                           }};

Code apply(ObjectBuilder &b, const ir::Builtin &function, const ir::Type *type, std::vector<Code> operands) {
  ir::Node *made = b.node(ir::Op::CallBuiltin, type, std::move(operands));
  made->builtin = &function;
  return made;
}

Code isNull(ObjectBuilder &b, const Object &document) { return b.isZero(b.read(document)); }

Code compare(ObjectBuilder &b, const LibraryCall &call) {
  using namespace clang;
  const Comparison relation = relationOf(call);
  const auto answer = [&](Code same) { return relation == BO_EQ ? same : b.negate(same); };
  for (const unsigned side : {0U, 1U})
    if (isEquality(relation) && call[side].type->isNullPtrType()) return answer(isNull(b, call[1 - side]));
  if (!b.sameType(call[0].type, call[1].type)) return nullptr;
  const auto holds = [&](const ir::Builtin &function, unsigned first) {
    return apply(b, function, b.types.boolean(), {b.read(call[first]), b.read(call[1 - first])});
  };
  if (isEquality(relation)) return answer(holds(equal, 0));
  if (relation == BO_LT || relation == BO_GT) return holds(less, relation == BO_LT ? 0 : 1);
  // Of two documents that have no order, neither is at most the other.
  return b.unspecified(b.negate(holds(less, relation == BO_GE ? 0 : 1)), "the order of two JSON documents");
}

Code construct(ObjectBuilder &b, const LibraryCall &call) {
  return call.size() == 0 || call[0].type->isNullPtrType() ? b.zero(b.lower(call.result)) : nullptr;
}

Code emptyDocument(ObjectBuilder &b, const LibraryCall &call) {
  return apply(b, numbered, b.lower(call.result),
               {b.integer(b.types.difference(), call.name == "object" ? emptyObject : emptyArray)});
}

Code ask(ObjectBuilder &b, const LibraryCall &call) {
  return apply(b, property, b.lower(call.result), {b.text(call.name), b.read(call[0])});
}

Code dump(ObjectBuilder &b, const LibraryCall &call) {
  const Code isBadText = apply(b, property, b.types.boolean(), {b.text("has bad UTF-8"), b.read(call[0])});
  throwNamedIf(b, isBadText, {"nlohmann::detail::type_error", "nlohmann::detail::exception"});
  return apply(b, text, b.types.string(), {b.read(call[0])});
}

constexpr LibraryModel members[] = {
    {"is_object is_array is_number is_string is_boolean empty size", ask},
    {"dump", dump},
    {"(construct)", construct},
    {"object array", emptyDocument},
    {"is_null", [](ObjectBuilder &b, const LibraryCall &call) { return isNull(b, call[0]); }},
    {"operator== operator!= operator< operator<= operator> operator>=", compare},
};

} // namespace
} // namespace payloads

std::vector<VendorTable> payloadTables() {
  return {{Vendor::Nlohmann, {Family::Payload, payloads::members}}};
}

} // namespace crdt::frontend
