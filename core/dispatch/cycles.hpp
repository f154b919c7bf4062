// The table of costs by which every kernel is chosen. No figure here can change an answer.
//
// A kernel's time is taken to be a sum of four terms: to start, for each letter of the pair, for
// each line of its outer loop, and for each step of its inner loop. `work_of` counts them, and the
// table has the cycles for each, at a nominal 3 GHz. `python -m benchmarks.rates` measures the
// table and prints it as it stands here; `python -m benchmarks.regret` shows how good the choices
// are.
#pragma once

#include <cmath>

#include "dispatch/choose.hpp"

namespace pairalign {

// For each kernel, the rates for a score and then for a path: with AVX2, which also stands for
// narrower levels, and with AVX-512.
// clang-format off
#define PAIRALIGN_EACH_RATE(X) \
  X(MyersWords,       {420, 5.2, 0, 8.3},         {250, 0, 0, 9.4}, \
                      {520, 0.71, 0, 8.4},        {580, 0.25, 0, 10}) \
  X(MyersBand,        {200, 4.4, 0, 0},           {220, 4.2, 0, 0}, \
                      {500, 5.5, 0, 0},           {450, 5.2, 0, 0}) \
  X(MyersBlocks,      {0, 0, 4.1, 11},            {0, 0, 0, 21}, \
                      {4400, 0, 5.1, 15},         {3200, 0, 0, 26}) \
  X(MyersTiles,       {2500, 13, 0, 18},          {2000, 11, 510, 14}, \
                      {3200, 11, 0, 20},          {3600, 9.7, 0, 16}) \
  X(LinearTiles,      {1500, 0, 0, 22},           {1800, 2.1, 0, 23}, \
                      {2100, 10, 0, 15},          {1200, 14, 0, 15}) \
  X(AffineTiles,      {2400, 4.2, 0, 18},         {1300, 0.12, 0, 40}, \
                      {1800, 24, 0, 13},          {0, 22, 0, 28}) \
  X(MatrixTiles,      {6600, 15, 4300, 24},       {6200, 12, 0, 85}, \
                      {6600, 73, 1400, 26},       {4200, 55, 0, 57}) \
  X(LocalTiles,       {2600, 14, 0, 16},          {2100, 11, 0, 31}, \
                      {6600, 13, 0, 16},          {7000, 15, 0, 23}) \
  X(LocalMatrixTiles, {4900, 20, 2700, 25},       {5700, 22, 2400, 40}, \
                      {18000, 44, 0, 30},         {24000, 46, 0, 36}) \
  X(ByteStripes,      {850, 1.9, 13, 2.3},        {620, 1.8, 25, 4.8}, \
                      {1700, 1.9, 13, 2.8},       {1300, 1.6, 26, 5.6}) \
  X(Stripes,          {780, 4.7, 45, 2.6},        {580, 4.2, 60, 5.5}, \
                      {2900, 11, 28, 6.3},        {2700, 10, 39, 14}) \
  X(Wavefronts,       {410, 4.2, 150, 2},         {300, 4, 170, 2.5}, \
                      {430, 4.6, 190, 1.8},       {750, 5.4, 180, 2.7}) \
  X(SmallWavefronts,  {27, 0.55, 80, 1.1},        {35, 0.52, 81, 1.2}, \
                      {55, 0.61, 120, 1.1},       {56, 0.61, 120, 1}) \
  X(Anchors,          {28000, 22, 0, 0},          {27000, 22, 0, 0}, \
                      {53000, 39, 0, 0},          {44000, 42, 0, 0}) \
  X(MyersLanes,       {2300, 10, 0, 7.7},         {4100, 22, 0, 11}, \
                      {2400, 11, 74, 8},          {5000, 27, 150, 17}) \
  X(Lanes,            {2300, 10, 0.46, 2},        {4200, 7.1, 30, 4.3}, \
                      {4200, 2, 52, 6},           {6000, 91, 40, 8.5}) \
  X(LocalLanes,       {2600, 11, 0, 3.2},         {4400, 22, 0.16, 6.2}, \
                      {4800, 0, 0, 8.2},          {8300, 35, 0, 11}) \
  X(MatrixLanes,      {4300, 0, 120, 6.8},        {7700, 0, 210, 13}, \
                      {11000, 95, 67, 9.1},       {16000, 360, 0, 15}) \
  X(MyersGrid,        {730, 4.2, 0, 6.6},         {940, 2.3, 0, 9.7}, \
                      {},                         {}) \
  X(SearchLanes,      {650, 46, 0.84, 2.1},       {1300, 90, 0, 4.6}, \
                      {},                         {})
// clang-format on

#define PAIRALIGN_NAME(name, ...) k##name,
enum class Kernel { PAIRALIGN_EACH_RATE(PAIRALIGN_NAME) };
#undef PAIRALIGN_NAME

struct Terms {
  double start, letters, lines, steps;
};
#define PAIRALIGN_RATES(name, ...) {__VA_ARGS__},
constexpr Terms kRates[][4] = {PAIRALIGN_EACH_RATE(PAIRALIGN_RATES)};
#undef PAIRALIGN_RATES

// A table, or for lanes the largest of a group.
struct Extent {
  Index rows, columns;
  // The diagonals that are filled. For wavefronts the cost that they reach, and for a grid
  // the number of queries.
  Index band = std::numeric_limits<std::int32_t>::max();
};

// The times of the kernels under one scoring, for scores or for paths.
class Cycles {
 public:
  Cycles(const Aligner& aligner, const ScaledScoring& scoring, bool trace)
      : scoring_(scoring),
        boundary_(aligner.options.boundary),
        bytes_(aligner.level.vector_bytes),
        trace_(trace),
        is_myers_(scoring.is_unit() && !boundary_.is_local()) {}

