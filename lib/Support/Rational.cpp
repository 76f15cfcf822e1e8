#include "Support/Rational.h"

#include "Support/Text.h"

#include "llvm/ADT/StringRef.h"

#include <cmath>
#include <limits>

namespace reknit {

std::optional<Rational> parseDecimal(std::string_view text) {
  constexpr long maxExponent = 10000;
  llvm::StringRef rest(text);
  long exponent = 0;
  if (size_t at = rest.find_first_of("eE"); at != llvm::StringRef::npos) {
    llvm::StringRef written = rest.substr(at + 1);
    written.consume_front("+");
    if (written.getAsInteger(10, exponent) || exponent > maxExponent || exponent < -maxExponent)
      return std::nullopt;
    rest = rest.take_front(at);
  }
  auto [whole, fraction] = rest.split('.');
  std::string digits = whole.str() + fraction.str();
  if (digits.empty() || digits.find_first_not_of("0123456789") != std::string::npos)
    return std::nullopt;
  exponent -= long(fraction.size());
  mpz_class scale;
  mpz_ui_pow_ui(scale.get_mpz_t(), 10, std::abs(exponent));
  Rational value(mpz_class(digits, 10));
  return exponent < 0 ? Rational(value / scale) : Rational(value * scale);
}

std::optional<Rational> parseFraction(std::string_view text) {
  bool isNegative = text.starts_with('-');
  size_t bar = text.find('/');
  std::optional<Rational> number = parseDecimal(text.substr(0, bar).substr(isNegative));
  std::optional<Rational> divisor =
      parseDecimal(bar == std::string_view::npos ? "1" : text.substr(bar + 1));
  return number && divisor && *divisor != 0
             ? std::optional<Rational>((isNegative ? -1 : 1) * *number / *divisor)
             : std::nullopt;
}

std::optional<int64_t> toInteger(const Rational &value) {
  if (value.get_den() != 1 || !value.get_num().fits_slong_p())
    return std::nullopt;
  return value.get_num().get_si();
}

Rational floorOf(const Rational &value) {
  mpz_class whole;
  mpz_fdiv_q(whole.get_mpz_t(), value.get_num_mpz_t(), value.get_den_mpz_t());
  return {whole};
}

Rational ceilingOf(const Rational &value) { return -floorOf(-value); }

double roundedDown(const Rational &value) {
  constexpr double largest = std::numeric_limits<double>::max();
  if (abs(value) > largest)
    return value > 0 ? largest : -HUGE_VAL;
  double truncated = value.get_d();
  return Rational(truncated) > value ? std::nextafter(truncated, -HUGE_VAL) : truncated;
}

double roundedUp(const Rational &value) { return 0.0 - roundedDown(-value); }

double nearestDouble(const Rational &value) {
  double below = roundedDown(value);
  double above = roundedUp(value);
  if (std::isinf(below) || std::isinf(above))
    return value > 0 ? above : below;
  return value - below <= above - value ? below : above;
}

std::string counted(const mpz_class &number, std::string_view noun) {
  return number.fits_ulong_p() ? counted(number.get_ui(), noun)
                               : withCommas(number.get_str()) + " " + std::string(noun) + "s";
}

} // namespace reknit
