// Uses the installed interface, as a program outside the tree would.

#include <reknit/reknit.h>

#include <iostream>

int main() {
  using namespace reknit::api;
  Model model("line.rkn", {{{"PIECES", "3"}}, {}, {}});
  Report report = model.check();
  for (const Result &result : report.results)
    std::cout << result.name << (result.status == Status::Failed ? " fails with " : " is ")
              << result.value.value_or(-1) << "\n"
              << result.trace;
  std::cout << report.warnings << report.json;

  Limits limits;
  limits.maxStates = 1;
  std::cout << "limited: " << model.check(limits).results[0].reason << "\n";
  std::cout << model.exportTo("prism").size() << " files\n" << model.exportTo("uppaal")[0];
  for (const char *formula : {"AG nothing", "AG 1 / done > 0"})
    try {
      Model("line.rkn", {{}, {formula}, {}}).check();
    } catch (const Error &error) {
      std::cout << error.what();
    }
}
