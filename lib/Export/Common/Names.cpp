#include "Export/Common/Names.h"

#include "llvm/ADT/StringExtras.h"

namespace reknit::exporting {

Names::Names(llvm::StringRef reserved, bool mayBeUnicode) : mayBeUnicode(mayBeUnicode) {
  for (llvm::StringRef word : llvm::split(reserved, ' '))
    taken.insert(word.str());
}

std::string Names::claim(std::string_view wanted) {
  // Of the characters beyond ASCII, the Latin letters are certain to be letters.
  auto isLatin = [&](size_t at) {
    auto lead = uint8_t(wanted[at]);
    return lead >= 0xC3 && lead <= 0xC8 && wanted.substr(at, 2) != "×" &&
           wanted.substr(at, 2) != "÷";
  };
  std::string base;
  for (size_t at = 0; at < wanted.size(); ++at)
    if (llvm::isAlnum(wanted[at]))
      base += wanted[at];
    else if (mayBeUnicode && isLatin(at))
      base += wanted.substr(at++, 2);
    else if (!llvm::isASCII(wanted[at]))
      base += llvm::toHex(llvm::StringRef(&wanted[at], 1));
    else if (!base.empty() && base.back() != '_')
      base += '_';
  if (base.ends_with('_'))
    base.pop_back();
  if (base.empty() || llvm::isDigit(base[0]))
    base.insert(base.begin(), '_');
  std::string name = base;
  while (!taken.insert(name).second)
    name = fmt::format("{}_{}", base, ++copies[base] + 1);
  return name;
}

const std::string &Names::share(const std::string &key, std::string_view wanted) {
  auto [entry, isNew] = shared.try_emplace(key);
  if (isNew)
    entry->second = claim(wanted);
  return entry->second;
}

std::string wantedName(const Slot &slot) {
  if (slot.kind == SlotKind::Timer || slot.kind == SlotKind::Location)
    return slot.name + (slot.kind == SlotKind::Timer ? "_timer" : "_at");
  return slot.kind == SlotKind::Structure && slot.type == Type::Bool ? "has_" + slot.name
                                                                     : slot.name;
}

std::vector<SlotId> inOrderOfClaim(const Machine &machine) {
  std::vector<SlotId> order;
  for (SlotId id : machine.slots.ids())
    order.push_back(id);
  std::ranges::stable_partition(order, [&](SlotId id) {
    return machine.slots[id].loc && wantedName(machine.slots[id]) == machine.slots[id].name;
  });
  return order;
}

} // namespace reknit::exporting
