#include "Support/Mpi.h"

#include "Support/Diagnostic.h"

#ifdef REKNIT_MPI_LIBRARY
#define OMPI_SKIP_MPICXX
#include <dlfcn.h>
#include <mpi.h>
#endif

namespace reknit {

#ifdef REKNIT_MPI_LIBRARY

namespace {

/// A call that fails ends all ranks, by MPI's default.
class OpenMpi final : public Mpi {
public:
  explicit OpenMpi(void *library) : library(library) {
    int provided = 0;
    find<decltype(&MPI_Init_thread)>("MPI_Init_thread")(nullptr, nullptr, MPI_THREAD_FUNNELED,
                                                        &provided);
    rank = ask("MPI_Comm_rank");
    size = ask("MPI_Comm_size");
  }
  ~OpenMpi() override { finalize(); }

  void startSending(unsigned to, const Message &message) override {
    if (message.size() > INT32_MAX)
      throw std::length_error("a message is larger than 16 GiB");
    send(message.data(), int(message.size()), word, int(to), 0, world, &requests.emplace_back());
  }

  bool hasSentAll() override {
    int isDone = 0;
    testAll(int(requests.size()), requests.data(), &isDone, MPI_STATUSES_IGNORE);
    if (isDone)
      requests.clear();
    return isDone;
  }

  bool tryReceiving(unsigned from, Message &message) override {
    int hasCome = 0;
    MPI_Status status;
    probe(int(from), 0, world, &hasCome, &status);
    if (!hasCome)
      return false;
    int count = 0;
    countOf(&status, word, &count);
    message.resize(count);
    receive(message.data(), count, word, int(from), 0, world, MPI_STATUS_IGNORE);
    return true;
  }

private:
  template <class Pointer> Pointer find(const char *name) const {
    void *symbol = dlsym(library, name);
    if (!symbol)
      throw Fault(Code::Unsupported, {}, REKNIT_MPI_LIBRARY " is not the library of Open MPI");
    return reinterpret_cast<Pointer>(symbol);
  }

  unsigned ask(const char *question) const {
    int answer = 0;
    find<decltype(&MPI_Comm_rank)>(question)(world, &answer);
    return answer;
  }

  void *library;
  /// The header's constants are the addresses of these symbols.
  MPI_Comm world = find<MPI_Comm>("ompi_mpi_comm_world");
  MPI_Datatype word = find<MPI_Datatype>("ompi_mpi_uint64_t");
  decltype(&MPI_Isend) send = find<decltype(send)>("MPI_Isend");
  decltype(&MPI_Testall) testAll = find<decltype(testAll)>("MPI_Testall");
  decltype(&MPI_Iprobe) probe = find<decltype(probe)>("MPI_Iprobe");
  decltype(&MPI_Get_count) countOf = find<decltype(countOf)>("MPI_Get_count");
  decltype(&MPI_Recv) receive = find<decltype(receive)>("MPI_Recv");
  decltype(&MPI_Finalize) finalize = find<decltype(finalize)>("MPI_Finalize");
  std::vector<MPI_Request> requests;
};

} // namespace

std::unique_ptr<Mpi> Mpi::connect() {
  // Its plug-ins look for its symbols.
  void *library = dlopen(REKNIT_MPI_LIBRARY, RTLD_NOW | RTLD_GLOBAL);
  if (!library)
    throw Fault(Code::Unsupported, {}, fmt::format("cannot load Open MPI: {}", dlerror()));
  return std::make_unique<OpenMpi>(library);
}

#else

std::unique_ptr<Mpi> Mpi::connect() {
  throw Fault(Code::Unsupported, {},
              "this build has no Open MPI, so its ranks cannot share their work; set "
              "REKNIT_CLUSTER=off to let each work alone");
}

#endif

} // namespace reknit
