// The moves that chance has a say in: draws, and commands with branches.

#include "Machine/Stepper.h"

#include "Support/Text.h"

namespace reknit {

void Stepper::fireDraw(DrawId draw, int64_t delay, Visit visit) {
  findEnabled(machine.draws[draw].members, certain);
  total = 0;
  for (CommandId member : certain) {
    const Rational &weight = evaluator.real(program.commands[member].weight);
    if (weight < 0)
      throw Fault(Code::OutOfRange, machine.commands[member].weightLoc,
                  fmt::format("{} has the weight {} in its choice",
                              ticked(machine.commands[member].name), weight.get_str()));
    total += weight;
  }
  for (CommandId member : certain) {
    product = evaluator.real(program.commands[member].weight) / total;
    probability = certain.size() == 1 ? nullptr : &product;
    fireSet(member, StepMode::Single, delay, visit);
    if (link == Link::SameBranch)
      link = Link::NextBranch;
  }
  link = Link::NewOption;
  probability = nullptr;
}

/// Decimals such as 0.333333333333333 are scaled to make exactly 1.
void Stepper::weighBranches(Party &party) {
  const Program::CompiledOffer &offer = *party.offers[party.offer];
  if (party.chances.size() < offer.branches.size())
    party.chances.resize(offer.branches.size());
  for (size_t i = 0; i < offer.branches.size(); ++i) {
    const Rational &chance = party.chances[i] = evaluator.real(offer.branches[i].probability);
    if (chance < 0)
      throw Fault(Code::BadDistribution, offer.loc,
                  fmt::format("a probability here is {}", nearestDouble(chance)));
    if (i == 0)
      total = chance;
    else
      total += chance;
  }
  if (total == 1)
    return;
  if (abs(total - 1) * 1'000'000'000'000 > 1)
    throw Fault(Code::BadDistribution, offer.loc,
                fmt::format("these probabilities sum to {}, not to 1", nearestDouble(total)));
  for (size_t i = 0; i < offer.branches.size(); ++i)
    party.chances[i] /= total;
}

/// One option: every combination of the branches of the offers that are taken up.
void Stepper::fireBranches(llvm::ArrayRef<CommandId> commands, size_t partyCount, int64_t delay,
                           Visit visit) {
  auto active = llvm::MutableArrayRef<Party>(parties).take_front(partyCount);
  for (Party &party : active) {
    if (!party.offers[party.offer]->isCertain)
      weighBranches(party);
    party.branch = 0;
  }
  auto advances = [](Party &party) {
    return (party.branch = (party.branch + 1) % party.offers[party.offer]->branches.size()) != 0;
  };
  do {
    probability = nullptr;
    for (const Party &party : active)
      if (!party.offers[party.offer]->isCertain && party.chances[party.branch] != 1)
        probability = probability ? &(product = *probability * party.chances[party.branch])
                                  : &party.chances[party.branch];
    if (probability && *probability == 0 && !machine.takesWeightlessBranches)
      continue;
    for (const Party &party : active)
      evaluator.run(party.offers[party.offer]->branches[party.branch].body);
    if (finish(commands, delay, visit))
      link = Link::NextBranch;
  } while (llvm::any_of(active, advances));
  link = Link::NewOption;
  probability = nullptr;
}

void Stepper::fireParties(CommandId command, int64_t delay, Visit visit) {
  const auto &all = program.commands[command].parties;
  if (parties.size() < all.size())
    parties.resize(all.size());
  auto active = llvm::MutableArrayRef<Party>(parties).take_front(all.size());
  for (auto [party, offers] : llvm::zip(active, all)) {
    party.offers.clear();
    party.offer = 0;
    // The command is enabled, so a lone offer is.
    for (const Program::CompiledOffer &offer : offers)
      if (offers.size() == 1 || evaluator.value(offer.guard))
        party.offers.push_back(&offer);
  }
  do
    fireBranches(command, all.size(), delay, visit);
  while (llvm::any_of(active, [](Party &party) {
    return (party.offer = (party.offer + 1) % party.offers.size()) != 0;
  }));
}

} // namespace reknit
