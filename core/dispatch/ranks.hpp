// Sorting that costs little beside even the shortest alignment.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

namespace pairalign {

struct Ranked {
  std::uint32_t rank, index;
};

// Highest rank first, and equal ranks in their order.
inline void sort_by_rank(Ranked* first, Ranked* last) {
  std::uint32_t varying = 0;
  for (const Ranked* item = first; item != last; ++item) varying |= item->rank ^ first->rank;
  std::vector<Ranked> unsorted;
  for (int shift = 0; shift < 32; shift += 8) {
    if (!(varying >> shift & 0xFF)) continue;
    const auto digit = [shift](Ranked item) { return ~item.rank >> shift & 0xFF; };
    unsorted.assign(first, last);
    std::uint32_t starts[257] = {};
    for (const Ranked item : unsorted) ++starts[digit(item) + 1];
    std::partial_sum(starts, starts + 256, starts);
    for (const Ranked item : unsorted) first[starts[digit(item)]++] = item;
  }
}

}  // namespace pairalign
