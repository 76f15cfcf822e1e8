#include "Support/Cluster.h"

#include "Support/Wire.h"

#include "llvm/Support/xxhash.h"

#include <filesystem>
#include <thread>
#include <unistd.h>

namespace reknit {
namespace {

using Clock = std::chrono::steady_clock;
using namespace std::chrono_literals;

constexpr uint64_t dismissal = UINT64_MAX;

/// What a rank says at the roll call.
struct Presence {
  bool isReady = false;
  std::string excuse;
  std::vector<uint64_t> texts;

  template <class Archive> void serialize(Archive &archive) { archive(isReady, excuse, texts); }
};

unsigned numberIn(const char *variable) {
  unsigned number = 1;
  const char *text = std::getenv(variable);
  return text && !llvm::StringRef(text).getAsInteger(10, number) ? std::max(number, 1U) : 1;
}

/// `mpirun` then ends the other ranks.
[[noreturn]] void abandon(const std::string &why) {
  std::fputs(fmt::format("error: {}, so there is no result [lost-rank]\n", why).c_str(), stderr);
  _exit(2);
}

} // namespace

std::unique_ptr<Cluster> Cluster::join(llvm::ArrayRef<const char *> arguments, Budget &budget) {
  const char *setting = std::getenv("REKNIT_CLUSTER");
  if (numberIn("OMPI_COMM_WORLD_SIZE") == 1 || (setting && llvm::StringRef(setting) == "off"))
    return nullptr;
  auto cluster = std::make_unique<Cluster>(Mpi::connect(), budget);
  std::error_code error;
  std::vector<std::string> call(arguments.begin(), arguments.end());
  call.push_back(std::filesystem::current_path(error));
  Message own = pack(call);
  cluster->isUnanimous = llvm::all_of(cluster->gatherEverywhere(own),
                                      [&](const Message &other) { return other == own; });
  return cluster;
}

void Cluster::divideMachine(bool dividesCores, bool dividesMemory) {
  unsigned neighbours = numberIn("OMPI_COMM_WORLD_LOCAL_SIZE");
  threadsInTask = dividesCores ? std::clamp(std::thread::hardware_concurrency() / neighbours, 1U,
                                            budget.threads)
                               : budget.threads;
  bytesInTask = budget.maxBytes / (dividesMemory ? neighbours : 1);
}

size_t Cluster::addTask(Task task) {
  tasks.push_back(std::move(task));
  return tasks.size() - 1;
}

bool Cluster::assemble(const Sources &sources) {
  hasAssembled = true;
  Presence own{true, {}, {tasks.size(), llvm::xxHash64(REKNIT_VERSION)}};
  for (uint32_t file = 1; file <= sources.count(); ++file)
    own.texts.push_back(llvm::xxHash64(sources.text(file)));
  std::vector<Message> all = gather(pack(own));
  if (!leads()) {
    serve();
    return false;
  }
  for (unsigned other = 1; other < size(); ++other)
    if (auto theirs = unpack<Presence>(all[other]); !theirs.isReady || theirs.texts != own.texts)
      throw Fault(Code::CannotRead, {},
                  theirs.isReady
                      ? fmt::format("rank {} has other files, or another version of Reknit", other)
                      : fmt::format("rank {} could not start: {}", other, theirs.excuse));
  return true;
}

void Cluster::serve() {
  for (Message request;;) {
    await([&] { return mpi->tryReceiving(0, request); });
    uint64_t task = request.back();
    request.pop_back();
    gather(task == dismissal ? Message() : perform(task, request));
    if (task == dismissal)
      return;
  }
}

Message Cluster::perform(size_t task, const Message &request) {
  unsigned threads = std::exchange(budget.threads, threadsInTask);
  uint64_t bytes = std::exchange(budget.maxBytes, bytesInTask);
  Message reply;
  try {
    reply = tasks[task](request);
  } catch (const std::exception &failure) {
    abandon(fmt::format("rank {} has failed ({})", rank(), failure.what()));
  }
  budget.threads = threads;
  budget.maxBytes = bytes;
  return reply;
}

std::vector<Message> Cluster::order(size_t task, const Message &request) {
  Message whole = request;
  whole.push_back(task);
  tellAll(whole);
  return gather(task == dismissal ? Message() : perform(task, request));
}

void Cluster::leave(const std::string &excuse) {
  if (!hasAssembled) {
    gather(pack(Presence{false, excuse}));
    if (!leads())
      serve();
  }
  // The replies show that no rank was lost.
  if (leads())
    order(dismissal, {});
}

void Cluster::tellAll(const Message &message) {
  for (unsigned other = 1; other < size(); ++other)
    mpi->startSending(other, message);
  await([&] { return mpi->hasSentAll(); });
}

/// Only the leader gets anything.
std::vector<Message> Cluster::gather(Message own) {
  if (!leads()) {
    mpi->startSending(0, own);
    await([&] { return mpi->hasSentAll(); });
    return {};
  }
  std::vector<Message> all(size());
  all[0] = std::move(own);
  for (unsigned other = 1; other < size(); ++other)
    await([&] { return mpi->tryReceiving(other, all[other]); });
  return all;
}

void Cluster::exchange(std::vector<Message> &outgoing, std::vector<Message> &incoming) {
  incoming.resize(size());
  for (unsigned step = 1; step < size(); ++step)
    mpi->startSending((rank() + step) % size(), outgoing[(rank() + step) % size()]);
  for (unsigned step = 1; step < size(); ++step) {
    unsigned other = (rank() + size() - step) % size();
    await([&] { return mpi->tryReceiving(other, incoming[other]); });
  }
  await([&] { return mpi->hasSentAll(); });
  incoming[rank()].swap(outgoing[rank()]);
  for (Message &message : outgoing)
    message.clear();
}

std::vector<Message> Cluster::gatherEverywhere(const Message &own) {
  std::vector<Message> outgoing(size(), own);
  std::vector<Message> incoming;
  exchange(outgoing, incoming);
  return incoming;
}

/// MPI's own waiting would keep a core busy for as long as the leader works alone.
void Cluster::await(llvm::function_ref<bool()> isReady) const {
  // Having lost a rank, `mpirun` asks the others to stop, and kills them a second later.
  constexpr auto grace = 700ms;
  Clock::time_point start = Clock::now();
  for (Clock::time_point lastCalm = start; !isReady();) {
    Clock::time_point now = Clock::now();
    if (!Budget::isInterrupted())
      lastCalm = now;
    if (leads() && now - lastCalm > grace)
      abandon("a rank was lost, or did not stop in time");
    if (now - start < 5ms)
      std::this_thread::yield();
    else
      std::this_thread::sleep_for(std::min<Clock::duration>((now - start) / 64, 2ms));
  }
}

} // namespace reknit
