// The filter for guides: beside which places of their PAM could one lie?
#pragma once

#include <cstdint>

#include "model/types.hpp"

namespace pairalign {

// The places of a PAM in a text, and the letters that lead away from each. The filter tells those
// apart only by their codes modulo kClasses, which can add hits but cannot lose any.
struct PamPlaces {
  static constexpr int kClasses = 4, kMostRows = 32, kLongestPam = 8, kMostEdits = 6;
  static constexpr Index kMargin = 128;  // Readable codes on each side, and spare `places`.
  static constexpr int kMostCodes = 32;

  // For each of its letters and each code, 1 if they match.
  std::int8_t matches[kLongestPam][kMostCodes];
  int length;
  bool follows;  // Whether it follows the guide, and the rows run back from its start.
  int rows;

  Index count;
  std::int32_t* places;  // Where the PAM starts.
  // For each vector's worth of places, row and class: a bit for each place with such a letter.
  std::uint8_t* planes;
};

// A guide's letters from its PAM on, each a class, or kClasses if it matches several.
struct PamGuide {
  std::uint8_t letters[PamPlaces::kMostRows];
  int length;  // With the limit, at most the rows.
  int limit;
  bool indels;
};

// Fills in the count, places and planes.
using FindPams = void(const Code* codes, Index size, PamPlaces& pams);

// Writes each place beside which the guide is within its limit, and returns their number.
using PamFilter = Index(const PamPlaces& pams, const PamGuide& guide, Index* hits);

}  // namespace pairalign
