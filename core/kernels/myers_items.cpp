// The Levenshtein distance of two lists with any number of different items. A strip of rows crosses
// the table at a time, so the places of an item need be known only within that strip.
//
// Recurrence. That of myers.hpp. Outside the band, cells are reached by gaps from inside it, so
// every cost is that of a real path. No overflow: there are only bits. No path, and so no ties.
#include "kernels/myers.hpp"
#include "kernels/prefix_scan.hpp"

PAIRALIGN_BEGIN_LEVEL
namespace pairalign::PAIRALIGN_LEVEL {
namespace {

using Word = std::uint64_t;
constexpr int kWords = 2;
constexpr Index kStrip = 64 * kWords;

class Strips {
 public:
  Strips(WideLetters target, WideLetters query, Index alphabet)
      : target_(target), query_(query), places_(alphabet * kWords), carries_(query.length) {
    std::fill_n(places_.data(), alphabet * kWords, 0);
  }

  // The least cost on the diagonals within `margin` of those between the corners.
  Index cost_within(Index margin, Progress& progress) {
    const Index rows = target_.length, columns = query_.length;
    std::fill_n(carries_.data(), columns, Carry{});
    // `cost` is that of the cell in row `top` and column `first`.
    for (Index top = 0, first = 0, cost = 0;; top += kStrip) {
      const Index height = std::min(kStrip, rows - top);
      const Index past = std::min(top + height + columns - rows + margin, columns);
      cost += rise(first, std::max(first, top - margin));
      first = std::max(first, top - margin);
      const Index above = top + height == rows ? rise(first, past) : 0;
      const Index down = cross(top, height, first, past);
      progress.add_cells("myers items", height * (past - first));
      if (top + height == rows) return cost + above + down;
      cost += height;
    }
  }

 private:
  struct Carry {
    std::uint8_t not_ph, mh;
  };

  // How much the cost goes up along the last row filled.
  Index rise(Index from, Index to) const {
    Index sum = 0;
    for (Index j = from; j < to; ++j) sum += 1 - carries_[j].not_ph - carries_[j].mh;
    return sum;
  }

  // Tells how much the cost goes up down the strip's last column.
  Index cross(Index top, Index height, Index first, Index past) {
    const WideCode *const held = target_.codes + top, *const query = query_.codes;
    Word* const places = places_.data();
    Carry* const carries = carries_.data();
    for (Index k = 0; k < height; ++k) places[held[k] * kWords + k / 64] |= Word{1} << k % 64;
    MyersColumn<Word> words[kWords];
    for (Index j = first; j < past; ++j) {
      MyersCarry<Word> carry{carries[j].not_ph, carries[j].mh};
      const Word* const equal = places + Index{query[j]} * kWords;
      PAIRALIGN_UNROLL for (int w = 0; w < kWords; ++w) {
        carry = words[w].advance(equal[w], carry).carry();
      }
      carries[j] = {static_cast<std::uint8_t>(carry.not_ph), static_cast<std::uint8_t>(carry.mh)};
    }
    for (Index k = 0; k < height; ++k) places[held[k] * kWords + k / 64] = 0;
    Index sum = 0;
    for (int w = 0; w < kWords && 64 * w < height; ++w)
      sum += rise_over(words[w], ~Word{0} >> std::max<Index>(64 * (w + 1) - height, 0));
    return sum;
  }

  const WideLetters target_, query_;
  Buffer<Word> places_;
  Buffer<Carry> carries_;
};

}  // namespace

Index myers_items(WideLetters target, WideLetters query, Index alphabet, Progress& progress) {
  if (target.length > query.length) std::swap(target, query);
  if (!target.length) return query.length;
  Strips strips(target, query, alphabet);
  const Index excess = query.length - target.length, guess = 16 + target.length / 128;
  const Index cost = strips.cost_within(guess, progress);
  // A path that leaves a band goes margin + 1 diagonals out and back, and so costs no less than
  // this.
  const Index margin = (cost - excess - 1) / 2;
  return margin <= guess ? cost : strips.cost_within(margin, progress);
}

}  // namespace pairalign::PAIRALIGN_LEVEL
PAIRALIGN_END_LEVEL
