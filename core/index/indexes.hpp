// The indexes of some targets, each made when it has been asked for enough. Threads may share it.
#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <mutex>

#include "index/word_index.hpp"

namespace pairalign {

// A target is known by its address, so its letters must outlive this and never change.
class Indexes {
 public:
  // Adds `cycles` to the time that this target's full tables would have taken so far. Once an
  // index would be a small part of that, returns it.
  const WordIndex* ask(Letters target, double cycles, Progress& progress);

  // From now on, any target that is asked for is worth an index.
  void expect_many_queries() { has_many_queries_ = true; }

  std::size_t bytes();

 private:
  struct Entry {
    std::mutex mutex;  // Held while the index is made.
    double cycles = 0;
    std::unique_ptr<WordIndex> index;
  };

  std::mutex mutex_;
  std::map<std::pair<const Code*, Index>, Entry> entries_;
  std::size_t bytes_ = 0;
  std::atomic<bool> has_many_queries_ = false;
};

}  // namespace pairalign
