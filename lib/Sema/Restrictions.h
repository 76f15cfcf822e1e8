// What models with unstable parts, and nets that rewrite themselves, cannot have.
#pragma once

#include "Model/Model.h"

namespace reknit::sema {

void checkInterfaces(const Model &model, Diagnostics &diagnostics);
void checkRewriting(const Model &model, Diagnostics &diagnostics);

} // namespace reknit::sema
