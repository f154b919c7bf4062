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
  X(MyersWords,        {78, 2.4, 0, 7.1},          {240, 0.56, 0, 9.3}, \
                       {330, 1.5, 0, 8.1},         {360, 0.67, 0, 9.7}) \
  X(MyersBand,         {210, 4.4, 0, 0},           {230, 4.4, 0, 0}, \
                       {300, 5.4, 0, 0},           {300, 5.4, 0, 0}) \
  X(MyersBlocks,       {0, 0, 8.8, 12},            {0, 0, 0, 20}, \
                       {2100, 0, 12, 15},          {0, 0, 0, 24}) \
  X(MyersTiles,        {1900, 13, 0, 31},          {510, 8.9, 1600, 16}, \
                       {2100, 15, 0, 29},          {2400, 13, 0, 16}) \
  X(LinearTiles,       {4300, 4.7, 0, 42},         {3700, 8.8, 510, 23}, \
                       {4300, 5.7, 0, 41},         {4700, 12, 0, 24}) \
  X(AffineTiles,       {3000, 8.6, 390, 26},       {4000, 7.3, 1700, 31}, \
                       {2700, 13, 0, 25},          {3900, 7.2, 1500, 39}) \
  X(MatrixTiles,       {6600, 15, 3300, 27},       {8500, 7.5, 9600, 42}, \
                       {13000, 31, 1300, 36},      {16000, 8.4, 12000, 54}) \
  X(LocalTiles,        {2500, 11, 300, 24},        {2400, 8.3, 840, 31}, \
                       {5100, 11, 510, 26},        {5900, 14, 0, 34}) \
  X(LocalMatrixTiles,  {5600, 7.6, 2900, 33},      {6100, 9.3, 4900, 33}, \
                       {15000, 53, 230, 38},       {22000, 31, 980, 49}) \
  X(ByteStripes,       {360, 1.7, 24, 3.7},        {310, 1.8, 37, 3.1}, \
                       {1000, 1.1, 24, 4.1},       {980, 1.4, 36, 3.6}) \
  X(Stripes,           {610, 4.1, 43, 4.5},        {630, 3.8, 62, 4.5}, \
                       {1600, 9.2, 7.9, 7.7},      {1500, 11, 20, 11}) \
  X(LocalStripes,      {570, 1.8, 44, 4.3},        {380, 2.5, 61, 4}, \
                       {1500, 0, 56, 4.9},         {980, 0, 67, 6.7}) \
  X(MatrixByteStripes, {870, 2.4, 44, 3.4},        {700, 2.7, 62, 2.2}, \
                       {1500, 2.4, 50, 3.8},       {1600, 2.2, 63, 3.6}) \
  X(MatrixStripes,     {940, 6.9, 60, 4},          {1100, 5.3, 77, 3.7}, \
                       {2000, 14, 50, 7.8},        {2200, 16, 59, 11}) \
  X(LinearWavefronts,  {680, 0.16, 130, 3.3},      {640, 0.17, 120, 3.6}, \
                       {680, 0.23, 230, 3.1},      {720, 0.21, 220, 3.4}) \
  X(Wavefronts,        {1200, 0.14, 110, 3.2},     {1100, 0.14, 120, 3.5}, \
                       {1300, 0.19, 130, 3.2},     {1300, 0.19, 150, 3.5}) \
  X(SmallWavefronts,   {190, 0.23, 51, 4.8},       {0, 0.22, 82, 3.7}, \
                       {40, 0.25, 240, 0.34},      {71, 0.3, 200, 2.6}) \
  X(Anchors,           {23000, 16, 660, 4700},     {20000, 17, 550, 6200}, \
                       {23000, 17, 830, 11000},    {21000, 18, 590, 14000}) \
  X(MyersLanes,        {2100, 4.3, 0, 12},         {3500, 18, 0, 9.7}, \
                       {2400, 8.8, 82, 13},        {4600, 20, 160, 12}) \
  X(Lanes,             {2000, 8, 0, 2.4},          {3400, 0.11, 18, 2.7}, \
                       {2900, 39, 24, 5.5},        {5700, 58, 48, 5.8}) \
  X(LocalLanes,        {2000, 0, 0.26, 4.5},       {3800, 0, 4.7, 3.6}, \
                       {3700, 0, 10, 11},          {7300, 16, 0, 7.4}) \
  X(MatrixLanes,       {2000, 48, 43, 4.1},        {2400, 100, 17, 7}, \
                       {10000, 120, 0, 7.9},       {19000, 240, 0, 11}) \
  X(MyersGrid,         {58, 70, 0, 9},             {1000, 63, 0, 7.2}, \
                       {},                         {}) \
  X(SearchLanes,       {480, 37, 0, 2.4},          {1800, 40, 16, 2.7}, \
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
