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
  X(MyersWords,        {140, 2, 0, 7.5},           {270, 0.56, 0, 9.6}, \
                       {260, 1.9, 0, 8.3},         {370, 0.38, 0, 10}) \
  X(MyersBand,         {180, 4.5, 0, 0},           {240, 4.5, 0, 0}, \
                       {290, 5.6, 0, 0},           {300, 5.6, 0, 0}) \
  X(MyersBlocks,       {0, 0, 9.5, 12},            {0, 0, 0, 20}, \
                       {1200, 0, 12, 17},          {0, 0, 0, 26}) \
  X(MyersTiles,        {2000, 12, 0, 32},          {390, 9.3, 1900, 16}, \
                       {2100, 14, 0, 30},          {2600, 13, 48, 16}) \
  X(LinearTiles,       {4200, 5.4, 0, 42},         {3600, 8.7, 640, 24}, \
                       {4400, 5.9, 0, 41},         {4600, 12, 0, 25}) \
  X(AffineTiles,       {3100, 9.2, 350, 26},       {3900, 7.8, 780, 28}, \
                       {3800, 14, 0, 28},          {5100, 13, 0, 28}) \
  X(MatrixTiles,       {6500, 15, 3500, 28},       {8600, 10, 9900, 38}, \
                       {13000, 33, 1400, 36},      {18000, 16, 9500, 48}) \
  X(LocalTiles,        {2600, 11, 270, 24},        {2300, 8.7, 780, 25}, \
                       {5300, 9.5, 570, 26},       {6000, 16, 0, 28}) \
  X(LocalMatrixTiles,  {5000, 11, 2800, 33},       {5400, 8.3, 4700, 34}, \
                       {15000, 55, 90, 38},        {23000, 41, 390, 46}) \
  X(ByteStripes,       {370, 1.6, 25, 3.8},        {330, 1.8, 38, 3}, \
                       {1000, 1.3, 25, 4.2},       {930, 1.5, 38, 3.6}) \
  X(Stripes,           {710, 4, 44, 4.5},          {650, 3.7, 63, 4.6}, \
                       {1700, 9.6, 7.7, 7.8},      {1600, 12, 20, 11}) \
  X(LocalStripes,      {760, 2.3, 45, 4.2},        {860, 1.9, 57, 4.3}, \
                       {1900, 0, 54, 5.4},         {1500, 0, 65, 7.1}) \
  X(MatrixByteStripes, {840, 2.5, 47, 3.4},        {840, 2.4, 61, 2.9}, \
                       {1700, 2.5, 50, 3.9},       {1600, 2.3, 66, 3.5}) \
  X(MatrixStripes,     {1000, 6.7, 61, 4.2},       {1200, 5.6, 78, 3.8}, \
                       {2200, 15, 49, 8},          {2200, 17, 60, 11}) \
  X(LinearWavefronts,  {670, 0.16, 140, 3.3},      {700, 0.15, 130, 3.7}, \
                       {680, 0.2, 240, 3},         {790, 0.2, 240, 3.3}) \
  X(Wavefronts,        {1100, 0.17, 110, 3.4},     {1100, 0.15, 120, 3.6}, \
                       {1400, 0.19, 130, 3.4},     {1400, 0.18, 150, 3.5}) \
  X(SmallWavefronts,   {0, 0.23, 86, 3.6},         {0, 0.17, 91, 3.6}, \
                       {170, 0.18, 180, 3.3},      {100, 0.17, 180, 3.4}) \
  X(Anchors,           {21000, 15, 740, 4100},     {19000, 16, 620, 5300}, \
                       {18000, 18, 640, 13000},    {18000, 18, 630, 12000}) \
  X(MyersLanes,        {2100, 5.9, 0, 12},         {3500, 16, 0, 10}, \
                       {2300, 8.3, 83, 13},        {4600, 17, 160, 12}) \
  X(Lanes,             {2000, 0, 3.6, 2.5},        {3800, 0.18, 10, 2.8}, \
                       {3100, 26, 21, 6},          {5800, 48, 53, 6.1}) \
  X(LocalLanes,        {2000, 0, 0, 4.7},          {3900, 0, 11, 4}, \
                       {3700, 0, 0, 12},           {7300, 19, 0, 7.6}) \
  X(MatrixLanes,       {2600, 12, 71, 4.5},        {4100, 48, 40, 7.7}, \
                       {8300, 190, 0, 7.6},        {19000, 240, 0, 12}) \
  X(MyersGrid,         {46, 68, 0, 9.1},           {730, 82, 0, 7.7}, \
                       {},                         {}) \
  X(SearchLanes,       {410, 39, 0, 2.5},          {1700, 46, 15, 2.8}, \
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
        is_myers_(scoring.is_unit() && !boundary_.starts_anywhere && !boundary_.ends_anywhere) {}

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
    return boundary_.starts_anywhere ? Kernel::kLocalLanes : Kernel::kLanes;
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
        return work(band >> is_myers_, gap_weight() * real(band) / real(columns + 1));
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
