// The part of a generated program that ties the runtime, in embedded/, to the user's class.
//
// The user's names are written only at global scope, and given aliases there. The rest of the program is in
// the runtime's namespace, where no name of the user's can clash with one of ours.
#pragma once

#include "ir/Class.h"
#include "ir/Value.h"

#include <llvm/ADT/STLFunctionalExtras.h>
#include <llvm/Support/Error.h>

#include <map>
#include <set>
#include <span>
#include <string>
#include <vector>

namespace crdt::native {

/// The headers in embedded/.
enum class Runtime : std::uint8_t { Life, MakeArguments, Postconditions, Readings, Replay, Server };

/// The text of these headers, after that of all they include.
std::string runtimeText(const ir::Class &checked, const std::set<Runtime> &wanted);

/// Includes the user's files, given as header names or directives, with any `main` of theirs set aside.
/// The methods that the config defines come after them.
std::string withoutMain(const ir::Class &checked, const std::string &includes);

class Glue {
public:
  explicit Glue(const ir::Class &checked);

  /// A name for the type that is good anywhere after `declarations()`.
  std::string type(const ir::TypeSpelling &spelled);
  /// Lets the runtime compare, print and build the user's classes within a type.
  void describe(const ir::TypeSpelling &spelled);
  /// A constant that points to the method.
  std::string pointer(const ir::MethodSpelling &cpp);

  /// For each of Method::parameters, the parameter of the C++ method.
  static std::vector<const ir::ParameterSpelling *> parametersOf(const ir::Method &method);

  /// An argument of the parameter's own type, from an expression for Data.
  std::string made(const ir::ParameterSpelling &parameter, const std::string &data);
  /// Arguments as a person would write them, where that is enough to pick the method.
  std::vector<std::string> literals(const ir::Method &method, std::span<const ir::Value> values,
                                    bool lasting);

  /// An expression that calls the method on `self`.
  std::string call(const ir::Method &method, const std::vector<std::string> &arguments);
  std::string call(const ir::MethodSpelling &method, bool isConst, const std::vector<std::string> &arguments);
  /// An expression that tests a condition from the config file on the object at `object`.
  std::string condition(const std::string &cpp, std::span<const ir::ParameterSpelling *const> parameters,
                        std::string_view object, const std::vector<std::string> &arguments);

  /// Gives an expression for a parameter of a BuildStep, from the number of the ir::Parameter that it takes.
  using ArgumentWriter = llvm::function_ref<std::string(const ir::ParameterSpelling &, unsigned)>;
  /// An expression that builds an object at `at`. With `testsPromises`, it first tests those of the config.
  std::string building(std::span<const ir::BuildStep> steps, ArgumentWriter argument, bool testsPromises);

  /// Defines Receive and Node. With `mayUseName` they call effectors by name where they can, so that a
  /// reproducer survives a change of the messages.
  std::string receiver(bool mayUseName);

  bool makesArguments() const { return usesMake; }
  /// All that the calls above have made necessary, for global scope; or why a type cannot be named.
  llvm::Expected<std::string> declarations() const;

private:
  std::string expose(const std::string &how, const std::string &what);
  std::string constant(const std::string &value);
  std::string member(const ir::RecordSpelling::Member &field);
  std::string receiverByEncoding(unsigned effector);
  std::string receiverFor(const ir::Method &method, std::size_t number);

  const ir::Class &checked;
  std::string text;
  std::string conditions; ///< Methods of a derived class, in which the fields are in scope.
  std::map<std::string, std::string> aliases;
  std::set<unsigned> described;
  unsigned slots = 0;
  bool usesMake = false;
  bool metNameless = false;
};

/// `method`, with one C++ parameter for each of its own, from those that `steps` give them to.
ir::Method spelledBySteps(ir::Method method, std::span<const ir::BuildStep> steps);
inline ir::Method constructorOf(const ir::Class &checked) {
  return spelledBySteps(checked.constructor, checked.cpp.construction);
}

/// The index in Class::effectors of an operation that is its own effector.
std::optional<unsigned> ownEffector(const ir::Class &checked, const ir::Method &operation);

} // namespace crdt::native
