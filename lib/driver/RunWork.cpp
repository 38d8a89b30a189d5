#include "driver/RunWork.h"

namespace crdt::driver {

native::BuildRecipe recipeOf(const FileWork &file) {
  native::BuildRecipe recipe{file.command->file, file.command->directory, file.command->arguments};
  if (const auto &config = file.config->config) {
    recipe.command.insert(recipe.command.end() - 1, config->flags.begin(), config->flags.end());
    for (const frontend::Word &source : config->sources) recipe.sources.push_back(source.text);
  }
  return recipe;
}

} // namespace crdt::driver
