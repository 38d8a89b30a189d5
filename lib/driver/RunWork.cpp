#include "driver/RunWork.h"

namespace crdt::driver {

native::BuildRecipe recipeOf(const FileWork &file) {
  const frontend::Config *config = file.config->config.get();
  const auto stepOf = [&](const frontend::SourceCommand &source) {
    native::CompileStep step{source.file, source.directory, source.command};
    if (config) step.command.insert(step.command.end() - 1, config->flags.begin(), config->flags.end());
    return step;
  };
  native::BuildRecipe recipe{stepOf({file.command->file, file.command->directory, file.command->arguments})};
  if (!file.standard.empty()) recipe.command.insert(recipe.command.end() - 1, "-std=" + file.standard);
  for (const auto &[source, standsApart] : file.linked) {
    if (standsApart)
      recipe.apart.push_back(stepOf(source));
    else
      recipe.included.push_back(source.file);
  }
  if (config) recipe.link = config->link;
  return recipe;
}

} // namespace crdt::driver
