// Farkas' algorithm on sparse rows of whole numbers.

#include "Structure/Invariants.h"

#include "llvm/ADT/BitVector.h"

namespace reknit::structure {
namespace {

/// A weighted sum of the rows that were given.
struct Row {
  Vector weights;
  Vector sum;
};

const mpz_class *entryOf(const Vector &vector, uint32_t position) {
  auto at = std::ranges::lower_bound(vector, position, {}, &Vector::value_type::first);
  return at != vector.end() && at->first == position ? &at->second : nullptr;
}

Vector mixed(const mpz_class &a, const Vector &left, const mpz_class &b, const Vector &right) {
  Vector sum;
  for (auto i = left.begin(), j = right.begin(); i != left.end() || j != right.end();) {
    uint32_t position =
        std::min(i == left.end() ? UINT32_MAX : i->first, j == right.end() ? UINT32_MAX : j->first);
    mpz_class entry;
    if (i != left.end() && i->first == position)
      entry = a * i++->second;
    if (j != right.end() && j->first == position)
      entry += b * j++->second;
    if (entry != 0)
      sum.emplace_back(position, std::move(entry));
  }
  return sum;
}

Row cancelling(const Row &positive, const Row &negative, uint32_t column) {
  mpz_class a = -*entryOf(negative.sum, column);
  const mpz_class &b = *entryOf(positive.sum, column);
  Row row{mixed(a, positive.weights, b, negative.weights), mixed(a, positive.sum, b, negative.sum)};
  mpz_class divisor;
  for (const auto &entry : row.weights)
    divisor = gcd(divisor, entry.second);
  for (Vector *vector : {&row.weights, &row.sum})
    for (auto &entry : *vector)
      entry.second /= divisor;
  return row;
}

/// The column whose removal leaves the fewest rows.
std::optional<uint32_t> cheapestColumn(const std::vector<Row> &rows, size_t columns,
                                       int64_t &effort) {
  std::vector<std::array<int64_t, 2>> signs(columns);
  for (const Row &row : rows) {
    effort -= int64_t(row.sum.size()) + 1;
    for (const auto &[column, entry] : row.sum)
      ++signs[column][entry > 0];
  }
  std::optional<std::pair<int64_t, uint32_t>> best;
  for (uint32_t column = 0; column < columns; ++column)
    if (auto [negative, positive] = signs[column]; negative + positive > 0) {
      std::pair growth(negative * positive - negative - positive, column);
      best = std::min(best.value_or(growth), growth);
    }
  return best ? std::optional(best->second) : std::nullopt;
}

/// The minimal ways to add the rows up to 0. A row that is missing takes no part.
Semiflows solve(const std::vector<std::optional<Vector>> &matrix, size_t columns, int64_t effort,
                const Budget &budget) {
  std::vector<Row> rows;
  for (uint32_t i = 0; i < matrix.size(); ++i)
    if (matrix[i])
      rows.push_back({{{i, 1}}, *matrix[i]});
  llvm::BitVector support(matrix.size());
  // The mix of two rows is minimal unless a third lies within their supports.
  auto areAdjacent = [&](const Row &one, const Row &other) {
    support.reset();
    for (const Row *row : {&one, &other})
      for (const auto &entry : row->weights)
        support.set(entry.first);
    effort -= int64_t(rows.size());
    return llvm::none_of(rows, [&](const Row &third) {
      return &third != &one && &third != &other &&
             llvm::all_of(third.weights, [&](const auto &entry) { return support[entry.first]; });
    });
  };
  for (std::optional<uint32_t> column;
       effort > 0 && (column = cheapestColumn(rows, columns, effort));) {
    budget.poll();
    std::array<std::vector<const Row *>, 2> bySign;
    for (const Row &row : rows)
      if (const mpz_class *entry = entryOf(row.sum, *column))
        bySign[*entry > 0].push_back(&row);
    std::vector<Row> mixes;
    for (const Row *positive : bySign[1])
      for (const Row *negative : bySign[0])
        if (effort > 0 && areAdjacent(*positive, *negative)) {
          const Row &mix = mixes.emplace_back(cancelling(*positive, *negative, *column));
          effort -= 20 * int64_t(mix.weights.size() + mix.sum.size());
        }
    std::erase_if(rows, [&](const Row &row) { return entryOf(row.sum, *column); });
    std::ranges::move(mixes, std::back_inserter(rows));
  }
  Semiflows found{.isComplete = effort > 0};
  for (Row &row : rows)
    if (row.sum.empty())
      found.minimal.push_back(std::move(row.weights));
  llvm::sort(found.minimal);
  return found;
}

std::vector<std::optional<Vector>> rowsOf(const Incidence &net) {
  std::vector<std::optional<Vector>> rows(net.places.size(), Vector());
  for (uint32_t column = 0; column < net.columns.size(); ++column)
    for (const auto &[place, entry] : net.columns[column])
      rows[place]->emplace_back(column, entry);
  for (auto [place, transition] : net.varying)
    rows[place].reset();
  return rows;
}

} // namespace

std::optional<bool> Semiflows::cover(size_t count) const {
  llvm::BitVector covered(count);
  for (const Vector &flow : minimal)
    for (const auto &entry : flow)
      covered.set(entry.first);
  return covered.all() || isComplete ? std::optional(covered.all()) : std::nullopt;
}

Semiflows placeInvariants(const Incidence &net, uint64_t effort, const Budget &budget) {
  return solve(rowsOf(net), net.columns.size(), int64_t(effort), budget);
}

Semiflows transitionInvariants(const Incidence &net, uint64_t effort, const Budget &budget) {
  std::vector<std::optional<Vector>> rows(net.columns.begin(), net.columns.end());
  for (auto [place, transition] : net.varying)
    rows[transition].reset();
  return solve(rows, net.places.size(), int64_t(effort), budget);
}

/// They are the invariants of a net in which each transition also fills a place of its own.
Semiflows fallingSums(const Incidence &net, uint64_t effort, const Budget &budget) {
  std::vector<std::optional<Vector>> rows = rowsOf(net);
  for (uint32_t column = 0; column < net.columns.size(); ++column)
    rows.emplace_back(Vector{{column, 1}});
  Semiflows found = solve(rows, net.columns.size(), int64_t(effort), budget);
  for (Vector &sum : found.minimal)
    std::erase_if(sum, [&](const auto &entry) { return entry.first >= net.places.size(); });
  return found;
}

} // namespace reknit::structure