  [[gnu::always_inline]] double operator()(Kernel kernel, Extent extent) const {
    const Terms rate = rate_of(kernel), work = work_of(kernel, extent);
    return rate.start + rate.letters * work.letters + rate.lines * work.lines +
           rate.steps * work.steps;
  }

  // The kernel of each family that takes this scoring.
  Kernel tiles() const {
    if (is_myers_) return Kernel::kMyersTiles;
    if (boundary_.starts_anywhere || boundary_.ends_anywhere)
      return scoring_.has_matrix() ? Kernel::kLocalMatrixTiles : Kernel::kLocalTiles;
    if (scoring_.has_matrix()) return Kernel::kMatrixTiles;
    return scoring_.is_linear() ? Kernel::kLinearTiles : Kernel::kAffineTiles;
  }
  Kernel lanes(bool same_query = false) const {
    if (is_myers_) return Kernel::kMyersLanes;
    if (scoring_.has_matrix() && !same_query) return Kernel::kMatrixLanes;
    return boundary_.is_local() ? Kernel::kLocalLanes : Kernel::kLanes;
  }

  // A pair's share of a full group.
  double in_lanes(Extent extent) const { return (*this)(lanes(), extent) * 2 / bytes_; }

  // The rows in a strip of tiles.
  Index strip_height(Kernel kernel) const {
    if (kernel == Kernel::kMyersTiles) return bytes_ == 16 ? 256 : 512;
    if (kernel == Kernel::kLocalTiles || kernel == Kernel::kLocalMatrixTiles) return 2 * bytes_;
    return (kernel == Kernel::kLinearTiles && bytes_ < 64 ? 8 : 4) * bytes_;
  }

  // The cost that wavefronts reach in `cycles`, plus `per_cost` for each unit of it, if they fill
  // `share` of their cells.
  Score cost_reached(Kernel kernel, Extent extent, double cycles, double share = 1,
                     double per_cost = 0) const {
    const Terms rate = rate_of(kernel);
    const double per_cell = std::max(rate.steps, 0.1) * gap_weight();
    // Reaching cost s takes a * s^2 + b * s.
    const double a = share * per_cell / real(scoring_.costs.gaps[0].extend);
    const double b = rate.lines + per_cell * real(free_starts(extent)) - per_cost;
    const double left = cycles - rate.start - rate.letters * real(extent.rows + extent.columns);
    auto cost = static_cast<Score>((std::sqrt(b * b + 4 * a * std::max(left, 0.)) - b) / (2 * a));
    for (auto free = scoring_.costs.impossible; free && __builtin_ctzll(free) <= cost;
         free &= free - 1)
      ++cost;
    return cost;
  }

