// The wire, the disk, digests and collectors. Each runs as a task: a step of a replica that may take what an
// earlier step gave.
#pragma once

#include "MakeArguments.h"
#include "Queries.h"

namespace crdt::runtime {

/// A value by each of its types: a variant, and what it holds.
struct Parcel {
  struct View {
    const void *type;
    const void *value;
  };
  template <class M> static inline char typeOf = 0;

  template <class M> void hold(const M &message) {
    views.push_back({&typeOf<M>, &message});
    if constexpr (isOptional<M>) {
      if (message) hold(*message);
    } else if constexpr (isVariant<M>)
      std::visit([this](const auto &held) { hold(held); }, message);
  }

  template <class M> const M *as(Tag<M>) const {
    for (const View &view : views)
      if (view.type == &typeOf<M>) return static_cast<const M *>(view.value);
    return nullptr;
  }
  template <class... M> const std::variant<M...> *as(Tag<std::variant<M...>>) const {
    const std::variant<M...> *found = nullptr;
    ((found = !found && as(Tag<M>()) ? new std::variant<M...>(*as(Tag<M>())) : found), ...);
    return found;
  }

  std::vector<View> views;
  bool threw = true;
  int effector = 0;
};

/// Thrown in the place of a decode or a load that gives an empty `optional`.
struct EmptyOptional {};

template <class T> auto *present(T *result) {
  if constexpr (isOptional<T>) {
    if (!*result) throw EmptyOptional();
    return &**result;
  } else {
    return result;
  }
}

/// Runs an encode or decode that takes a `Taken`. If that is what an optional holds, an empty one passes it
/// by.
template <class Taken, class Input, class Run> auto *throughOptional(Input &input, Run run) {
  if constexpr (isOptional<Input> && !isOptional<std::decay_t<Taken>>) {
    using Made = std::optional<std::remove_pointer_t<decltype(run(*input))>>;
    return input ? new Made(std::move(*run(*input))) : new Made();
  } else {
    return run(input);
  }
}

template <class T> std::vector<Comparison> lossesBetween(T &was, T &is, bool withLocalFields) {
  std::vector<Comparison> losses;
  const auto compare = [&](const char *name, auto &before, auto &after) {
    if (!same(before, after)) losses.push_back({false, name, show(before), show(after)});
  };
  if constexpr (has<FieldsOf, T>)
    FieldList<T>::each([&](const char *name, auto member, bool isLocal) {
      if (withLocalFields || !isLocal)
        compare(name, writable(fieldOf(was, member)), writable(fieldOf(is, member)));
    });
  else
    compare("", was, is);
  return losses;
}

/// False if `sent` holds nothing of the decoded value's type.
template <class T> bool compareDecoded(const Parcel &sent, T &decoded, std::vector<Comparison> &losses) {
  if constexpr (isVariant<T>) {
    return std::visit([&](auto &held) { return compareDecoded(sent, held, losses); }, decoded);
  } else {
    const T *was = sent.as(Tag<T>());
    if (was) losses = lossesBetween(writable(*was), decoded, false);
    return was;
  }
}

template <class C, class Receive> struct LifeOf {
  using Node = Replica<C, Receive>;
  using Message = typename Node::Message;
  using Builder = Action<C *, void *>;
  template <class Result, class Input> using Task = Result *(*)(C *&, Input &, const Data &, const Builder &);

  /// What a call or a task gave.
  struct Product {
    Message message; ///< If an effector or merge takes it.
    Parcel parcel;
    Action<Parcel> remake; ///< Makes it anew, apart from any live object. Null if nothing was made.
    Action<std::string> shown;
    Action<bool, const Parcel &, std::vector<Comparison> &> compare; ///< As compareDecoded.
  };

  template <class Result, class Input> static Result resultOf(Task<Result, Input>);

  /// What a call that is about to be made will give.
  template <class Call>
  static Product foresee(const Node &replica, Call call, const Readings &readings = {}) {
    Product made;
    made.remake = [=, before = replica.last] {
      C *source = Node::rebuild(before);
      enter(Role::Call, readings);
      Parcel parcel;
      try {
        parcel.hold(*::new auto(call(*source)));
      } catch (...) {
        return Parcel();
      }
      return parcel;
    };
    return made;
  }

  /// With `Arrives`, an effector or merge takes the result. Does nothing if `taken` holds no input.
  template <bool Arrives = false, class Result, class Input>
  static Product perform(Task<Result, Input> task, Node &replica, const Product &taken = {},
                         const Readings &readings = {}, const Data &arguments = {}) {
    const Action<Input *> supply = supplyOf<Input>(taken);
    if (!supply) return {};
    const auto produce = [=, build = replica.build](C *&self) {
      Input *input = supply();
      enter(Role::Delivery, readings);
      return task(self, *input, arguments, build);
    };
    const Action<Result *> again = [=, before = replica.last] {
      C *self = Node::rebuild(before);
      return produce(self);
    };
    replica.record(produce);
    Result *result = produce(replica.object);
    Product made;
    made.remake = [=] {
      Parcel parcel;
      parcel.hold(*again());
      return parcel;
    };
    made.shown = [=] { return show(*again()); };
    made.compare = [=](const Parcel &sent, std::vector<Comparison> &losses) {
      return compareDecoded(sent, *again(), losses);
    };
    if constexpr (Arrives)
      if (isSent(*result)) made.message = Node::template carry<Result>(result, again);
    return made;
  }

  static C &objectOf(Node &replica) { return *replica.object; }

private:
  /// Gives each run of a task an input of its own.
  template <class Input> static Action<Input *> supplyOf(const Product &taken) {
    if constexpr (std::is_same_v<Input, std::monostate>) {
      return [] { return new Input(); };
    } else {
      const auto anew = [remake = taken.remake] { return const_cast<Input *>(remake().as(Tag<Input>())); };
      const Input *first = taken.remake ? anew() : nullptr;
      if (!first) return {};
      if constexpr (std::is_copy_constructible_v<Input> && !std::is_base_of_v<Input, C>)
        return [first] { return ::new Input(*first); };
      else
        return anew;
    }
  }
};

} // namespace crdt::runtime
