// Sorting that costs little beside even the shortest alignment.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

namespace pairalign {

// By rising `key(item)`, of 32 bits, and equal keys in their order.
template <class T, class Key>
void radix_sort(T* first, T* last, Key key) {
  constexpr int kFew = 48;
  if (last - first <= kFew) {
    for (T* next = first; next != last; ++next) {
      const T item = *next;
      T* place = next;
      for (; place != first && key(item) < key(place[-1]); --place) *place = place[-1];
      *place = item;
    }
    return;
  }
  std::uint32_t varying = 0;
  for (const T* item = first; item != last; ++item) varying |= key(*item) ^ key(*first);
  std::vector<T> unsorted;
  for (int shift = 0; shift < 32; shift += 8) {
    if (!(varying >> shift & 0xFF)) continue;
    const auto digit = [&](T item) { return key(item) >> shift & 0xFF; };
    unsorted.assign(first, last);
    std::uint32_t starts[257] = {};
    for (const T item : unsorted) ++starts[digit(item) + 1];
    std::partial_sum(starts, starts + 256, starts);
    for (const T item : unsorted) first[starts[digit(item)]++] = item;
  }
}

struct Ranked {
  std::uint32_t rank, index;
};

// Highest rank first.
inline void sort_by_rank(Ranked* first, Ranked* last) {
  radix_sort(first, last, [](Ranked item) { return ~item.rank; });
}

}  // namespace pairalign
