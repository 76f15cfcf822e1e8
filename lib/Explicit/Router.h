// Sends packed states to the ranks that own them.
#pragma once

#include "Explicit/Expander.h"
#include "Support/Cluster.h"

namespace reknit {

/// A state belongs to a rank by a hash of its slots' values, so it stays when the layout widens.
class Router {
public:
  /// What came from one rank.
  struct Parcel {
    size_t count;
    const Word *states;
    /// For each state, the sender's number of the state that it was found from.
    const Word *sources;
    Word flags;
    Word statesOfSender;
  };

  Router(const Machine &machine, const Layout &layout, Cluster &cluster, bool sendsSources);

  unsigned ownerOf(const Word *state) const { return ownerOf<0>(state); }
  /// `first` is the number of the batch's first source, and the others follow it. With
  /// `skipsRecent`, it leaves out states that it remembers having sent.
  void post(const Batch &batch, StateIndex first, bool skipsRecent);
  /// Whether enough is posted to be worth a delivery.
  bool isFull() const;
  /// All ranks call it together. The parcels are by rank, and last until the next call.
  std::vector<Parcel> deliver(Word flags, Word ownStates);

private:
  template <unsigned Words> unsigned ownerOf(const Word *state) const;
  template <unsigned Words> void postAll(const Batch &batch, StateIndex first, bool skipsRecent);

  Cluster &cluster;
  unsigned ranks;
  unsigned words;
  bool sendsSources;
  /// For each byte of a state and each of its values, what it adds to the hash.
  std::vector<std::array<uint32_t, 256>> weights;
  std::vector<Word> recent;
  size_t recentLines;
  size_t posted = 0;
  std::vector<Message> outgoing;
  std::vector<Message> sources;
  std::vector<Message> incoming;
};

} // namespace reknit
