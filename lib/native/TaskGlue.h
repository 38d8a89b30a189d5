// The functions through which a generated program runs the tasks of a class, as embedded/Life.h takes them.
#pragma once

#include "native/Glue.h"
#include "search/System.h"

#include <string>

namespace crdt::native {

/// Whether a task may take the message of an operation that is its own effector. That is its only argument.
bool passesArgumentAsMessage(const ir::Class &checked, const ir::Method &operation);

/// Defines `Life`, and a function for each task. It comes after Glue::receiver.
std::string taskFunctions(const ir::Class &checked, Glue &glue);

/// An expression that runs a task. `rest` holds the arguments of LifeOf::perform that follow the function.
std::string taskCall(const ir::Class &checked, const search::Task &task, const std::string &rest);

/// The position of a task in search::tasksOf.
std::size_t numberOf(const ir::Class &checked, const search::Task &task);

/// The method of a task, with just the parameters of Task::arguments.
ir::Method argumentTakerOf(const ir::Class &checked, const search::Task &task);

/// What follows NEW in the harness's command for a task.
std::string taskOperands(const ir::Class &checked, const search::Task &task, search::Handle state,
                         search::Handle input, const std::string &readings);

} // namespace crdt::native
