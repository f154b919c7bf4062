// The indexes of some targets, each made when it has been asked for enough. Threads may share it.
#pragma once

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
};

}  // namespace pairalign
