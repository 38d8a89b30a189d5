// Replicas of a class. Each keeps a log of what it did, and a copy of a replica, of a message or of a past
// state is made by playing that log on a new object: no copy constructor is trusted. Nothing is freed.
#pragma once

#include "Types.h"

#include <csignal>
#include <cstdlib>
#include <cstring>
#include <cxxabi.h>
#include <exception>
#include <new>
#include <string>
#include <sys/resource.h>
#include <sys/wait.h>
#include <typeinfo>
#include <unistd.h>
#include <vector>

namespace crdt::runtime {

/// What clocks and random sources will give, in order.
using Readings = std::vector<long double>;

enum class Role { Call, Delivery, Query };

/// The state of the code that is running.
struct Context {
  Role role = Role::Query;
  Readings readings;
  std::size_t read = 0;
  std::string heard; ///< The source and value of each reading so far.
};
inline Context context;
/// Whether each delivery gets a message of its own, even if it would only read a shared one.
inline bool rebuildsMessages = true;
/// Does not return.
inline void (*onBrokenPromise)(const char *condition) = nullptr;

inline void enter(Role role, const Readings &readings) { context = {role, readings, 0, {}}; }
inline Readings unread() {
  Readings rest;
  for (std::size_t i = context.read; i < context.readings.size(); ++i) rest.push_back(context.readings[i]);
  return rest;
}
inline bool isPromising() { return context.role == Role::Call && onBrokenPromise; }

/// A program never runs a promise's condition, which may write, as `map[key]` does. So a forked process
/// evaluates it. A search does without that, for speed, and leaves it to the replay of what it finds.
inline bool forksForPromises = true;
inline bool isPromiseProcess = false;

/// Lives for as long as one condition is evaluated.
class PromiseTrial {
public:
  explicit PromiseTrial(const char *condition) : process(forksForPromises ? fork() : -1) {
    if (process == 0) {
      isPromiseProcess = true;
      for (const int number : {SIGABRT, SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGALRM})
        std::signal(number, [](int) { std::_Exit(1); });
      std::set_terminate([] { std::_Exit(1); });
      onBrokenPromise = [](const char *) { std::_Exit(1); };
      alarm(5);
    }
    if (int status = 0; process > 0 && (waitpid(process, &status, 0) != process || status != 0))
      onBrokenPromise(condition);
  }
  PromiseTrial(const PromiseTrial &) = delete;
  PromiseTrial &operator=(const PromiseTrial &) = delete;
  ~PromiseTrial() {
    if (process == 0) std::_Exit(1); // The condition has thrown.
  }

