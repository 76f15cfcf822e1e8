// What the unit tests share.
#pragma once

#include "Machine/Machine.h"

#include <functional>

namespace reknit::test {

/// Throws if the text has errors.
Model modelOf(const std::string &text);
Machine machineOf(const std::string &text);

/// Runs a RapidCheck property on `cases` seeded cases, and fails the test if it does not hold.
/// The variables REKNIT_SEED and REKNIT_CASES override the seed and the number.
void forRandomCases(int cases, const std::function<void()> &property);

} // namespace reknit::test