  [[gnu::always_inline]] Terms work_of(Kernel kernel, Extent extent) const {
    const auto [rows, columns, band] = extent;
    const auto work = [letters = real(rows + columns)](Index lines, double steps_in_each) {
      return Terms{1, letters, real(lines), real(lines) * steps_in_each};
    };
    const auto over = [](Index count, Index power_of_two) {
      return (count + power_of_two - 1) >> __builtin_ctzll(power_of_two);
    };
    switch (kernel) {
      case Kernel::kMyersWords:
        return words_hold_target(rows, columns) ? work(columns, real(words_for(rows)))
                                                : work(rows, real(words_for(columns)));
      case Kernel::kMyersBand:
      case Kernel::kAnchors:
        return work(0, 0);
      case Kernel::kMyersBlocks:  // The band narrows to nothing: on average it is half as wide.
        return work(rows + columns, real(over(band / (4 * kBlockSide) + 1, bytes_ / 8)));
      case Kernel::kWavefronts:
      case Kernel::kSmallWavefronts:
        return work(
            band - __builtin_popcountll(scoring_.costs.impossible << std::max<Index>(63 - band, 0)),
            gap_weight() * real(band / scoring_.costs.gaps[0].extend + free_starts(extent)));
      case Kernel::kByteStripes:
      case Kernel::kStripes: {  // Each letter of a matrix needs a line of scores.
        const bool by_target = stripes_target(scoring_, rows, columns);
        return work((by_target ? columns : rows) + scoring_.letters / 2,
                    real(over(by_target ? rows : columns,
                              kernel == Kernel::kStripes ? bytes_ / 2 : bytes_)));
      }
      case Kernel::kMyersLanes:
        return work(columns, real(over(std::min(rows, band + kRowsPerLaneWord), kRowsPerLaneWord)));
      case Kernel::kMyersGrid: {  // A free end is sought row by row.
        const Index words = over(rows, kRowsPerLaneWord),
                    reading = boundary_.free_ends.target_end ? 8 : 1;
        return {1, real(rows), real(band * words * reading), real(band * words * columns)};
      }
      case Kernel::kLanes:
      case Kernel::kLocalLanes:
      case Kernel::kMatrixLanes:
      case Kernel::kSearchLanes:
        return work(rows, real(scoring_.pieces * std::min(columns, band)));
      default: {  // A strip starts and ends on a slant, and a traceback fills a square of it again.
        const Index height = strip_height(kernel), strips = over(rows, height);
        const Index slant = kernel == Kernel::kMyersTiles ? 16 : std::min(rows, height) / 4;
        const Index again =
            trace_ && (strips > 1 || !boundary_.is_global()) ? 2 * std::min(rows, columns) : 0;
        const Index steps = strips * (std::min(columns, band + height) + slant) + again;
        return {1, real(rows + columns), real(strips), gap_weight() * real(steps)};
      }
    }
  }

 private:
  static double real(Index count) { return static_cast<double>(count); }
  Terms rate_of(Kernel kernel) const {
    return kRates[static_cast<int>(kernel)][2 * trace_ + (bytes_ == 64)];
  }
  double gap_weight() const { return scoring_.pieces == 2 ? 1.5 : 1; }
  // The diagonals, beyond those of a global table, on which a path may start.
  Index free_starts(Extent extent) const {
    return boundary_.free_ends.target_start * std::max<Index>(extent.rows - extent.columns, 0);
  }

  const ScaledScoring& scoring_;
  const Boundary& boundary_;
  const int bytes_;
  const bool trace_, is_myers_;
};

}  // namespace pairalign
