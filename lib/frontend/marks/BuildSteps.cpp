// The calls that build a replica, for the first time and after a restart, and where their arguments come
// from.
#include "frontend/marks/ClassMarks.h"

#include "frontend/marks/TypeMatching.h"
#include "frontend/parse/Locations.h"

#include <fmt/format.h>

namespace crdt::frontend {
namespace {

/// The last unmarked parameter that takes what `save` returns.
std::optional<unsigned> savedParameterOf(const MemberFunction &load, const MemberFunction &save) {
  std::optional<unsigned> found;
  for (unsigned i = 0; i < load.parameters.size(); ++i)
    if (load.parameters[i].empty() && acceptsEncoded(parameterType(load, i), resultType(save)) &&
        (!found || !load.declaration->getNonObjectParameter(i)->hasDefaultArg()))
      found = i;
  return found;
}

class BuildPlanner {
public:
  BuildPlanner(ParsedFile &parsedFile, ClassMarks &marks, MarkedClass &marked)
      : parsedFile_(parsedFile), marks_(marks), marked_(marked) {}

  void planConstruction(const MemberFunction &constructor) {
    std::vector<const MemberFunction *> setups = marks_.with(Mark::Setup);
    std::ranges::sort(setups, {}, [](const MemberFunction *setup) {
      return std::pair(setup->marks.at(Mark::Setup), setup);
    });
    addStep(constructor);
    if (constructor.declaration->isTrivial()) marked_.construction.front().method.declaration = nullptr;
    for (const MemberFunction *setup : setups) addStep(*setup);
    marked_.constructorParameters = static_cast<unsigned>(parameters_.size());
  }

  void planRestart() {
    const std::vector<const MemberFunction *> saves = marks_.with(Mark::Save),
                                              loads = marks_.with(Mark::Load);
    if (saves.empty() && loads.empty()) return;
    for (const auto &[mark, all] : {std::pair(Mark::Save, saves), std::pair(Mark::Load, loads)})
      if (all.size() > 1)
        return marks_.error(all[1]->marks.at(mark),
                            "a replica keeps one thing on disk; keep {} for one of \"{}\" and \"{}\"",
                            marks_.nameOf(mark), signatureOf(*all[0]), signatureOf(*all[1]));
    if (loads.empty())
      return marks_.error(
          saves[0]->marks.at(Mark::Save), "nothing loads what '{}' saves; {}", saves[0]->name(),
          marks_.adviceToWrite(Mark::Load,
                               fmt::format("void load(const {} &)", marks_.nameOf(resultType(*saves[0])))));
    const MemberFunction &load = *loads.front();
    if (saves.empty()) {
      const auto last = static_cast<unsigned>(load.parameters.size() - 1);
      return marks_.error(
          load.marks.at(Mark::Load), "nothing saves what '{}' loads; {}", load.name(),
          marks_.adviceToWrite(Mark::Save,
                               fmt::format("{} save() const", marks_.nameOf(parameterType(load, last)))));
    }
    planLoad(*saves.front(), load);
  }

private:
  struct Given {
    const MemberFunction *step;
    unsigned index;
    ir::Role role;
  };

  unsigned give(const MemberFunction &step, unsigned index, ir::Role role) {
    parameters_.push_back({&step, index, role});
    return static_cast<unsigned>(parameters_.size() - 1);
  }

  void addStep(const MemberFunction &member) {
    MarkedStep &step =
        marked_.construction.emplace_back(MarkedStep{callableMethod(parsedFile_, marks_, member)});
    for (auto [index, role] : llvm::enumerate(step.method.roles)) {
      const auto at = static_cast<unsigned>(index);
      const bool keepsDefault =
          role == ir::Role::Plain && member.declaration->getNonObjectParameter(at)->hasDefaultArg();
      step.arguments.push_back(keepsDefault ? std::nullopt : std::optional(give(member, at, role)));
    }
  }

  /// The argument of the first construction that a parameter of the load repeats: the id, or a namesake.
  std::optional<unsigned> repeatedBy(const MemberFunction &load, unsigned index, ir::Role role) const {
    const std::string name = load.nameOfParameter(index);
    for (unsigned i = 0; i < marked_.constructorParameters; ++i) {
      const Given &given = parameters_[i];
      const bool isNamesake = !name.empty() && given.step->nameOfParameter(given.index) == name;
      if (parameterType(*given.step, given.index) == parameterType(load, index) &&
          (role == ir::Role::Plain ? isNamesake : role == ir::Role::ReplicaId && given.role == role))
        return i;
    }
    return std::nullopt;
  }

