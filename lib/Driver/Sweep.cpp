#include "Driver/Sweep.h"

#include "Driver/Value.h"

#include "llvm/ADT/StringExtras.h"

namespace reknit {
namespace {

constexpr size_t mostCombinations = 100'000;

[[noreturn]] void refuseSize() {
  throw Fault(Code::BadOption, {}, "-D: a sweep can have at most 100,000 combinations");
}

std::vector<llvm::StringRef> splitOutsideBrackets(llvm::StringRef text) {
  std::vector<llvm::StringRef> parts;
  int depth = 0;
  size_t start = 0;
  for (size_t at = 0; at <= text.size(); ++at)
    if (at == text.size() || (text[at] == ',' && depth == 0))
      parts.push_back(text.slice(std::exchange(start, at + 1), at).trim());
    else
      depth += (text[at] == '(' || text[at] == '[') - (text[at] == ')' || text[at] == ']');
  return parts;
}

std::optional<Rational> signedDecimal(llvm::StringRef text) {
  text = text.trim();
  bool isNegative = text.consume_front("-");
  std::optional<Rational> number = parseDecimal(text);
  return number && isNegative ? std::optional<Rational>(-*number) : number;
}

void addValues(llvm::StringRef text, Sweep::Axis &axis) {
  if (!text.contains("..") || text.contains('(') || text.contains('[')) {
    axis.isSwept |= !axis.values.empty();
    axis.values.push_back(text.str());
    return;
  }
  auto [first, rest] = text.split("..");
  auto [last, stride] = rest.split(':');
  std::optional<Rational> low = signedDecimal(first);
  std::optional<Rational> high = signedDecimal(last);
  std::optional<Rational> step = rest.contains(':') ? signedDecimal(stride) : Rational(1);
  if (!low || !high || !step || *low > *high || *step <= 0 ||
      (stride.empty() && (low->get_den() != 1 || high->get_den() != 1)))
    throw Fault(Code::BadOption, {},
                fmt::format("-D {}: a range is written as `2..10`, or with its step as "
                            "`0..1:0.25`; `{}` is not one",
                            axis.name, text.str()));
  if ((*high - *low) / *step > mostCombinations)
    refuseSize();
  axis.isSwept = true;
  for (Rational value = *low; value <= *high; value += *step)
    axis.values.push_back(Value{Type::Real, value}.text());
}

} // namespace

void Sweep::add(const std::string &text) {
  Axis *axis = nullptr;
  for (llvm::StringRef part : splitOutsideBrackets(text)) {
    auto [name, value] = part.split('=');
    name = name.trim();
    bool names =
        part.contains('=') && !name.empty() &&
        (!axis || (!value.startswith("=") && name.find_first_of("<>!(") == llvm::StringRef::npos));
    if (names) {
      std::erase_if(axes, [name = name](const Axis &earlier) { return earlier.name == name; });
      axis = &axes.emplace_back(Axis{name.str(), {}});
      part = value.trim();
    }
    if (!axis || part.empty())
      throw Fault(Code::BadOption, {}, fmt::format("-D takes NAME=VALUE, not `{}`", text));
    addValues(part, *axis);
    if (size() > mostCombinations)
      refuseSize();
  }
}

bool Sweep::isSwept() const {
  return llvm::any_of(axes, [](const Axis &axis) { return axis.isSwept; });
}

size_t Sweep::size() const {
  size_t count = 1;
  for (const Axis &axis : axes)
    count *= axis.values.size();
  return count;
}

std::vector<size_t> Sweep::sizes() const {
  std::vector<size_t> counts;
  counts.reserve(axes.size());
  for (const Axis &axis : axes)
    counts.push_back(axis.values.size());
  return counts;
}

std::vector<Definition> Sweep::definitions(size_t combination, bool onlySwept) const {
  std::vector<Definition> all;
  for (const Axis &axis : llvm::reverse(axes)) {
    if (axis.isSwept || !onlySwept)
      all.insert(all.begin(), {axis.name, axis.values[combination % axis.values.size()]});
    combination /= axis.values.size();
  }
  return all;
}

} // namespace reknit
