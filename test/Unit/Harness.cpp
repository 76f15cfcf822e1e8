#include "Harness.h"

#include "Sema/Sema.h"

#include <gtest/gtest.h>
#include <rapidcheck.h>
#include <rapidcheck/detail/TestListenerAdapter.h>

namespace reknit::test {

Model modelOf(const std::string &text) {
  Sources sources;
  Diagnostics diagnostics;
  Model model = compile(sources.add("test.rkn", text), {}, sources, diagnostics);
  for (const Diagnostic &diagnostic : diagnostics.take())
    if (isError(diagnostic.code))
      throw std::runtime_error(render(diagnostic, sources, false));
  return model;
}

Machine machineOf(const std::string &text) { return lower(modelOf(text)); }

void forRandomCases(int cases, const std::function<void()> &property) {
  auto setting = [](const char *name, long otherwise) {
    const char *text = std::getenv(name);
    return text ? std::stol(text) : otherwise;
  };
  rc::detail::TestParams params;
  params.seed = setting("REKNIT_SEED", 20261221);
  params.maxSuccess = int(setting("REKNIT_CASES", cases));
  params.maxDiscardRatio = 1;
  rc::detail::TestListenerAdapter silent;
  auto result =
      rc::detail::checkTestable([&] { property(); }, rc::detail::TestMetadata(), params, silent);
  std::ostringstream message;
  rc::detail::printResultMessage(result, message);
  EXPECT_TRUE(result.is<rc::detail::SuccessResult>()) << message.str();
}

} // namespace reknit::test
