// CRDT_MODEL and CRDT_WINS: finds the plain class, and its method for each call and query.
#include "frontend/marks/ClassMarks.h"

#include "frontend/marks/TypeMatching.h"
#include "frontend/parse/Locations.h"

#include <clang/AST/DeclTemplate.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/Regex.h>

namespace crdt::frontend {
namespace {

/// Whether a value of one type can stand for one of the other, between a class and its model.
bool carriesOver(clang::QualType from, clang::QualType to) {
  const auto isWhole = [](clang::QualType type) {
    return type->isBuiltinType() && type->isIntegerType() && !type->isBooleanType();
  };
  const auto isText = [](clang::QualType type) {
    return isStandard(type, "basic_string") || isStandard(type, "basic_string_view");
  };
  return from == to || (isWhole(from) && isWhole(to)) || (isText(from) && isText(to)) ||
         (from->isRealFloatingType() && to->isRealFloatingType());
}

/// Puts the number of each value parameter of the class's template in the place of its name.
std::string withValueArguments(std::string text, const clang::CXXRecordDecl &record) {
  const auto *instance = llvm::dyn_cast<clang::ClassTemplateSpecializationDecl>(&record);
  const clang::TemplateParameterList *parameters = asWritten(record).getDescribedTemplateParams();
  if (!instance || !parameters) return text;
  for (const auto &[parameter, argument] :
       llvm::zip(*parameters, instance->getTemplateInstantiationArgs().asArray())) {
    if (argument.getKind() != clang::TemplateArgument::Integral || !parameter->getIdentifier()) continue;
    const llvm::Regex name("([<,(][[:space:]]*)" + llvm::Regex::escape(parameter->getName()) +
                           "([^[:alnum:]_])");
    const std::string number =
        fmt::format("\\1({})({})\\2", printedType(record.getASTContext(), argument.getIntegralType()),
                    llvm::toString(argument.getAsIntegral(), 10));
    while (name.match(text)) text = name.sub(number, text);
  }
  return text;
}

class ModelMatcher {
public:
  ModelMatcher(ParsedFile &parsedFile, ClassMarks &marks, const Word &written)
      : parsedFile_(parsedFile), marks_(marks), written_(written) {}

  std::optional<MarkedModel> run() {
    if (!findClass()) return std::nullopt;
    members_ = membersOf(parsedFile_, *model_.record);
    checkConstructor();
    for (const MemberFunction &member : marks_.members)
      if (member.isCall()) matchCall(member);
    const std::vector<const MemberFunction *> queries = marks_.with(Mark::Query);
    for (auto [index, query] : llvm::enumerate(queries)) matchQuery(static_cast<unsigned>(index), *query);
    if (marks_.hasErrors()) return std::nullopt;
    if (queries.empty())
      error("has nothing to be compared with, since '{}' has no query; mark one with {}", marks_.className(),
            marks_.nameOf(Mark::Query));
    else if (model_.queries.empty())
      error("has none of the queries of '{}', so there is nothing to compare; write '{}'", marks_.className(),
            expectedFor(*queries.front()));
    addWins();
    return model_;
  }

private:
  template <class... Arguments>
  void error(fmt::format_string<Arguments...> format, Arguments &&...arguments) {
    marks_.error(written_.location, "the model '{}' {}", written_.text,
                 fmt::format(format, std::forward<Arguments>(arguments)...));
  }

  bool findClass() {
    const std::vector<Problem> errors = parsedFile_.attempt([&] {
      parsedFile_.withAccessChecks(false, [&] {
        const clang::QualType type = parsedFile_.parseType(
            {withValueArguments(written_.text, *marks_.candidate.record)}, *marks_.candidate.record);
        model_.record = type.isNull() ? nullptr : type->getAsCXXRecordDecl();
      });
      if (model_.record) model_.record = parsedFile_.complete(*model_.record);
    });
    if (!model_.record) {
      error("is no class that is defined here{}", errors.empty() ? "" : ": " + errors.front().message);
      return false;
    }
    model_.name = marks_.nameOf(typeOf(*model_.record));
    model_.location = written_.location;
    return true;
  }

  void checkConstructor() {
    const auto isDefault = [](const MemberFunction &member) {
      return member.isConstructor() && member.isPublic && member.declaration->getMinRequiredArguments() == 0;
    };
    if (model_.record->isAbstract() || llvm::none_of(members_, isDefault))
      error("cannot be built with no arguments; write '{}()'", model_.record->getName().str());
  }

  /// The parameters that a model's method shares with one of the class's.
  static std::vector<unsigned> sharedParameters(const MemberFunction &member) {
    std::vector<unsigned> shared;
    for (unsigned i = 0; i < member.parameters.size(); ++i)
      if (roleOf(member.parameters[i]) == ir::Role::Plain) shared.push_back(i);
    return shared;
  }

