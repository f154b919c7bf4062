// Counts the cells that each kernel fills, and calls out now and then for progress and Ctrl-C.
#pragma once

#include <chrono>
#include <functional>
#include <utility>
#include <vector>

#include "model/types.hpp"

namespace pairalign {

class Progress {
 public:
  // `report(done, total)` may throw, which ends the work. Only the calling thread uses a Progress.
  explicit Progress(std::function<void(double, double)> report = nullptr)
      : report_(std::move(report)) {}

  // How many threads one pair may use. It can change with each report, as others come free.
  int threads() const { return threads_; }
  void set_threads(int threads) { threads_ = threads; }

  // Announces that about `cells` are still to come. Very long work is reported before it starts.
  void expect(double cells) {
    total_ = done_ + cells;
    if (report_ && cells > kLongWork) report_(done_, total_);
  }

  // `kernel` must be a string that lives for ever.
  void add_cells(const char* kernel, Index cells) {
    if (!report_) return;
    if (alias_) kernel = alias_;
    auto entry = tally_.begin();
    while (entry != tally_.end() && entry->first != kernel) ++entry;
    if (entry == tally_.end()) entry = tally_.emplace(entry, kernel, 0);
    entry->second += cells;
    done_ += static_cast<double>(cells);
    if (done_ >= next_look_ || ++calls_ % kCallsPerLook == 0) poll();
  }

  // Counts every kernel's cells under this name, unless it is null. It gives the name until now.
  const char* count_as(const char* alias) { return std::exchange(alias_, alias); }

  // Polls if it is time to. Long work that fills no cells calls this itself.
  void poll() {
    if (!report_) return;
    next_look_ = done_ + kCellsPerLook;
    const auto now = Clock::now();
    if (last_poll_ == Clock::time_point{}) last_poll_ = now;
    if (now - last_poll_ < kInterval) return;
    last_poll_ = now;
    report_(done_, std::max(total_, done_));
  }

  const std::vector<std::pair<const char*, Index>>& tally() const { return tally_; }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr double kLongWork = 1e11, kCellsPerLook = 1e6;
  static constexpr unsigned kCallsPerLook = 256;
  static constexpr std::chrono::milliseconds kInterval{50};

  std::function<void(double, double)> report_;
  std::vector<std::pair<const char*, Index>> tally_;
  const char* alias_ = nullptr;
  double done_ = 0, total_ = 0, next_look_ = kCellsPerLook;
  unsigned calls_ = 0;
  int threads_ = 1;
  Clock::time_point last_poll_{};
};

}  // namespace pairalign
