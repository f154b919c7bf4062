// Reads Python's `Task`.
#pragma once

#include "model/problem.hpp"
#include "python/bindings.hpp"

namespace pairalign {

// From Python's `Boundary`, for the sequences as they were given.
inline Boundary read_boundary(nb::handle given) {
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
                          nb::cast<Score>(given.attr("start_penalty")),
                          nb::cast<Score>(given.attr("end_penalty")),
                          {gap(0), gap(1), gap(2), gap(3)}};
  require(boundary.min_overlap >= 0, "min_overlap is negative");
  return boundary;
}

// Adds Python's `ScaledScoring.by_position`, if there is one.
inline ScaledScoring read_profile(ScaledScoring scoring, nb::handle given, bool backwards) {
  if (given.is_none()) return scoring;
  const auto rows = nb::cast<nb::ndarray<const Score, nb::ndim<2>, nb::c_contig>>(given);
  const std::size_t positions = rows.shape(0), letters = rows.shape(1);
  require(static_cast<int>(letters) == scoring.letters, "the profile does not fit the matrix");
  std::vector<Score> scores(positions * letters);
  for (std::size_t j = 0; j < positions; ++j)
    std::copy_n(&rows(backwards ? positions - 1 - j : j, 0), letters, &scores[j * letters]);
  return with_profile(std::move(scoring), std::move(scores));
}

template <class T>
std::vector<std::vector<T>> rows_of(nb::handle array) {
  std::vector<std::vector<T>> rows;
  if (array.is_none()) return rows;
  for (const nb::handle row : nb::getattr(array, "tolist")()) {
    rows.emplace_back();
    for (const nb::handle value : row) rows.back().push_back(nb::cast<T>(value));
  }
  return rows;
}

inline std::vector<Gap> read_gaps(nb::handle pieces) {
  std::vector<Gap> gaps;
  for (const nb::handle piece : pieces)
    gaps.push_back({nb::cast<Score>(piece[0]), nb::cast<Score>(piece[1])});
  return gaps;
}

// From Python's `ScaledScoring`.
inline ScaledScoring read_scoring(nb::handle scaled, bool backwards) {
  const std::vector<Gap> gaps = read_gaps(nb::getattr(scaled, "gaps"));
  const nb::object insertions = nb::getattr(scaled, "insertion_gaps");
  ScaledScoring scoring =
      read_profile(make_scoring(field<Score>(scaled, "match"), field<Score>(scaled, "mismatch"),
                                rows_of<Score>(nb::getattr(scaled, "matrix")),
                                rows_of<bool>(nb::getattr(scaled, "same")), gaps),
                   nb::getattr(scaled, "by_position"), backwards);
  scoring.is_text = field<bool>(scaled, "is_utf8");
  if (insertions.is_none()) return scoring;
  std::vector<Gap> by_position;
  for (const auto& row : rows_of<Score>(nb::getattr(scaled, "gaps_by_position")))
    by_position.insert(by_position.end(), {{row.at(0), row.at(1)}, {row.at(2), row.at(3)}});
  return with_uneven_gaps(std::move(scoring), gaps, read_gaps(insertions), by_position, backwards);
}

// From Python's `Task`. This is the one place where an option enters the core.
inline Options read_options(nb::handle task) {
  Options options;
  const nb::object ties = nb::getattr(task, "ties");
  options.backwards = ties.not_equal(nb::str("left"));
  options.gap_first = ties.equal(nb::str("gap-first"));
  options.heuristic = field<bool>(task, "heuristic");
  options.min_score = field<Score>(task, "min_score");
  options.max_memory = field<Index>(task, "max_memory");

  const Boundary boundary = read_boundary(nb::getattr(task, "boundary"));
  options.boundary = options.backwards ? boundary.mirrored() : boundary;
  return options;
}

}  // namespace pairalign
