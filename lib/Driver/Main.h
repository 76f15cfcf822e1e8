// The program, as a function.
#pragma once

namespace reknit {

/// Returns the exit code.
int runProgram(int argc, const char *const *argv, int (*serve)());

} // namespace reknit
