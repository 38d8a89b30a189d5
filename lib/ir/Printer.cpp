#include "ir/Printer.h"

#include "ir/Builtin.h"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>

namespace crdt::ir {

const char *mnemonicOf(Op op) {
  switch (op) {
  case Op::Constant: return "constant";
  case Op::Zero: return "zero";
  case Op::Indeterminate: return "indeterminate";
  case Op::Unspecified: return "unspecified";
  case Op::Arbitrary: return "arbitrary";
  case Op::MakeRecord: return "make_record";
  case Op::MakeVariant: return "make_variant";
  case Op::Local: return "local";
  case Op::Replica: return "replica";
  case Op::Shared: return "shared";
  case Op::Allocate: return "allocate";
  case Op::Release: return "release";
  case Op::Disown: return "disown";
  case Op::Field: return "field";
  case Op::IsFieldOf: return "is_field_of";
  case Op::Enclosing: return "enclosing";
  case Op::Which: return "which";
  case Op::Alternative: return "alternative";
  case Op::Load: return "load";
  case Op::Store: return "store";
  case Op::Add: return "add";
  case Op::Subtract: return "subtract";
  case Op::Multiply: return "multiply";
  case Op::Divide: return "divide";
  case Op::Remainder: return "remainder";
  case Op::BitAnd: return "bit_and";
  case Op::BitOr: return "bit_or";
  case Op::BitXor: return "bit_xor";
  case Op::ShiftLeft: return "shift_left";
  case Op::ShiftRight: return "shift_right";
  case Op::Cast: return "cast";
  case Op::Not: return "not";
  case Op::Equal: return "equal";
  case Op::Less: return "less";
  case Op::LessEqual: return "less_equal";
  case Op::CallBuiltin: return "call_builtin";
  case Op::Begin: return "begin";
  case Op::End: return "end";
  case Op::IsEnd: return "is_end";
  case Op::Next: return "next";
  case Op::Previous: return "previous";
  case Op::Element: return "element";
  case Op::Address: return "address";
  case Op::IteratorTo: return "iterator_to";
  case Op::Container: return "container";
  case Op::Size: return "size";
  case Op::Relocate: return "relocate";
  case Op::Find: return "find";
  case Op::LowerBound: return "lower_bound";
  case Op::UpperBound: return "upper_bound";
  case Op::Insert: return "insert";
  case Op::Subscript: return "subscript";
  case Op::Erase: return "erase";
  case Op::Sort: return "sort";
  case Op::Extract: return "extract";
  case Op::IteratorAt: return "iterator_at";
  case Op::IndexOf: return "index_of";
  case Op::InsertAt: return "insert_at";
  case Op::Block: return "block";
  case Op::Operands: return "in_any_order";
  case Op::If: return "if";
  case Op::Loop: return "loop";
  case Op::Scope: return "scope";
  case Op::Exit: return "exit";
  case Op::Restated: return "restated";
  case Op::Avoiding: return "avoiding";
  case Op::Call: return "call";
  case Op::Return: return "return";
  case Op::Throw: return "throw";
  case Op::Try: return "try";
  case Op::Fail: return "fail";
  case Op::Require: return "require";
  case Op::Unsupported: return "unsupported";
  }
  return "";
}

namespace {

const char *prefixOf(Role role) {
  switch (role) {
  case Role::Plain: break;
  case Role::ReplicaId: return "replica_id ";
  case Role::Fresh: return "fresh ";
  case Role::Clock: return "clock ";
  }
  return "";
}

class ClassPrinter {
public:
  explicit ClassPrinter(const Class &checked) : checked(checked) {}

  std::string print() {
    write("class {}\n", checked.name);
    for (const Type &type : checked.module.types)
      if (type.flavour == Flavour::Plain) describe(type);
    method("constructor", checked.constructor);
    methods(checked.style == Style::Operation ? "operation" : "update", checked.calls);
    methods("effector", checked.effectors);
    methods("merge", checked.merges);
    methods("query", checked.queries);
    methods("invariant", checked.invariants);
    methods("conflict", checked.conflicts);
    life();
    intent();
    for (const Function &function : checked.module.functions) define(function);
    return std::move(out);
  }

private:
  template <class... Arguments>
  void write(fmt::format_string<Arguments...> format, Arguments &&...arguments) {
    fmt::format_to(std::back_inserter(out), format, std::forward<Arguments>(arguments)...);
  }

  void describe(const Type &type) {
    if (type.kind == Kind::Foreign) write("  foreign {}\n", type.name);
    if (type.kind == Kind::Map && type.compare) write("  map {} by {}\n", type.name, type.compare->name);
    if (type.kind != Kind::Record && type.kind != Kind::Variant) return;
    write("  {} {} {{", type.kind == Kind::Record ? "record" : "variant", type.name);
    for (const Field &field : type.fields)
      write(" {}{}{}: {};", field.local ? "local " : "", field.isBase ? "base " : "", field.name,
            field.type->name);
    write(" }}\n");
  }

  void codec(const std::string &cargo, const Codec &codec) {
    method("encode " + cargo + " by", codec.encode);
    method("decode " + cargo + " by", codec.decode);
  }

  void route(const std::string &cargo, const Route &route) {
    if (route.codec) codec(cargo, *route.codec);
    if (checked.merges.size() > 1) write("  merge {} by merge {}\n", cargo, route.merge + 1);
  }

