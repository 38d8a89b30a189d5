// Translates one file again and again with the same preamble, as the editor does. Each line of input is a
// step: `write PATH TEXT`, `edit PATH TEXT` (unsaved) or `translate`. In TEXT, `|` is a new line.
#include "frontend/Frontend.h"

#include <algorithm>
#include <fstream>
#include <iostream>
#include <span>

int main(int count, char **values) {
  const std::span arguments(values, static_cast<std::size_t>(count));
  if (arguments.size() != 2) return 2;
  const std::string folder = arguments[1];
  crdt::frontend::Request request{folder + "/main.cpp", folder, {"clang++", "-std=c++17", "main.cpp"}};
  request.preamble = crdt::frontend::makePreamble();
  for (std::string step; std::cin >> step;) {
    if (step == "translate") {
      const crdt::frontend::Translation result = crdt::frontend::translate(request);
      for (const auto &checked : result.classes)
        std::cout << checked->name << ' ' << checked->claims.front() << '\n';
      for (const auto &problem : result.problems) std::cout << problem.message << '\n';
      continue;
    }
    std::string path;
    std::string text;
    std::getline(std::cin >> path, text);
    std::ranges::replace(text, '|', '\n');
    path.insert(0, folder + "/");
    if (step == "write")
      std::ofstream(path) << text;
    else
      request.buffers[path] = text;
  }
}
