// Exact fractions, and how they are read and written.
#pragma once

#include <gmpxx.h>

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace reknit {

using Rational = mpq_class;

/// Reads "12", "0.25" or "1e-3". Gives nothing for other text or an absurd exponent.
std::optional<Rational> parseDecimal(std::string_view text);

/// The same with a sign, and with a denominator as in "-1/3".
std::optional<Rational> parseFraction(std::string_view text);

/// Gives nothing unless `value` is whole and fits.
std::optional<int64_t> toInteger(const Rational &value);

Rational floorOf(const Rational &value);
Rational ceilingOf(const Rational &value);

/// The doubles just below and just above `value`; both equal it if it is a double.
double roundedDown(const Rational &value);
double roundedUp(const Rational &value);
double nearestDouble(const Rational &value);

/// "1 state", "4,210 states", for a number of any size.
std::string counted(const mpz_class &number, std::string_view noun);

} // namespace reknit
