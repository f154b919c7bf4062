// Reads the parts of Python's `Task` that make up the scoring model.
#pragma once

#include "python/bindings.hpp"

namespace pairalign {

// From Python's `Boundary`, for the sequences as they were given.
inline Boundary read_boundary(nanobind::handle given) {
  namespace nb = nanobind;
  const nb::object free = given.attr("free_ends"), gaps = given.attr("end_gaps");
  const auto is_free = [&](int end) { return Index{nb::cast<bool>(free[end])}; };
  const auto gap = [&](int end) -> EndGap {
    if (gaps[end].is_none()) return std::nullopt;
    return Gap{nb::cast<Score>(gaps[end][0]), nb::cast<Score>(gaps[end][1])};
  };
  const Boundary boundary{nb::cast<bool>(given.attr("starts_anywhere")),
                          nb::cast<bool>(given.attr("ends_anywhere")),
                          {is_free(0), is_free(1), is_free(2), is_free(3)},
                          nb::cast<Index>(given.attr("min_overlap")),
                          nb::cast<Score>(given.attr("start_price")),
                          nb::cast<Score>(given.attr("end_price")),
                          {gap(0), gap(1), gap(2), gap(3)}};
  require(boundary.min_overlap >= 0, "min_overlap is negative");
  return boundary;
}

// Adds Python's `ScaledScoring.by_position`, if there is one.
inline ScaledScoring read_profile(ScaledScoring scoring, nanobind::handle given, bool backwards) {
  namespace nb = nanobind;
  if (given.is_none()) return scoring;
  const auto rows = nb::cast<nb::ndarray<const Score, nb::ndim<2>, nb::c_contig>>(given);
  const std::size_t positions = rows.shape(0), letters = rows.shape(1);
  require(static_cast<int>(letters) == scoring.letters, "the profile does not fit the matrix");
  std::vector<Score> scores(positions * letters);
  for (std::size_t j = 0; j < positions; ++j)
    std::copy_n(&rows(backwards ? positions - 1 - j : j, 0), letters, &scores[j * letters]);
  return with_profile(std::move(scoring), std::move(scores));
}

}  // namespace pairalign
