#include "Explicit/Labels.h"

namespace reknit {

LabelTable::LabelTable(const Machine &machine) : tickIndex(machine.commands.size()) {
  for (CommandId id : machine.commands.ids())
    labels.push_back({{id}, 0});
  labels.push_back({{}, 1});
}

size_t LabelTable::Cache::Hash::operator()(const Label &label) const {
  size_t hash = label.delay * 4 + size_t(label.link);
  if (label.probability)
    hash += mpz_get_ui(label.probability->get_num_mpz_t()) * 0xD6E8FEB86659FD93 +
            mpz_get_ui(label.probability->get_den_mpz_t()) * 31;
  for (CommandId command : label.commands)
    hash = hash * 0x9E3779B97F4A7C15 + command.index + 1;
  return hash;
}

uint32_t LabelTable::Cache::indexOf(const Move &move) {
  if (move.commands.empty())
    return table.tick();
  if (move.commands.size() == 1 && move.delay == 0 && move.link == Link::NewOption &&
      !move.probability)
    return move.commands[0].index;
  describe(move, sought);
  if (auto found = known.find(sought); found != known.end())
    return found->second;
  std::scoped_lock lock(table.mutex);
  auto [entry, isNew] = table.indices.try_emplace(sought, table.labels.size());
  if (isNew)
    table.labels.push_back(sought);
  return known[sought] = entry->second;
}

} // namespace reknit
