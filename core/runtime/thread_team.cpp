#include "runtime/thread_team.hpp"

#include <chrono>
#include <system_error>

namespace pairalign {

ThreadTeam::~ThreadTeam() {
  {
    const std::lock_guard lock(mutex_);
    stop_ = true;
    ++round_;
  }
  posted_.notify_all();
  for (auto& helper : helpers_) helper.join();
}

void ThreadTeam::run(int threads, const Job& job) {
  try {
    for (int thread = static_cast<int>(helpers_.size()) + 1; thread < threads; ++thread) {
      helpers_.emplace_back([this, thread] { serve(thread); });
    }
  } catch (const std::system_error&) {
    // The threads that did start do the work.
  }
  {
    const std::lock_guard lock(mutex_);
    job_ = &job, wanted_ = threads;
    ++round_;
  }
  posted_.notify_all();
  try {
    job(0, stop_);
  } catch (...) {
    stop_ = true;
    close_job();
    throw;
  }
  close_job();
}

void ThreadTeam::close_job() {
  {
    const std::lock_guard lock(mutex_);
    job_ = nullptr;
  }
  while (busy_ > 0) std::this_thread::yield();
}

void ThreadTeam::serve(int thread) {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::microseconds kAwake{300};
  for (unsigned seen = 0; !stop_;) {
    for (const auto deadline = Clock::now() + kAwake; round_ == seen && Clock::now() < deadline;) {
      std::this_thread::yield();
    }
    std::unique_lock lock(mutex_);
    posted_.wait(lock, [&] { return round_ != seen; });
    seen = round_;
    if (!job_ || thread >= wanted_) continue;
    const Job& job = *job_;
    ++busy_;
    lock.unlock();
    job(thread, stop_);
    --busy_;
  }
}

}  // namespace pairalign
