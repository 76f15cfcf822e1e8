// Checks properties on threads of their own, and keeps the results until the next edit.
#pragma once

#include "Server/Workspace.h"

#include "llvm/Support/thread.h"

#include <list>

namespace reknit::server {

class Checks {
public:
  /// `changed` is called from a check's thread with the path, once there is a new result.
  Checks(Connection &connection, std::function<void(const std::string &)> changed)
      : connection(connection), changed(std::move(changed)) {}
  Checks(const Checks &) = delete;
  Checks &operator=(const Checks &) = delete;
  ~Checks();

  /// Checks what the property whose name is at `position` makes, and then answers the request `id`.
  void start(const Json &id, const Workspace &workspace, const std::string &path,
             const Json &position);
  void cancel(const Json &id);
  /// Cancels every check, and forgets the results.
  void clear();

  Json lenses(const Workspace &workspace, const std::string &path);
  /// One for each property that failed.
  Json diagnostics(const std::string &path);

private:
  struct Outcome {
    std::string title;
    Json diagnostic;
  };

  struct Job {
    Json id;
    Budget budget;
    std::atomic<bool> isOver = false;
    llvm::thread thread;
  };

  void run(Job &job, const Workspace &workspace, const std::string &path, const Json &position);

  Connection &connection;
  std::function<void(const std::string &)> changed;
  std::list<Job> jobs;
  std::mutex mutex;
  /// By path and offset.
  std::map<std::pair<std::string, uint32_t>, Outcome> outcomes;
};

} // namespace reknit::server
