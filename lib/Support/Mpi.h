// Messages between the processes that Open MPI's `mpirun` has started.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

namespace reknit {

using Message = std::vector<uint64_t>;

/// Only the thread that connected may use it. Two messages to one rank arrive in order.
class Mpi {
public:
  /// Loads the library only now, so that a run without `mpirun` pays nothing. Throws a Fault if
  /// this build or this machine lacks it.
  static std::unique_ptr<Mpi> connect();
  virtual ~Mpi() = default;

  /// The message must stay as it is until `hasSentAll`.
  virtual void startSending(unsigned to, const Message &message) = 0;
  virtual bool hasSentAll() = 0;
  virtual bool tryReceiving(unsigned from, Message &message) = 0;

  unsigned rank = 0;
  unsigned size = 1;
};

} // namespace reknit
