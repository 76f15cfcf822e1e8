// Turns .rkn text into its AST.
#pragma once

#include "Support/Diagnostic.h"
#include "Syntax/Ast.h"

namespace reknit {

/// Reports every syntax error, and returns the declarations that had none.
ast::File parseFile(uint32_t file, const Sources &sources, Diagnostics &diagnostics);

/// Parses a text that is one expression, such as a formula from the command line.
ast::Expr parseExpression(uint32_t file, const Sources &sources, Diagnostics &diagnostics);

} // namespace reknit
