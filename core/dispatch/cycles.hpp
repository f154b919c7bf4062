// The table of costs by which every kernel is chosen. No figure here can change an answer.
//
// A kernel's time is taken to be a sum of four terms: to start, for each letter of the pair, for
// each line of its outer loop, and for each step of its inner loop. `work_of` counts them, and the
// table has the cycles for each, at a nominal 3 GHz. `python -m benchmarks.rates` measures the
// table and rewrites it here; `python -m benchmarks.regret` shows how good the choices
// are.
#pragma once

#include <cmath>

#include "dispatch/choose.hpp"

namespace pairalign {

// For each kernel, the rates for a score and then for a path: with AVX2, which also stands for
// narrower levels, and with AVX-512.
// clang-format off
#define PAIRALIGN_EACH_RATE(X) \
  X(MyersWords,        {24, 3, 0, 6.7},            {190, 1, 0, 9.1}, \
                       {290, 2.2, 0, 7.7},         {300, 0.89, 0, 9.8}) \
  X(MyersBand,         {160, 4.5, 0, 0},           {220, 4.5, 0, 0}, \
                       {290, 5.5, 0, 0},           {320, 5.4, 0, 0}) \
  X(MyersBlocks,       {0, 0, 8.9, 12},            {0, 0, 0, 20}, \
                       {0, 0, 12, 17},             {0, 0, 0, 25}) \
  X(MyersTiles,        {2000, 12, 0, 32},          {440, 9, 2000, 15}, \
                       {2100, 13, 0, 30},          {2500, 13, 100, 16}) \
  X(LinearTiles,       {4400, 5.1, 0, 41},         {4000, 8, 760, 23}, \
                       {4400, 5.9, 0, 41},         {5200, 12, 0, 24}) \
  X(AffineTiles,       {3000, 9.7, 340, 25},       {4600, 5.6, 750, 41}, \
                       {3800, 14, 0, 27},          {4000, 7.4, 1400, 39}) \
  X(MatrixTiles,       {6400, 14, 3500, 27},       {7800, 6.8, 10000, 43}, \
                       {13000, 30, 1600, 35},      {16000, 6.2, 11000, 52}) \
  X(LocalTiles,        {2600, 11, 270, 23},        {2700, 8.3, 710, 30}, \
                       {5500, 10, 530, 25},        {6100, 15, 0, 33}) \
  X(LocalMatrixTiles,  {5700, 14, 2600, 31},       {5100, 10, 4800, 33}, \
                       {15000, 57, 87, 37},        {20000, 35, 1500, 47}) \
  X(ByteStripes,       {360, 1.5, 24, 3.7},        {320, 1.8, 36, 3}, \
                       {990, 1.1, 24, 4.1},        {990, 1.4, 36, 3.6}) \
  X(Stripes,           {610, 4, 42, 4.5},          {570, 3.6, 61, 4.4}, \
                       {1600, 8.6, 7.8, 7.6},      {1600, 11, 20, 11}) \
  X(LocalStripes,      {600, 1.7, 42, 4.2},        {280, 3.3, 63, 3.1}, \
                       {1500, 0, 48, 4.4},         {510, 0, 66, 7.1}) \
  X(MatrixByteStripes, {850, 2.3, 46, 3},          {760, 3.1, 51, 2.3}, \
                       {1700, 2.8, 44, 3.5},       {1500, 1.3, 68, 2.1}) \
  X(MatrixStripes,     {1200, 4.2, 48, 4.4},       {1200, 4.9, 70, 3.8}, \
                       {1400, 18, 25, 7.2},        {2200, 16, 60, 10}) \
  X(LinearWavefronts,  {720, 0.15, 130, 3.3},      {720, 0.16, 120, 3.4}, \
                       {730, 0.21, 240, 2.9},      {730, 0.19, 230, 3.2}) \
  X(Wavefronts,        {1100, 0.15, 120, 2.8},     {1200, 0.11, 120, 3.5}, \
                       {1300, 0.19, 140, 2.9},     {1100, 0.17, 140, 3.5}) \
  X(SmallWavefronts,   {0, 0.25, 74, 3.2},         {0, 0.16, 84, 3.5}, \
                       {0, 0.23, 230, 0.98},       {0, 0.26, 190, 3}) \
  X(Anchors,           {22000, 14, 860, 820},      {20000, 14, 810, 1500}, \
                       {19000, 18, 640, 14000},    {18000, 18, 680, 11000}) \
  X(MyersLanes,        {2000, 5.7, 0, 12},         {3400, 16, 0, 10}, \
                       {2400, 6.9, 79, 13},        {4000, 18, 150, 13}) \
  X(Lanes,             {1700, 0, 2.4, 2.2},        {3600, 17, 0, 2.5}, \
                       {3300, 3.8, 51, 5.8},       {5800, 51, 46, 6}) \
  X(LocalLanes,        {1600, 15, 0, 4.1},         {3800, 0, 13, 3.8}, \
                       {3900, 0, 0, 11},           {7600, 0, 6.9, 7.1}) \
  X(MatrixLanes,       {2400, 21, 59, 4.3},        {3300, 76, 32, 6.9}, \
                       {10000, 0, 160, 7.7},       {19000, 250, 0, 11}) \
  X(MyersGrid,         {200, 61, 0, 8.8},          {660, 80, 0, 7.6}, \
                       {},                         {}) \
  X(SearchLanes,       {520, 37, 0, 2.5},          {1800, 36, 24, 2.7}, \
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

// A pair may be in two groups of lanes, for a guessed band and then a proven one, and is seldom the
// largest of either.
constexpr double kBandedGroups = 1.5;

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
  Kernel stripes(int bits) const {
    if (scoring_.has_matrix())
      return bits == 8 ? Kernel::kMatrixByteStripes : Kernel::kMatrixStripes;
    if (bits == 8) return Kernel::kByteStripes;
    return boundary_.is_local() ? Kernel::kLocalStripes : Kernel::kStripes;
  }
  Kernel wavefronts() const {
    return scoring_.is_linear() ? Kernel::kLinearWavefronts : Kernel::kWavefronts;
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
    const Index gap = trace_ && boundary_.is_global() ? std::abs(rows - columns) : 0;  // To trace.
    const auto striped = [&](Index lanes) {
      return stripes_target(scoring_, extent.rows, extent.columns)
                 ? work(extent.columns, real(over(extent.rows, lanes)))
                 : work(extent.rows, real(over(extent.columns, lanes)));
    };
    switch (kernel) {
      case Kernel::kMyersWords:
        return words_hold_target(rows, columns) ? work(columns + gap / 2, real(words_for(rows)))
                                                : work(rows + gap / 2, real(words_for(columns)));
      case Kernel::kMyersBand:
        return work(0, 0);
      case Kernel::kAnchors:  // The stretches between them grow with the density of edits.
        return work(band, real(band) / real(columns + 1));
      case Kernel::kMyersBlocks:  // The band narrows to nothing: on average it is half as wide.
        return work(rows + columns, real(over(band / (4 * kBlockSide) + 1, bytes_ / 8)));
      case Kernel::kLinearWavefronts:
      case Kernel::kWavefronts:
      case Kernel::kSmallWavefronts:
        return work(
            band - __builtin_popcountll(scoring_.costs.impossible << std::max<Index>(63 - band, 0)),
            gap_weight() * real(band / scoring_.costs.gaps[0].extend + free_starts(extent)));
      case Kernel::kByteStripes:
      case Kernel::kMatrixByteStripes:
        return striped(bytes_);
      case Kernel::kStripes:
      case Kernel::kLocalStripes:
      case Kernel::kMatrixStripes:
        return striped(bytes_ / 2);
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
      default: {  // A strip starts and ends on a slant, and a traceback fills part of it again.
        const Index height = strip_height(kernel), strips = over(rows, height);
        const Index slant = kernel == Kernel::kMyersTiles ? 16 : std::min(rows, height) / 4;
        const Index traced = columns + std::min(rows, columns) + (is_myers_ ? 0 : gap);
        const Index again = trace_ && (strips > 1 || !boundary_.is_global()) ? traced : 0;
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