  [[nodiscard]] bool isEvaluatedHere() const { return process <= 0; }

private:
  pid_t process;
};

inline bool settlePromise(bool kept, const char *condition) {
  if (!kept) onBrokenPromise(condition);
  if (isPromiseProcess) std::_Exit(0);
  return true;
}

/// Within a handler: the type of the exception.
inline std::string thrownType() {
  const std::type_info *type = abi::__cxa_current_exception_type();
  const char *name = type ? abi::__cxa_demangle(type->name(), nullptr, nullptr, nullptr) : nullptr;
  return name ? name : "an exception";
}

inline void limitMemory(rlim_t bytes) {
  const rlimit limit{bytes, bytes};
  setrlimit(RLIMIT_AS, &limit);
}

template <class T> void *zeroedStorage() {
  void *(*volatile clear)(void *, int, std::size_t) = std::memset; // The optimiser would drop a plain one.
  return clear(::operator new(sizeof(T), std::align_val_t(alignof(T))), 0, sizeof(T));
}

// Arguments that outlive the call, since its result may refer to them.
template <class T> T &keep(T value) { return *::new T(std::move(value)); }
template <class T> T &&lasting(T value) { return std::move(keep(std::move(value))); }
template <std::size_t N> std::string &&text(const char (&literal)[N]) {
  return lasting(std::string(literal, N - 1));
}

/// Like std::function, which is slow to compile.
template <class Result, class... Parameters> class Action {
public:
  Action() = default;
  template <class F, class = std::enable_if_t<!std::is_same_v<F, Action>>>
  Action(F f)
      : closure(new F(std::move(f))), call([](void *held, Parameters... arguments) -> Result {
          return static_cast<Result>((*static_cast<F *>(held))(arguments...));
        }) {}
  Result operator()(Parameters... arguments) const { return call(closure, arguments...); }
  explicit operator bool() const { return closure; }

private:
  void *closure = nullptr;
  Result (*call)(void *, Parameters...) = nullptr;
};

template <class M> bool isSent(const M &message) {
  if constexpr (isOptional<M>)
    return message && isSent(*message);
  else if constexpr (isVariant<M>)
    return std::visit([](const auto &held) { return isSent(held); }, message);
  else
    return !std::is_same_v<M, std::monostate>;
}

/// Calls `use` with the message, or what it holds, as the effector or merge `Receive` takes it.
/// False if `use` may have changed it.
template <class Receive, class C, class M, class Use> bool unpack(M &message, Use use) {
  if constexpr (isOptional<M>)
    return unpack<Receive, C>(*message, use);
  else if constexpr (std::is_invocable_v<Receive, C &, const M &>)
    return use(std::as_const(message)), true;
  else if constexpr (std::is_invocable_v<Receive, C &, M>)
    return use(std::move(message)), false;
  else if constexpr (std::is_invocable_v<Receive, C &, M &>)
    return use(message), false;
  else if constexpr (isVariant<M>)
    return std::visit([&](auto &held) { return unpack<Receive, C>(held, use); }, message);
  else {
    static_assert(std::is_same_v<M, std::monostate>, "no effector or merge takes this message");
    return true;
  }
}

/// `Receive` is a function of the object and a message, which calls the effector or merge.
template <class C, class Receive> class Replica {
public:
  /// Applies itself to an object. Null if nothing was sent.
  using Message = Action<void, C *&, const Readings &>;

  /// `construct` builds a `C` at the address that it is given.
  explicit Replica(Action<C *, void *> construct, const Readings &readings = {}) : build(construct) {
    run([=](C *&self) {
      enter(Role::Call, readings);
      self = construct(zeroedStorage<C>());
    });
  }

  /// Calls an update whose result does not matter. False if it threw.
  bool update(Action<void, C &> call, const Readings &readings = {}) {
    const auto step = [=](C *&self) {
      enter(Role::Call, readings);
      try {
        return call(*self), true;
      } catch (...) {
        return false;
      }
    };
    record(step);
    return step(object);
  }

  /// Calls an operation that is its own effector.
  Message broadcast(Action<void, C &> call, const Readings &readings = {}) {
    if (!update(call, readings)) return {};
    return [call](C *&self, const Readings &later) {
      enter(Role::Delivery, later);
      call(*self);
    };
  }

  /// Calls an operation, or an update that returns a delta. `inspect` sees its result, unless it throws.
  template <class Call, class Inspect> Message send(Call call, const Readings &readings, Inspect inspect) {
    using M = std::decay_t<decltype(call(*object))>;
    const auto produce = [=](C *&self) -> M * {
      enter(Role::Call, readings);
      try {
        return ::new M(call(*self));
      } catch (...) {
        return nullptr;
      }
    };
    const Entry *before = last;
    record(produce);
    M *made = produce(object);
    if (made) inspect(*made);
    if (!made || !isSent(*made)) return {};
    return carry<M>(made, [=] {
      C *source = rebuild(before);
      return produce(source);
    });
  }
  template <class Call> Message send(Call call, const Readings &readings = {}) {
    return send(call, readings, [](auto &) {});
  }

  /// The present state, to be merged at any later time.
  Message state() const {
    return carry<C>(nullptr, [until = last] { return rebuild(until); });
  }

  void receive(Message message, const Readings &readings = {}) {
    if (message) run([=](C *&self) { message(self, readings); });
  }

  C &copy() const { return *rebuild(last); }

  /// A replica that goes on from this one's state. It takes over the live object, if this one still has that,
  /// after which this one serves only for `state`, `copy` and `successor`.
  Replica successor() {
    Replica next = *this;
    if (!object) next.object = rebuild(last);
    object = nullptr;
    return next;
  }

private:
  template <class, class> friend struct LifeOf;

  struct Entry {
    const Entry *before;
    Action<void, C *&> step;
  };

  template <class Step> void record(Step step) {
    last = new Entry{last, [step](C *&self) { step(self); }};
  }
  template <class Step> void run(Step step) {
    record(step);
    step(object);
  }

  static C *rebuild(const Entry *until) {
    C *self = until->before ? rebuild(until->before) : nullptr;
    until->step(self);
    return self;
  }

  template <class M> static Message carry(M *shared, Action<M *> remake) {
    return [=](C *&self, const Readings &readings) mutable {
      M *message = shared && !rebuildsMessages ? shared : remake();
      if (!message) return;
      enter(Role::Delivery, readings);
      shared = nullptr;
      if (unpack<Receive, C>(*message,
                             [&](auto &&taken) { apply(self, std::forward<decltype(taken)>(taken)); }))
        shared = message;
    };
  }

  template <class M> static void apply(C *&self, M &&message) {
    if constexpr (std::is_invocable_r_v<const C &, Receive, const C &, M>)
      self = ::new (zeroedStorage<C>()) C(Receive()(std::as_const(*self), std::forward<M>(message)));
    else
      static_cast<void>(Receive()(*self, std::forward<M>(message)));
  }

  Action<C *, void *> build;
  C *object = nullptr;
  const Entry *last = nullptr;
};

/// Finds the type of a method's first parameter, so that it need not be named.
template <class R, class O, class P, class... Q> Tag<P> parameterOf(R (O::*)(P, Q...));
template <class R, class O, class P, class... Q> Tag<P> parameterOf(R (O::*)(P, Q...) &);
template <class R, class O, class P, class... Q> Tag<P> parameterOf(R (O::*)(P, Q...) const);
template <class R, class O, class P, class... Q> Tag<P> parameterOf(R (O::*)(P, Q...) const &);
template <auto Method> using ParameterOf = typename decltype(parameterOf(Method))::Type;

/// The object as the class that declares `method`, which may be a private base.
template <class Self, class Method, class Owner> auto &ownerOf(Self &self, Method Owner::*) {
  return (std::conditional_t<std::is_const_v<Self>, const Owner, Owner> &)self;
}

} // namespace crdt::runtime

#define CRDT_CALL(...) [](auto &self) -> decltype(__VA_ARGS__) { return __VA_ARGS__; }

// Here the caller's promises are checked.
#include <crdt/annotations.h>
#undef CRDT_REQUIRE
#define CRDT_REQUIRE(...)                                                                                    \
  static_cast<void>(__builtin_is_constant_evaluated() || !::crdt::runtime::isPromising() ||                  \
                    (::crdt::runtime::PromiseTrial(#__VA_ARGS__).isEvaluatedHere() &&                        \
                     ::crdt::runtime::settlePromise(static_cast<bool>(__VA_ARGS__), #__VA_ARGS__)))
