#include "index/chain.hpp"

#include "index/pieces.hpp"

namespace pairalign {
namespace {

// A piece with more copies than this does not show where the alignment lies.
constexpr Index kMostCopies = 6;
constexpr int kLookBack = 24;
// A change of diagonal costs 1 for each bit of its size. So a long gap is followed, while a lone
// hit by chance, which takes two changes, is not.
constexpr int kHitWorth = 3;
constexpr Index kPiecesPerPoll = 1 << 16;

struct Hit {
  std::int32_t i, j, worth, before;
};

// Adds a hit to the best chain that it can continue.
void add_hit(Hit hit, std::vector<Hit>& hits, std::int32_t& leader) {
  const auto count = static_cast<std::int32_t>(hits.size());
  const auto link = [&](std::int32_t k) {
    const Hit& other = hits[k];
    if (other.i >= hit.i || other.j >= hit.j) return;
    const unsigned change = std::abs((hit.i - other.i) - (hit.j - other.j));
    const int worth = other.worth + kHitWorth - (31 - __builtin_clz(2 * change + 1));
    if (worth > hit.worth) hit.worth = worth, hit.before = k;
  };
  if (leader >= 0) link(leader);
  // Nothing beats a cheap step from a leader that has just been added.
  const bool settled = leader >= 0 && leader >= count - 2 && hit.worth > hits[leader].worth;
  for (std::int32_t k = count - 1; !settled && k >= std::max(count - kLookBack, 0); --k) link(k);
  if (leader < 0 || hit.worth > hits[leader].worth) leader = count;
  hits.push_back(hit);
}

}  // namespace

Links find_chain(const KmerIndex& index, Letters query, Progress& progress) {
  const int length = index.k_for(8);
  std::vector<QueryPiece> pieces;
  cut_pieces(index, query, length, pieces);
  std::vector<std::uint8_t> copies(pieces.size());
  std::vector<Hit> hits;
  hits.reserve(pieces.size());
  std::int32_t leader = -1;
  for (std::size_t number = 0; number < pieces.size(); ++number) {
    const auto [start, word, bucket] = pieces[number];
    Index places[kMostCopies + 1], found = 0;
    for (auto* entry = bucket.first; entry != bucket.last && found <= kMostCopies; ++entry) {
      places[found] = index.position(*entry);
      found += index.is_occurrence(*entry, word, length);
    }
    copies[number] = static_cast<std::uint8_t>(found);
    for (Index k = 0; k < found && found <= kMostCopies; ++k) {
      add_hit(
          {static_cast<std::int32_t>(places[k]), static_cast<std::int32_t>(start), kHitWorth, -1},
          hits, leader);
    }
    if (number % kPiecesPerPoll == 0) progress.poll();
  }

  Links chain;
  chain.pieces = static_cast<Index>(pieces.size());
  for (std::int32_t k = leader; k >= 0; k = hits[k].before)
    chain.links.push_back({hits[k].i, hits[k].j, 0, 0});
  std::reverse(chain.links.begin(), chain.links.end());
  auto link = chain.links.begin();
  for (std::size_t number = 0; number < pieces.size(); ++number) {
    const bool is_linked = link != chain.links.end() && link->j == pieces[number].start;
    if (is_linked) link->clean_before = chain.clean;
    chain.clean += copies[number] == is_linked;
    if (is_linked) link++->clean_through = chain.clean;
  }
  return chain;
}

}  // namespace pairalign
