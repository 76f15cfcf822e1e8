#include "Explicit/Router.h"

#include "Support/Random.h"

namespace reknit {

Router::Router(const Machine &machine, const Layout &layout, Cluster &cluster, bool sendsSources)
    : cluster(cluster), ranks(cluster.size()), words(layout.words()), sendsSources(sendsSources),
      weights(words * sizeof(Word)),
      recentLines(std::bit_floor(std::max<size_t>(1, (1 << 15) / words))), outgoing(ranks),
      sources(ranks) {
  for (SlotId slot : machine.slots.ids()) {
    const Field &field = layout[slot];
    Random random(0, slot.index);
    for (unsigned bit = field.shift; bit < field.shift + field.width; ++bit) {
      auto weight = uint32_t(random.below(uint64_t(1) << 32));
      for (unsigned value = 0; value < 256; ++value)
        weights[field.word * sizeof(Word) + bit / 8][value] += (value >> bit % 8 & 1) * weight;
    }
  }
  // A line cannot be empty, and the initial state need never be sent.
  std::vector<Word> initial = layout.pack(machine.initialState());
  for (size_t line = 0; line < recentLines; ++line)
    llvm::append_range(recent, initial);
}

template <unsigned Words> inline unsigned Router::ownerOf(const Word *state) const {
  uint32_t hash = 0;
  const std::array<uint32_t, 256> *weight = weights.data();
  for (size_t word = 0; word < (Words ? Words : words); ++word)
#pragma GCC unroll 8
    for (unsigned shift = 0; shift < 64; shift += 8)
      hash += (*weight++)[state[word] >> shift & 0xFF];
  return uint64_t((hash ^ hash >> 15) * 0x9E3779B1U) * ranks >> 32;
}

template unsigned Router::ownerOf<0>(const Word *state) const;

template <unsigned Words>
void Router::postAll(const Batch &batch, StateIndex first, bool skipsRecent) {
  size_t count = Words ? Words : words;
  const Word *state = batch.states.data();
  StateIndex source = first;
  for (uint32_t end : batch.ends) {
    for (const Word *last = batch.states.data() + end * count; state != last; state += count) {
      Word hash = 0;
      for (size_t word = 0; word < count; ++word)
        hash = std::rotl((hash ^ state[word]) * 0x9E3779B97F4A7C15, 20);
      Word *line = &recent[(hash & (recentLines - 1)) * count];
      Word difference = 0;
      for (size_t word = 0; word < count; ++word)
        difference |= std::exchange(line[word], state[word]) ^ state[word];
      if (difference == 0 && skipsRecent)
        continue;
      unsigned owner = ownerOf<Words>(state);
      for (size_t word = 0; word < count; ++word)
        outgoing[owner].push_back(state[word]);
      if (sendsSources)
        sources[owner].push_back(source);
      ++posted;
    }
    ++source;
  }
}

void Router::post(const Batch &batch, StateIndex first, bool skipsRecent) {
  withWordCount(words, [&](auto known) { postAll<known>(batch, first, skipsRecent); });
}

bool Router::isFull() const { return posted * words >= std::max<size_t>(1 << 16, ranks << 11); }

std::vector<Router::Parcel> Router::deliver(Word flags, Word ownStates) {
  for (auto [message, origins] : llvm::zip(outgoing, sources)) {
    Word count = message.size() / words;
    llvm::append_range(message, origins);
    message.insert(message.end(), {count, flags, ownStates});
    origins.clear();
  }
  posted = 0;
  cluster.exchange(outgoing, incoming);
  std::vector<Parcel> parcels;
  parcels.reserve(ranks);
  for (const Message &message : incoming) {
    const Word *footer = &message[message.size() - 3];
    parcels.push_back(
        {footer[0], message.data(), message.data() + footer[0] * words, footer[1], footer[2]});
  }
  return parcels;
}

} // namespace reknit