  void life() {
    if (checked.stateRoute) route("a state", *checked.stateRoute);
    for (const auto &[call, each] : checked.deltaRoutes)
      route("the delta of " + checked.calls[call].name, each);
    for (const auto &[effector, each] : checked.messageCodecs)
      codec(fmt::format("message {}", effector + 1), each);
    for (const Exchange &exchange : checked.exchanges) {
      method("digest", exchange.digest);
      if (exchange.digestCodec) codec("a digest", *exchange.digestCodec);
      method("since", exchange.since);
      route("an answer", exchange.answer);
    }
    if (checked.restart) {
      method("save", checked.restart->save);
      method("load", checked.restart->load);
    }
    for (const Collector &collector : checked.collectors) {
      method("collect", collector.method);
      for (const unsigned effector : collector.effectors)
        write("    once message {} is stable\n", effector + 1);
    }
  }

  void intent() {
    for (const Postcondition &each : checked.postconditions)
      write("  ensure after {}: {}\n", checked.calls[each.call].name, each.text);
    if (!checked.model) return;
    method("model", checked.model->constructor);
    methods("model call", checked.model->calls);
    for (const Model::Query &query : checked.model->queries) method("model query", query.answer);
    for (const auto &[winner, loser] : checked.model->wins)
      write("  {} wins against {}\n", checked.calls[winner].name, checked.calls[loser].name);
  }

  void methods(const char *role, const std::vector<Method> &all) {
    for (const Method &each : all) method(role, each);
  }

  void method(const std::string &role, const Method &method) {
    write("  {} {}(", role, method.name);
    for (const Parameter &parameter : method.parameters)
      write("{}{}{}: {}", &parameter == method.parameters.data() ? "" : ", ", prefixOf(parameter.role),
            parameter.name, parameter.type->name);
    write(") -> {}\n", method.result->name);
  }

  void define(const Function &function) {
    current = &function;
    write("\nfunction {}(", function.name);
    for (unsigned i = 0; i < function.parameters; ++i)
      write("{}{}: {}", i == 0 ? "" : ", ", slotName(i), function.slots[i].type->name);
    write(") -> {} ", function.result->name);
    braces(*function.body);
    write("\n");
  }

  std::string slotName(unsigned index) const {
    const std::string &name = current->slots[index].name;
    bool isUnique = std::ranges::count(current->slots, name, &Slot::name) == 1;
    return isUnique && !name.empty() ? name : fmt::format("{}%{}", name, index);
  }

  void braces(const Node &node) {
    write("{{");
    ++depth;
    if (node.op != Op::Block) line(node);
    if (node.op == Op::Block)
      for (const Node *statement : node.operands) line(*statement);
    --depth;
    write("\n{:{}}}}", "", 2 * depth);
  }

  void line(const Node &node) {
    write("\n{:{}}", "", 2 * depth);
    expression(node);
  }

  void constant(const Node &node) {
    switch (node.type->kind) {
    case Kind::Bool: return write("{}", node.integer != 0);
    case Kind::Float: return write("{}", node.real);
    case Kind::String: return write("{:?}", node.text);
    default: return write("{}", node.integer);
    }
  }

  void branch(const Node &node) {
    write("if ");
    expression(*node.operands[0]);
    write(" ");
    braces(*node.operands[1]);
    const Node &otherwise = *node.operands[2];
    if (otherwise.op == Op::Block && otherwise.operands.empty()) return;
    write(" else ");
    braces(otherwise);
  }

  void tryBlock(const Node &node) {
    write("try ");
    braces(*node.operands[0]);
    for (unsigned i = 0; i < node.names.size(); ++i) {
      write(" catch {} ", node.names[i]);
      braces(*node.operands[i + 1]);
    }
  }

  /// What a node holds beside its operands.
  static std::string detail(const Node &node) {
    switch (node.op) {
    case Op::Zero:
    case Op::Cast:
    case Op::MakeRecord:
    case Op::Enclosing: return node.type->name;
    case Op::IsFieldOf: return fmt::format("{}, {}", node.record->name, node.index);
    case Op::MakeVariant:
    case Op::Alternative:
    case Op::Exit: return std::to_string(node.index);
    case Op::Shared:
    case Op::Call: return node.function->name;
    case Op::CallBuiltin: return std::string(node.builtin->name);
    case Op::Throw: return node.names.empty() ? "" : node.names.front();
    case Op::Unsupported: return fmt::format("line {}: {}", node.position.line, node.text);
    default: return node.text;
    }
  }

  void expression(const Node &node) {
    switch (node.op) {
    case Op::Constant: return constant(node);
    case Op::Local: return write("{}", slotName(node.index));
    case Op::Block: return braces(node);
    case Op::If: return branch(node);
    case Op::Try: return tryBlock(node);
    case Op::Field:
      expression(*node.operands[0]);
      return write(".{}", node.operands[0]->type->element->fields[node.index].name);
    case Op::Loop: write("loop "); return braces(*node.operands[0]);
    case Op::Scope: write("scope {} ", node.index); return braces(*node.operands[0]);
    default: break;
    }
    write("{}", mnemonicOf(node.op));
    if (std::string held = detail(node); !held.empty()) write("[{}]", held);
    for (const Node *const &operand : node.operands) {
      write("{}", &operand == node.operands.data() ? "(" : ", ");
      expression(*operand);
    }
    if (!node.operands.empty()) write(")");
  }

  const Class &checked;
  const Function *current = nullptr;
  unsigned depth = 0;
  std::string out;
};

} // namespace

std::string print(const Class &checked) { return ClassPrinter(checked).print(); }

} // namespace crdt::ir
