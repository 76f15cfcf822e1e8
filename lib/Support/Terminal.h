// Colour, where the terminal and NO_COLOR allow it.
#pragma once

#include <string>
#include <string_view>

namespace reknit {

enum class Paint : char { Red = '1', Green = '2', Yellow = '3', Cyan = '6' };

bool isTerminal(int descriptor);
bool wantsColour(int descriptor);
std::string painted(std::string_view text, Paint paint, bool colour);

} // namespace reknit
