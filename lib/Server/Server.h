// The language server.
#pragma once

namespace reknit {

/// Serves one editor on the standard input and output. Returns the exit code.
int serve();

} // namespace reknit
