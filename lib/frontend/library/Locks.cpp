// Locks. A replica is one thread, so the library's own mutexes, and guards over them, do nothing. A guard
// over a class of the user's calls that class's `lock()` and `unlock()`.
#include "frontend/library/Effects.h"
#include "frontend/library/LibraryModels.h"

namespace crdt::frontend {
namespace locks {
namespace {

/// Calls `action`, or its shared form, on a mutex of a guard of this type.
Object callMutex(ObjectBuilder &b, clang::QualType guard, Code mutex, const std::string &action,
                 unsigned index = 0) {
  const LibraryType library = classify(guard);
  return b.callMember({b.hold(mutex), library.types[index]},
                      library.name == "shared_lock" ? action + "_shared" : action);
}

unsigned mutexCount(const Object &guard) { return static_cast<unsigned>(classify(guard.type).types.size()); }
Code ownsOf(ObjectBuilder &b, const Object &guard) { return b.field(guard.pointer, mutexCount(guard)); }

/// As `std::lock` does when nothing is held: locks the first mutex, and tries each of the others once.
void lockEach(ObjectBuilder &b, Objects mutexes) {
  withoutThrows(b, "a throw while several mutexes are being locked", [&] {
    b.callMember(mutexes.front(), "lock");
    for (const Object &mutex : mutexes.drop_front())
      b.refuseIf(b.negate(b.test(b.callMember(mutex, "try_lock"))), "a wait for one of several mutexes");
  });
}

Code constructOverSeveral(ObjectBuilder &b, const LibraryCall &call) {
  const bool adopts = classify(call[0].type).name == "adopt_lock_t";
  const Objects mutexes = call.from(adopts ? 1 : 0);
  if (!adopts) lockEach(b, mutexes);
  std::vector<Code> parts;
  for (const Object &mutex : mutexes) parts.push_back(mutex.pointer);
  parts.push_back(b.boolean(true));
  return b.record(b.lower(call.result), parts);
}

Code construct(ObjectBuilder &b, const LibraryCall &call) {
  const ir::Type *type = b.lower(call.result);
  if (classify(call.result).types.size() > 1) return constructOverSeveral(b, call);
  if (b.sameType(call[0].type, call.result)) {
    const Code taken = b.hold(b.read(call[0]));
    b.clear(call[0].pointer);
    return taken;
  }
  // A `scoped_lock` takes its tag first.
  const bool isTagFirst = familyOf(call[0].type) == Family::Inert;
  const Code mutex = call[isTagFirst ? 1 : 0].pointer;
  const llvm::StringRef tag = call.size() > 1 ? classify(call[isTagFirst ? 0 : 1].type).name : "";
  if (tag == "try_to_lock_t")
    return b.record(type, {mutex, b.test(callMutex(b, call.result, mutex, "try_lock"))});
  if (call.size() == 1) callMutex(b, call.result, mutex, "lock");
  if (call.size() > 1 && tag != "defer_lock_t" && tag != "adopt_lock_t") return nullptr;
  return b.record(type, {mutex, b.boolean(tag != "defer_lock_t")});
}

Code lockOrUnlock(ObjectBuilder &b, const LibraryCall &call) {
  const Code mutex = b.hold(b.load(b.field(call[0].pointer, 0))), owns = ownsOf(b, call[0]);
  const bool unlocks = call.name == "unlock";
  b.refuseIf(b.either(b.isZero(mutex), [&] { return unlocks ? b.negate(b.load(owns)) : b.load(owns); }),
             "a call of '" + call.name + "' that throws a std::system_error");
  const Object result = callMutex(b, call[0].type, mutex, call.name);
  b.store(owns, call.name == "try_lock" ? b.test(result) : b.boolean(!unlocks));
  return call.name == "try_lock" ? b.load(owns) : b.unit();
}

Code destroy(ObjectBuilder &b, const LibraryCall &call) {
  b.when(b.load(ownsOf(b, call[0])), [&] {
    withoutThrows(b, "an 'unlock' that throws from the destructor of a guard", [&] {
      for (unsigned i = 0; i < mutexCount(call[0]); ++i)
        callMutex(b, call[0].type, b.load(b.field(call[0].pointer, i)), "unlock", i);
    });
  });
  return b.unit();
}

Code lockAll(ObjectBuilder &b, const LibraryCall &call) {
  lockEach(b, call.from(0));
  return b.unit();
}

constexpr UserCode anyMutex = UserCode::Exact | UserCode::Policies;

constexpr LibraryModel guards[] = {
    {"(construct)", construct, anyMutex},
    {"lock try_lock unlock", lockOrUnlock, anyMutex},
    {"owns_lock (convert)",
     [](ObjectBuilder &b, const LibraryCall &call) { return b.load(ownsOf(b, call[0])); }, anyMutex},
    {"(destroy)", destroy, anyMutex},
};

constexpr LibraryModel mutexes[] = {
    {"lock unlock lock_shared unlock_shared notify_one notify_all", noEffect},
    {"try_lock try_lock_shared", [](ObjectBuilder &b, const LibraryCall &) { return b.boolean(true); }},
};

constexpr LibraryModel functions[] = {{"lock", lockAll, anyMutex},
                                      {"sleep_for sleep_until yield atomic_thread_fence", noEffect}};

} // namespace
} // namespace locks

std::vector<ModelTable> lockTables() {
  return {{Family::Lock, locks::guards}, {Family::Inert, locks::mutexes}, {Family::None, locks::functions}};
}

} // namespace crdt::frontend
