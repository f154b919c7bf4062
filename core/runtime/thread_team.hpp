// Helper threads for one long pair. They live as long as that one alignment, so a fork between
// calls finds none, and they spin briefly between jobs, which come faster than threads wake.
#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace pairalign {

class ThreadTeam {
 public:
  // Takes the thread's number, and a flag that tells it to give up. Only thread 0 may throw.
  using Job = std::function<void(int, const std::atomic<bool>&)>;

  ~ThreadTeam();

  // Runs the job here as thread 0, and on up to `threads` - 1 helpers. A helper that is late, or
  // could not be started, skips it, so the threads must share out the work among themselves.
  void run(int threads, const Job& job);

 private:
  void serve(int thread);
  void close_job();

  std::vector<std::thread> helpers_;
  std::mutex mutex_;
  std::condition_variable posted_;
  const Job* job_ = nullptr;
  int wanted_ = 0;
  std::atomic<int> busy_{0};
  std::atomic<unsigned> round_{0};
  std::atomic<bool> stop_{false};
};

}  // namespace pairalign
