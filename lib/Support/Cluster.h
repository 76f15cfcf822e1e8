// Processes that share one command. The first rank leads: it runs the command as a single process
// would, and orders tasks that all ranks then do together. The others only serve.
#pragma once

#include "Support/Budget.h"
#include "Support/Mpi.h"
#include "Support/Source.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/STLExtras.h"

namespace reknit {

/// If a rank is lost or a task throws, the program ends with an error and without results.
class Cluster {
public:
  using Task = std::function<Message(const Message &)>;

  /// Null unless `mpirun` has started several ranks.
  static std::unique_ptr<Cluster> join(llvm::ArrayRef<const char *> arguments, Budget &budget);
  Cluster(std::unique_ptr<Mpi> mpi, Budget &budget) : mpi(std::move(mpi)), budget(budget) {}

  unsigned rank() const { return mpi->rank; }
  unsigned size() const { return mpi->size; }
  bool leads() const { return rank() == 0; }
  /// Ranks with different arguments or folders share nothing.
  bool hasOneCommand() const { return isUnanimous; }
  /// Leaves a task only its part of the machine's cores and memory, where the user has set no
  /// limit.
  void divideMachine(bool dividesCores, bool dividesMemory);

  /// Every rank adds the same tasks in the same order, and then assembles.
  size_t addTask(Task task);
  /// Returns true on the leader, or throws a Fault if a rank is not ready or has read other
  /// texts. The others serve, and return false when the leader leaves.
  bool assemble(const Sources &sources);
  /// Runs a task on every rank, the leader too, and gives the replies by rank.
  std::vector<Message> order(size_t task, const Message &request);
  /// The last call on every rank. One that has not assembled says why.
  void leave(const std::string &excuse);

  /// Within a task, all ranks make the same calls of these. Messages are by rank, and `outgoing`
  /// is left empty.
  void exchange(std::vector<Message> &outgoing, std::vector<Message> &incoming);
  std::vector<Message> gatherEverywhere(const Message &own);

private:
  void serve();
  Message perform(size_t task, const Message &request);
  void tellAll(const Message &message);
  std::vector<Message> gather(Message own);
  void await(llvm::function_ref<bool()> isReady) const;

  std::unique_ptr<Mpi> mpi;
  Budget &budget;
  std::vector<Task> tasks;
  unsigned threadsInTask = 1;
  uint64_t bytesInTask = UINT64_MAX;
  bool isUnanimous = false;
  bool hasAssembled = false;
};

} // namespace reknit
