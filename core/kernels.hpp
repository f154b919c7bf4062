// What each vector level offers. Everything outside kernels/ is compiled once, for the baseline.
#pragma once

#include <cstring>
#include <limits>
#include <memory>
#include <optional>
#include <vector>

#include "outlook.hpp"
#include "problem.hpp"
#include "walk.hpp"
#include "watch.hpp"

namespace pairalign {

// Up to `height` rows of the table, which move right across the working row of a Tiler.
class Strip {
 public:
  virtual ~Strip() = default;

  // Takes the `rows` rows below row `top`. left[0..rows] is the column to start from.
  virtual void begin(Index top, int rows, const Score* left) = 0;
  // Fills the columns after `from` up to `to`, and there replaces the working row with its last.
  virtual void sweep(Index from, Index to) = 0;
  // Fills the same columns, but keeps every cell for `walk` and leaves the working row alone.
  virtual void record(Index from, Index to) = 0;
  virtual void walk(Walk& walk) const = 0;
  // The column reached, to come back to.
  virtual std::vector<char> bookmark() const = 0;
  virtual void resume(const std::vector<char>& bookmark) = 0;
  // For each row: in local mode its best score so far; otherwise the score in the column reached,
  // less the score above it.
  virtual void summarise(Score* rows) const = 0;
};

// One working row of the table, in a kernel's own form, and the strips that advance it.
class Tiler {
 public:
  virtual ~Tiler() = default;

  const char* name = "";
  int height = 0;
  Score ceiling = std::numeric_limits<Score>::max();  // A local score above this may be wrong.

  virtual std::unique_ptr<Strip> make_strip() = 0;
  // Sets columns from + 1 to from + count, with no deletion under way. best[0] is column `from`.
  virtual void set(Index from, Index count, const Score* best) = 0;
  // The score at column `to` less that at column `from`.
  virtual Score rise(Index from, Index to) const = 0;
  // The best score of a deletion into the cell below `column`, less the score at `column`.
  virtual Score deletion(Index column, int piece) const = 0;
  // Copies out, and back, columns `from` to `to`.
  virtual std::vector<char> save(Index from, Index to) const = 0;
  virtual void load(Index from, Index to, const std::vector<char>& saved) = 0;
};

// Pairs for the lanes of one vector, as the kernels see them, with room for their results.
struct LaneGroup {
  int count = 0;
  Letters targets[kWidestVector], queries[kWidestVector];
  bool same_query = false;
  int alphabet = 0;
  // Only cells with lowest <= j - i <= highest are filled.
  Index lowest = std::numeric_limits<std::int32_t>::min();
  Index highest = std::numeric_limits<std::int32_t>::max();
  Path* paths[kWidestVector];  // A lane that overflows gets the score kOverflow.
};
constexpr Score kOverflow = kRejected - 1;
constexpr int kLaneAlphabet = 31;  // The most letters of a matrix that lanes can look up.

// Memory that the groups of one batch share.
struct LaneScratch {
  Buffer<char> letters, rows, trace;
};

using MakeTiler = std::unique_ptr<Tiler>(const Scheme&, const Pair&);
// Null if cells of `bits` bits are too narrow for the scheme.
using MakeSizedTiler = std::unique_ptr<Tiler>(const Scheme&, const Pair&, int bits);
// Nothing if it gave up.
using RunWavefronts = std::optional<Path>(const Scheme&, const Options&, const Pair&, bool trace,
                                          const Patience&, Watch&);
using RunLanes = void(const Scheme&, const Options&, LaneGroup&, int bits, bool trace, LaneScratch&,
                      Watch&);

struct Level {
  const char* name;
  int vector_bytes;
  MakeSizedTiler* differences;
  MakeSizedTiler* local;
  MakeTiler* bit_vectors;
  RunWavefronts* wavefronts;
  RunLanes* lanes;
  Encode* encode;
};

// The levels that this CPU can run, narrowest first.
const std::vector<Level>& levels();

// A level's kernels, each defined in a file of kernels/.
#define PAIRALIGN_DECLARE_KERNELS(level) \
  namespace level {                      \
  MakeSizedTiler differences, local;     \
  MakeTiler bit_vectors;                 \
  RunWavefronts wavefronts;              \
  RunLanes lanes;                        \
  Encode encode;                         \
  }

PAIRALIGN_DECLARE_KERNELS(baseline)
PAIRALIGN_DECLARE_KERNELS(avx2)
PAIRALIGN_DECLARE_KERNELS(avx512)

}  // namespace pairalign