  void planLoad(const MemberFunction &save, const MemberFunction &load) {
    const std::optional<unsigned> saved = savedParameterOf(load, save);
    const ir::Location &place = load.marks.at(Mark::Load);
    if (!saved)
      return marks_.error(place, "'{0}' must take what '{1}' returns: write '{0}(const {2} &)'", load.name(),
                          save.name(), marks_.nameOf(resultType(save)));
    MarkedStep step{callableMethod(parsedFile_, marks_, load)};
    for (auto [index, role] : llvm::enumerate(step.method.roles)) {
      const auto at = static_cast<unsigned>(index);
      std::optional<unsigned> &argument = step.arguments.emplace_back(repeatedBy(load, at, role));
      if (argument || at == saved) continue;
      if (role != ir::Role::Plain)
        argument = give(load, at, role);
      else if (!load.declaration->getNonObjectParameter(at)->hasDefaultArg())
        marks_.error(
            place,
            "a restart has no value for parameter {} of '{}'; mark it with {}, give it a default, or "
            "name it as the constructor does",
            at + 1, load.name(), marks_.nameOf(Mark::ReplicaId));
    }
    MarkedRestart restart{plainMethod(save), step.method, marked_.construction,
                          give(load, *saved, ir::Role::Plain)};
    step.arguments[*saved] = restart.savedParameter;
    if (load.isConstructor() || load.declaration->isStatic())
      restart.steps.front() = std::move(step);
    else
      restart.steps.push_back(std::move(step));
    marked_.restart = std::move(restart);
  }

  ParsedFile &parsedFile_;
  ClassMarks &marks_;
  MarkedClass &marked_;
  std::vector<Given> parameters_; ///< Those of the constructor's entry, then those that only the load has.
};

} // namespace

void narrowLoads(ClassMarks &marks) {
  const std::vector<const MemberFunction *> saves = marks.with(Mark::Save);
  if (saves.size() != 1) return;
  for (const MemberFunction *load : marks.with(Mark::Load)) {
    if (!load->has(Mark::Load) || !savedParameterOf(*load, *saves.front())) continue;
    for (MemberFunction &other : marks.members)
      if (other.has(Mark::Load) && other.marks.at(Mark::Load) == load->marks.at(Mark::Load) &&
          !savedParameterOf(other, *saves.front()))
        other.marks.erase(Mark::Load);
  }
}

void planBuilding(ParsedFile &parsedFile, ClassMarks &marks, const MemberFunction &constructor,
                  MarkedClass &marked) {
  BuildPlanner planner(parsedFile, marks, marked);
  planner.planConstruction(constructor);
  planner.planRestart();
}

const MemberFunction *chooseConstructor(ClassMarks &marks) {
  const clang::CXXRecordDecl &record = *marks.candidate.record;
  if (record.isAbstract()) {
    marks.report(marks.claimLocation,
                 fmt::format("'{}' is abstract, so it has no replicas; check a class that derives "
                             "from it, which inherits its methods' marks",
                             marks.className()));
    return nullptr;
  }
  std::vector<const MemberFunction *> found;
  for (const MemberFunction &member : marks.members)
    if (member.isConstructor()) found.push_back(&member);
  const auto prefer = [&](auto test) {
    if (llvm::none_of(found, test)) return false;
    std::erase_if(found, std::not_fn(test));
    return true;
  };
  prefer([](const MemberFunction *member) { return !member->has(Mark::Load); });
  const auto takesId = [](const MemberFunction *member) {
    return llvm::any_of(member->parameters,
                        [](const MarkSet &each) { return each.contains(Mark::ReplicaId); });
  };
  const auto required = [](const MemberFunction *member) {
    return member->declaration->getMinRequiredArguments();
  };
  if (prefer(takesId) || prefer([&](const MemberFunction *member) { return required(member) == 0; })) {
    const unsigned fewest = required(*std::ranges::min_element(found, {}, required));
    prefer([&](const MemberFunction *member) { return required(member) == fewest; });
  }
  prefer([](const MemberFunction *member) { return member->isPublic; });
  if (found.size() == 1) return found.front();
  marks.report(
      locate(record),
      found.empty()
          ? fmt::format("'{0}' has no constructor to build a replica with; write '{0}()'", marks.className())
          : fmt::format("cannot tell whether \"{}\" or \"{}\" builds a replica; give one constructor alone "
                        "a {} parameter, or write '{}()'",
                        signatureOf(*found[0]), signatureOf(*found[1]), marks.nameOf(Mark::ReplicaId),
                        marks.className()));
  return nullptr;
}

} // namespace crdt::frontend
