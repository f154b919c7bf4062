// What the kernel of words takes.
#pragma once

#include <optional>

#include "model/traceback.hpp"
#include "runtime/progress.hpp"

namespace pairalign {

constexpr Index kLettersPerWord = 64, kMostWords = 4;
constexpr Index kBytesPerRecordedWord = 24;

constexpr Index words_for(Index letters) {
  return (letters + kLettersPerWord - 1) / kLettersPerWord;
}

// Whether the target goes in the words, and not the query: whichever fits and takes fewer steps.
constexpr bool words_hold_target(Index rows, Index columns) {
  if (std::max(words_for(rows), words_for(columns)) > kMostWords) return rows < columns;
  return words_for(rows) * columns <= words_for(columns) * rows;
}

// For unit costs, a plain boundary other than local, and a shorter side of 1 to kMostWords words.
using RunMyersWords = Path(const ScaledScoring&, const Options&, const Pair&, bool trace,
                           Progress&);

// For unit costs in global mode, with no empty sequence and lengths that differ by at most
// kBandDiagonals. There is no answer unless the distance is about as small as that. If it is
// a little larger, `edits` gets those of the best alignment in the band.
constexpr Index kBandDiagonals = 56;
using RunMyersBand = std::optional<Path>(const ScaledScoring&, const Options&, const Pair&,
                                         bool trace, std::optional<Index>& edits, Progress&);

// The edits of some global alignment, usually a best one. Nothing if a gap is too long to follow.
// With fewer `columns` than the pair has, it aligns only those, and ends in any row.
using RunMyersBound = std::optional<Index>(const Pair&, Index columns, Progress&);

}  // namespace pairalign
