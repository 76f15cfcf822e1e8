// The labelled net of a plan, as a model that checks itself.
#pragma once

#include "Optimize/Plans.h"

namespace reknit::optimize {

std::string sourceOf(const Plans &plans, const Genome &genome);
/// "drill on mill/2", for each operation in turn.
std::vector<std::string> stepsOf(const Plans &plans, const Genome &genome);

} // namespace reknit::optimize
