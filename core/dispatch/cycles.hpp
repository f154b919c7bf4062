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
  X(MyersWords,        {130, 2.4, 0, 7.1},         {170, 1.1, 0, 9.5}, \
                       {200, 1.9, 0, 8.5},         {210, 1.5, 0, 10}) \
  X(MyersBand,         {90, 4.5, 0, 0},            {130, 4.5, 0, 0}, \
                       {270, 5.5, 0, 0},           {280, 5.4, 0, 0}) \
  X(MyersBlocks,       {0, 0, 9.1, 14},            {0, 0, 0, 22}, \
                       {1600, 0, 12, 18},          {45, 0, 0, 28}) \
  X(MyersTiles,        {2000, 18, 0, 29},          {2300, 12, 720, 15}, \
                       {3400, 15, 0, 31},          {2800, 13, 0, 16}) \
  X(LinearTiles,       {4700, 5.2, 0, 42},         {4200, 7.7, 630, 24}, \
                       {4900, 6, 0, 42},           {5200, 12, 16, 26}) \
  X(AffineTiles,       {3000, 9.6, 290, 26},       {4500, 5.9, 1100, 40}, \
                       {3700, 15, 0, 27},          {3700, 7.5, 1700, 40}) \
  X(MatrixTiles,       {6500, 14, 3400, 28},       {7800, 2.2, 9400, 48}, \
                       {13000, 31, 1500, 36},      {14000, 14, 9400, 51}) \
  X(LocalTiles,        {2400, 12, 380, 24},        {1900, 8.3, 1300, 31}, \
                       {5400, 11, 440, 25},        {5900, 15, 0, 33}) \
  X(LocalMatrixTiles,  {4800, 12, 3400, 32},       {4800, 8.5, 5900, 33}, \
                       {17000, 48, 210, 40},       {21000, 31, 1700, 50}) \
  X(ByteStripes,       {330, 1.4, 24, 3.8},        {270, 1.6, 37, 3.1}, \
                       {960, 1.2, 24, 4.1},        {940, 1.3, 37, 3.5}) \
  X(Stripes,           {1100, 5.4, 43, 6.1},       {790, 7.6, 68, 6.2}, \
                       {1700, 0.38, 29, 9},        {1500, 3.5, 43, 13}) \
  X(LocalStripes,      {490, 2.2, 44, 4.2},        {350, 2.4, 62, 3.9}, \
                       {1500, 0, 54, 5.2},         {1500, 0, 63, 6.9}) \
  X(MatrixByteStripes, {760, 2.6, 44, 3.4},        {750, 2.1, 59, 2.9}, \
                       {1500, 2.2, 47, 3.9},       {1400, 2.2, 64, 3.4}) \
  X(MatrixStripes,     {1400, 7.6, 74, 5.7},       {1400, 9.7, 95, 5.2}, \
                       {2000, 0.94, 95, 9.3},      {2000, 5.2, 110, 13}) \
  X(LinearWavefronts,  {650, 0.16, 140, 3.2},      {690, 0.15, 120, 3.6}, \
                       {720, 0.2, 240, 2.9},       {780, 0.17, 220, 3.4}) \
  X(Wavefronts,        {1100, 0.14, 110, 3.3},     {1100, 0.13, 120, 3.6}, \
                       {1200, 0.18, 130, 3.2},     {1300, 0.16, 140, 3.5}) \
  X(SmallWavefronts,   {0, 0.22, 89, 3},           {0, 0.16, 86, 3.6}, \
                       {350, 0.29, 130, 5.7},      {6.5, 0.29, 200, 2.3}) \
  X(Anchors,           {20000, 32, 0, 0},          {13000, 33, 0, 0}, \
                       {17000, 37, 0, 0},          {17000, 39, 0, 0}) \
  X(MyersLanes,        {2000, 6.7, 0, 12},         {3400, 18, 0, 10}, \
                       {2300, 7.8, 83, 13},        {4900, 14, 150, 14}) \
  X(Lanes,             {2100, 0, 3.1, 2.5},        {4000, 0, 13, 2.8}, \
                       {2600, 56, 0, 5.9},         {6200, 36, 61, 6.2}) \
  X(LocalLanes,        {2000, 4.1, 0, 4.5},        {4500, 0, 8.1, 3.9}, \
                       {3800, 0, 0, 12},           {7600, 14, 0, 7.9}) \
  X(MatrixLanes,       {2300, 37, 41, 4.5},        {4000, 49, 52, 7.6}, \
                       {11000, 150, 0, 7.9},       {22000, 210, 0, 12}) \
  X(MyersGrid,         {42, 69, 0, 9},             {450, 92, 0, 7.6}, \
                       {},                         {}) \
  X(SearchLanes,       {340, 41, 0, 2.4},          {1400, 62, 0, 2.6}, \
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
    const auto striped = [&](Index lanes) {
      return stripes_target(scoring_, extent.rows, extent.columns)
                 ? work(extent.columns, real(over(extent.rows, lanes)))
                 : work(extent.rows, real(over(extent.columns, lanes)));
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
        const Index traced = columns + (boundary_.is_global() ? rows : std::min(rows, columns));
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
