#include "frontend/lower/FreshValues.h"

#include "frontend/lower/FunctionLowering.h"
#include "frontend/lower/Links.h"
#include "frontend/lower/OwnOperators.h"
#include "frontend/lower/PromisedCalls.h"

#include <map>

namespace crdt::frontend {
namespace fresh_values {
namespace {

/// How many values one call can be given. Each multiplies the work of the search.
constexpr unsigned mostPerCall = 4;

/// Counts the calls of one function that a run may make, if it goes round each loop once.
class CallCounter {
public:
  explicit CallCounter(const ir::Function &sought) : counts{{&sought, 1}} {}

  unsigned within(const ir::Function &function) {
    if (const auto [known, isNew] = counts.try_emplace(&function, 0); !isNew) return known->second;
    return counts[&function] = within(*function.body);
  }

private:
  unsigned within(const ir::Node &node) {
    if (node.op == ir::Op::If)
      return within(*node.operands[0]) + std::max(within(*node.operands[1]), within(*node.operands[2]));
    unsigned count = node.op == ir::Op::Call ? within(*node.function) : 0;
    for (const ir::Node *operand : node.executed()) count += within(*operand);
    return std::min(count, mostPerCall);
  }

  std::map<const ir::Function *, unsigned> counts;
};

} // namespace
} // namespace fresh_values

Code FreshValues::take(ObjectBuilder &b, const std::string &name, clang::QualType type) {
  const ir::Type *layout = b.lower(type);
  if (holdsLink(layout)) b.refuse("a fresh value of type '" + layout->name + "'");
  for (const Source &source : sources)
    if (source.parameter.source == name && source.parameter.type == layout) return b.call(*source.taker, {});
  Source &source = sources.emplace_back();
  source.parameter = {name + "()", layout, ir::Role::Fresh, b.types.module.locate(b.position)};
  source.parameter.source = name;
  addOwnOperators(context, source.parameter, type.getUnqualifiedType(), b.position);
  fieldOf(source, 0);
  source.taker = &context.functions.generateOpen(
      name, b.position, layout, {}, [&source](ObjectBuilder &inner) { writeTaker(inner, source); });
  return b.call(*source.taker, {});
}

void FreshValues::writeTaker(ObjectBuilder &b, const Source &source) {
  for (const unsigned field : source.fields)
    b.when(b.holds(b.field(b.replica(), field), 1), [&] {
      const Code value = b.hold(b.load(b.alternative(b.field(b.replica(), field), 1)));
      b.clear(b.field(b.replica(), field));
      b.leave(value);
    });
  const ir::Type *type = source.parameter.type;
  if (type->kind == ir::Kind::Int || type->kind == ir::Kind::String)
    return b.leave(arbitraryValue(b, type, source.parameter.name));
  b.refuse("a call of the fresh '" + source.parameter.source + "' in a loop, in a query or on delivery");
}

unsigned FreshValues::fieldOf(Source &source, unsigned index) {
  std::vector<ir::Field> &fields = context.state.fields;
  while (source.fields.size() <= index) {
    source.fields.push_back(static_cast<unsigned>(fields.size()));
    fields.push_back({source.parameter.name + " #" + std::to_string(source.fields.size()),
                      context.types.optional(source.parameter.type), true, false, source.parameter.location});
  }
  return source.fields[index];
}

std::vector<FreshValues::Deposit> FreshValues::depositsFor(const ir::Method &method) {
  std::vector<Deposit> deposits;
  for (Source &source : sources) {
    const unsigned count = fresh_values::CallCounter(*source.taker).within(*method.entry);
    for (unsigned i = 0; i < count; ++i) deposits.push_back({&source, fieldOf(source, i)});
  }
  return deposits;
}

void FreshValues::addParameters(ir::Method &method, const std::vector<Deposit> &deposits,
                                std::size_t position) {
  if (deposits.empty()) return;
  const ir::Function &inner = *method.entry;
  std::vector<ir::Slot> slots(inner.slots.begin(), inner.slots.begin() + inner.parameters);
  const auto first = static_cast<unsigned>(position) + 1; // The result comes first.
  for (const auto [index, deposit] : llvm::enumerate(deposits)) {
    const ir::Parameter &added = deposit.source->parameter;
    const auto offset = static_cast<std::ptrdiff_t>(position + index);
    method.parameters.insert(method.parameters.begin() + offset, added);
    slots.insert(slots.begin() + offset + 1, {added.name, context.types.pointer(added.type)});
  }
  const auto wrap = [&inner, deposits, first](ObjectBuilder &b) {
    std::vector<Code> passed;
    for (unsigned i = 0; i < b.function.parameters; ++i) {
      if (i < first || i - first >= deposits.size()) {
        passed.push_back(b.parameter(i));
        continue;
      }
      const Code place = b.field(b.replica(), deposits[i - first].field);
      b.store(place, b.variant(b.target(place), 1, b.load(b.parameter(i))));
    }
    const auto empty = [&] {
      for (const Deposit &deposit : deposits) b.clear(b.field(b.replica(), deposit.field));
    };
    b.lowering.cleanups.guard(b.call(inner, passed), [&] {
      empty();
      b.raise({});
    });
    empty();
  };
  method.entry =
      &context.functions.generate(inner.name, inner.position, inner.result, std::move(slots), wrap);
}

void FreshValues::supply(ir::Class &checked) {
  if (sources.empty()) return;
  const std::vector<Deposit> atBirth = depositsFor(checked.constructor);
  const std::size_t settings = checked.constructor.parameters.size();
  if (checked.restart) addParameters(checked.restart->load, atBirth, settings);
  addParameters(checked.constructor, atBirth, settings);
  for (ir::Method &call : checked.calls)
    if (!call.isEffector) addParameters(call, depositsFor(call), call.parameters.size());
  for (const Source &source : sources) {
    source.taker->slots.clear();
    FunctionLowering(context, *source.taker).write([&source](ObjectBuilder &b) { writeTaker(b, source); });
  }
  context.functions.finish();
}

} // namespace crdt::frontend
