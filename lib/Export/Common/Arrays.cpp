#include "Export/Common/Arrays.h"

#include "Support/Text.h"

#include <numeric>

namespace reknit::exporting {
namespace {

/// Takes each `[3]` out of a name.
std::string withoutIndices(llvm::StringRef name, std::vector<int64_t> &indices) {
  std::string rest;
  while (!name.empty()) {
    llvm::StringRef after = name.drop_front();
    if (int64_t index = 0;
        name[0] == '[' && !after.consumeInteger(10, index) && after.consume_front("]")) {
      indices.push_back(index);
      name = after;
    } else {
      rest += name[0];
      name = name.drop_front();
    }
  }
  return rest;
}

} // namespace

Arrays::Arrays(std::vector<Item> given, Names &names)
    : items(std::move(given)), groupOf(items.size()), indices(items.size()) {
  using Key = std::tuple<std::string, std::string, AutomatonId, size_t>;
  std::vector<Key> keys;
  std::map<Key, std::map<std::vector<int64_t>, size_t>> alike;
  std::map<Key, size_t> counts;
  for (size_t i = 0; i < items.size(); ++i) {
    std::string base = withoutIndices(items[i].name, indices[i]);
    alike[keys.emplace_back(base, items[i].type, items[i].owner, indices[i].size())][indices[i]] =
        i;
    ++counts[keys.back()];
  }
  std::map<Key, std::vector<Window>> shapes;
  for (const auto &[key, members] : alike) {
    std::vector<Window> shape(std::get<3>(key), {infinity, -infinity});
    for (const auto &member : members)
      for (auto [range, index] : llvm::zip(shape, member.first))
        range = {std::min(range.low, index), std::max(range.high, index)};
    double size = 1;
    for (Window range : shape)
      size *= double(range.high) - double(range.low) + 1;
    if (size == double(members.size()) && members.size() == counts[key])
      shapes[key] = shape;
  }
  std::map<std::pair<AutomatonId, std::string>, size_t> uses;
  std::vector<size_t> order(items.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_partition(order, [&](size_t i) { return !items[i].yields; });
  for (size_t i : order) {
    bool isWhole = shapes.contains(keys[i]);
    if (isWhole && alike[keys[i]].empty())
      continue;
    const std::string &wanted = isWhole ? std::get<0>(keys[i]) : items[i].name;
    Group group{items[i].owner ? names.share(fmt::format("member {} {}",
                                                         uses[{items[i].owner, wanted}]++, wanted),
                                             wanted)
                               : names.claim(wanted),
                {},
                {}};
    if (isWhole) {
      group.dimensions = shapes[keys[i]];
      for (const auto &member : std::exchange(alike[keys[i]], {}))
        group.items.push_back(member.second);
    } else {
      group.items = {i};
      indices[i].clear();
    }
    for (size_t item : group.items)
      groupOf[item] = groups.size();
    groups.push_back(std::move(group));
  }
}

std::string Arrays::initializer(const Group &group, const char *open, const char *close,
                                llvm::ArrayRef<llvm::StringRef> usual) const {
  std::vector<std::string> rows;
  rows.reserve(group.items.size());
  for (size_t item : group.items)
    rows.push_back(items[item].initial);
  if (llvm::all_of(rows,
                   [&](const std::string &value) { return llvm::is_contained(usual, value); }))
    return {};
  for (Window range : llvm::reverse(group.dimensions)) {
    std::vector<std::string> values = std::exchange(rows, {});
    for (auto row = values.begin(); row != values.end(); row += range.high - range.low + 1)
      rows.push_back(open + joined({row, row + (range.high - range.low + 1)}, ", ") + close);
  }
  return rows[0];
}

std::optional<Arrays::Access> Arrays::access(Ir &ir, ExprId id, llvm::ArrayRef<Op> leaves) const {
  const Expr &expr = ir[id];
  if (expr.op != Op::Select) {
    if (!llvm::is_contained(leaves, expr.op))
      return std::nullopt;
    Access leaf{groupOf[expr.value], {}};
    for (int64_t index : indices[expr.value])
      leaf.indices.push_back(ir.integer(index));
    return leaf;
  }
  std::vector<Access> rows;
  for (ExprId item : llvm::drop_begin(expr.operands))
    if (std::optional<Access> row = access(ir, item, leaves);
        row && (rows.empty() || row->group == rows[0].group))
      rows.push_back(*row);
    else
      return std::nullopt;
  for (size_t varying = 0; !rows.empty() && varying < rows[0].indices.size(); ++varying) {
    Access whole = rows[0];
    Window range = groups[whole.group].dimensions[varying];
    bool fits = range.high - range.low + 1 == int64_t(rows.size());
    for (size_t row = 0; row < rows.size() && fits; ++row) {
      whole.indices[varying] = ir.integer(range.low + int64_t(row));
      fits = whole.indices == rows[row].indices;
    }
    whole.indices[varying] =
        ir.make(Op::Add, {expr.operands[0], ir.integer(range.low - expr.value)});
    if (fits)
      return whole;
  }
  return std::nullopt;
}

std::pair<AutomatonId, std::string> ownerOf(const std::map<std::string, AutomatonId> &automata,
                                            const std::string &name) {
  for (size_t dot = name.find('.'); dot != std::string::npos; dot = name.find('.', dot + 1))
    if (auto found = automata.find(name.substr(0, dot)); found != automata.end())
      return {found->second, name.substr(dot + 1)};
  return {{}, name};
}

std::map<std::string, AutomatonId> automataByName(const Model &model) {
  std::map<std::string, AutomatonId> automata;
  for (AutomatonId id : model.automata.ids())
    automata[model.elements[model.automata[id].element].name] = id;
  return automata;
}

} // namespace reknit::exporting