  std::string expectedFor(const MemberFunction &member) const {
    std::vector<std::string> types;
    for (const unsigned i : sharedParameters(member))
      types.push_back(marks_.nameOf(parameterType(member, i)));
    return fmt::format("{} {}({}){}", member.isCall() ? "void" : marks_.nameOf(resultType(member)),
                       member.name(), fmt::join(types, ", "), member.isCall() ? "" : " const");
  }

  bool hasName(const std::string &name) const {
    return llvm::any_of(members_, [&](const MemberFunction &each) { return each.name() == name; });
  }

  /// The model's method of the same name, with the same types if there is one, and else with types that fit.
  const MemberFunction *counterpartOf(const MemberFunction &member) const {
    const std::vector<unsigned> shared = sharedParameters(member);
    const MemberFunction *found = nullptr;
    for (const MemberFunction &each : members_) {
      if (each.name() != member.name() || each.parameters.size() != shared.size() || each.isConstructor() ||
          each.declaration->isTemplated() || each.declaration->isVariadic())
        continue;
      const auto all = [&](auto relation) {
        return llvm::all_of(llvm::enumerate(shared), [&](auto pair) {
          return relation(parameterType(member, pair.value()),
                          parameterType(each, static_cast<unsigned>(pair.index())));
        });
      };
      if (all(std::equal_to<>())) return &each;
      if (!found && all(carriesOver)) found = &each;
    }
    return found;
  }

  bool compiles(const MemberFunction &method) {
    const std::vector<Problem> errors =
        parsedFile_.attempt([&] { parsedFile_.instantiate(*method.declaration); });
    // Lowering finds no body for a method that fails only with a stand-in, and the verdict then says so.
    if (!errors.empty() && !marks_.candidate.hasStandIns)
      error("does not compile in '{}': {}", method.name(), errors.front().message);
    return errors.empty();
  }

  void matchCall(const MemberFunction &call) {
    const MemberFunction *method = counterpartOf(call);
    if (!method)
      return error("{} '{}'; write '{}'",
                   hasName(call.name()) ? "takes other parameters in" : "has no method", call.name(),
                   expectedFor(call));
    compiles(*method);
    model_.calls.push_back(plainMethod(*method));
  }

  void matchQuery(unsigned index, const MemberFunction &query) {
    if (query.isCall()) return;
    const MemberFunction *method = counterpartOf(query);
    if (!method) {
      const auto isComparedOverload = [&](const MemberFunction *other) {
        return other->name() == query.name() && counterpartOf(*other);
      };
      if (hasName(query.name()) && llvm::none_of(marks_.with(Mark::Query), isComparedOverload))
        error("takes other parameters in '{}'; write '{}'", query.name(), expectedFor(query));
      return;
    }
    if (compiles(*method) && !carriesOver(resultType(*method), resultType(query)))
      return error("answers '{}' with a '{}', and '{}' with a '{}'; write '{}'", query.name(),
                   marks_.nameOf(resultType(*method)), marks_.className(), marks_.nameOf(resultType(query)),
                   expectedFor(query));
    model_.queries.emplace(index, plainMethod(*method));
  }

  /// The calls from `from` to `to` along the pairs so far, both included; none if there is no such chain.
  std::vector<unsigned> chain(unsigned from, unsigned to, std::set<unsigned> &seen) const {
    if (from == to) return {to};
    if (!seen.insert(from).second) return {};
    for (const auto &[winner, loser] : model_.wins)
      if (std::vector<unsigned> rest = winner == from ? chain(loser, to, seen) : std::vector<unsigned>();
          !rest.empty()) {
        rest.insert(rest.begin(), from);
        return rest;
      }
    return {};
  }

  void addWins() {
    for (const auto &[first, second] : marks_.wins) {
      const std::vector<unsigned> losers = callsNamed(parsedFile_, marks_, second, Mark::Wins);
      for (const unsigned winner : callsNamed(parsedFile_, marks_, first, Mark::Wins))
        for (const unsigned loser : losers) {
          std::set<unsigned> seen;
          std::string cycle;
          for (const unsigned call : chain(loser, winner, seen))
            cycle += fmt::format(" over '{}'", model_.calls[call].declaration->getNameAsString());
          if (!cycle.empty())
            return marks_.error(first.location, "{} goes round in a circle: '{}'{}; remove one pair",
                                marks_.nameOf(Mark::Wins), first.text, cycle);
          model_.wins.emplace(winner, loser);
        }
    }
  }

  ParsedFile &parsedFile_;
  ClassMarks &marks_;
  const Word &written_;
  std::vector<MemberFunction> members_;
  MarkedModel model_;
};

} // namespace

std::optional<MarkedModel> matchModel(ParsedFile &parsedFile, ClassMarks &marks) {
  if (marks.model) return ModelMatcher(parsedFile, marks, *marks.model).run();
  if (!marks.wins.empty())
    marks.error(marks.wins.front().first.location,
                "{} orders the calls of a model, and '{}' has none; add {}", marks.nameOf(Mark::Wins),
                marks.className(), marks.candidate.config ? "'model: Plain'" : "CRDT_MODEL(Plain)");
  return std::nullopt;
}

} // namespace crdt::frontend
