// The two kinds of arithmetic in which equations are solved: intervals of doubles, and fractions.
#pragma once

#include "Markov/Mdp.h"

#include <cmath>

namespace reknit::markov {

/// What the graph alone says of a value. `Top` is 1 for a chance and infinity for an expectation.
enum class Grade : uint8_t { Zero, Between, Top };

/// Holds the true value. It is a single point wherever that value is 0 or the top.
struct Interval {
  using Weight = double;

  /// Half the distance between doubles near 1.
  static constexpr double roundoff = 0x1p-53;
  /// Covers what underflow can lose in a sum.
  static constexpr double tiny = 1e-300;
  static constexpr double huge = 1e300;

  static double weight(const Fraction &fraction) { return fraction.nearest; }
  static Interval of(Grade grade, bool isChance) {
    double value = grade == Grade::Zero ? 0 : isChance ? 1 : HUGE_VAL;
    return {value, value};
  }
  /// The relative error of a weighted sum of so many terms, divided by the sum of the weights.
  static double errorOf(size_t terms) { return double(2 * terms + 10) * roundoff; }

  bool isZero() const { return high == 0; }
  bool isTop(bool isChance) const { return low == (isChance ? 1 : HUGE_VAL); }

  void add(double factor, const Interval &term) {
    low += factor * term.low;
    high += factor * term.high;
  }
  void add(double amount) {
    low += amount;
    high += amount;
  }
  /// Turns a sum that is neither 0 nor the top into bounds on its quotient by `mass`.
  void divide(double mass, size_t terms, bool isChance) {
    double error = errorOf(terms);
    low = low < tiny ? 0 : std::min(low / mass * (1 - error), huge);
    high = std::min((high + tiny) / mass * (1 + error), isChance ? 1 : HUGE_VAL);
  }
  /// Returns whether `other` is the one to choose: it is judged by the bound that it guarantees.
  bool improve(const Interval &other, bool maximises, bool isChance) {
    bool isBetter = maximises ? other.low > low : other.high < high;
    isBetter |= maximises ? isZero() && !other.isZero() : isTop(isChance) && !other.isTop(isChance);
    low = maximises ? std::max(low, other.low) : std::min(low, other.low);
    high = maximises ? std::max(high, other.high) : std::min(high, other.high);
    return isBetter;
  }

  double low = 0;
  double high = 0;
};

struct Exact {
  using Weight = Rational;

  static const Rational &weight(const Fraction &fraction) { return fraction.exact; }
  static Exact of(Grade grade, bool isChance) {
    return {grade == Grade::Top && isChance, grade == Grade::Top && !isChance};
  }

  bool isZero() const { return !isInfinite && value == 0; }
  bool isTop(bool isChance) const { return isChance ? value == 1 : isInfinite; }

  void add(const Rational &factor, const Exact &term) { value += factor * term.value; }
  void add(const Rational &amount) { value += amount; }
  void divide(const Rational &mass, size_t /*terms*/, bool /*isChance*/) { value /= mass; }
  bool improve(const Exact &other, bool maximises, bool /*isChance*/) {
    int order = isInfinite || other.isInfinite ? int(other.isInfinite) - int(isInfinite)
                                               : cmp(other.value, value);
    bool isBetter = maximises ? order > 0 : order < 0;
    if (isBetter)
      *this = other;
    return isBetter;
  }

  Rational value;
  bool isInfinite = false;
};

struct OutOfEffort {};

/// Counts arithmetic operations, so that a method can be given up at the same point in every run.
class Effort {
public:
  Effort(const Budget &budget, double operations) : budget(budget), left(operations) {}

  void spend(size_t operations) {
    left -= double(operations);
    unpolled += operations;
    if (left < 0)
      throw OutOfEffort();
    if (unpolled < 1 << 18)
      return;
    unpolled = 0;
    budget.poll();
    budget.progress([] { return "solving"; });
    // Fractions grow where no array does.
    if (++polls % 16 == 0)
      budget.claim(1 << 20);
  }

  /// A fraction costs more the longer it is.
  static size_t sizeOf(const Rational &value) {
    size_t limbs = mpz_size(value.get_num_mpz_t()) + mpz_size(value.get_den_mpz_t());
    return 40 + limbs * (20 + limbs / 4);
  }
  static size_t sizeOf(long double /*value*/) { return 1; }

  const Budget &budget;

private:
  double left;
  size_t unpolled = 0;
  unsigned polls = 0;
};

} // namespace reknit::markov
