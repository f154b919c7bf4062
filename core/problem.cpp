#include "problem.hpp"

#include <cstring>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace pairalign {
namespace {

Costs as_costs(const Scheme& scheme) {
  constexpr Score kDearestStep = 200;
  Costs costs;
  costs.unit = costs.mismatch = 2 * (scheme.match - scheme.mismatch);
  for (int p = 0; p < 2; ++p) {
    costs.gaps[p] = {2 * scheme.gaps[p].open, 2 * scheme.gaps[p].extend + scheme.match};
    costs.unit = std::gcd(costs.unit, std::gcd(costs.gaps[p].open, costs.gaps[p].extend));
  }
  if (scheme.has_matrix() || costs.mismatch <= 0 || costs.gaps[0].extend <= 0) return {};
  costs.mismatch /= costs.unit;
  for (Gap& gap : costs.gaps) gap = {gap.open / costs.unit, gap.extend / costs.unit};
  return costs.dearest_step() <= kDearestStep ? costs : Costs{};
}

}  // namespace

Pair::Pair(Letters target_letters, Letters query_letters, const Options& options, Encode* encode,
           const Code* table)
    : rows(target_letters.length),
      columns(query_letters.length),
      alphabet(1),
      free(options.overhangs(rows, columns)),
      storage_(rows + columns + 4 * kPadding) {
  const auto place = [&](Code* codes, Letters letters, Code padding) {
    std::memset(codes - kPadding, padding, kPadding);
    std::memset(codes + letters.length, padding, kPadding);
    if (!encode) std::copy_n(letters.codes, letters.length, codes);
    alphabet = std::max(alphabet, encode ? encode(letters, table, codes) : letters.alphabet());
    if (options.backwards) std::reverse(codes, codes + letters.length);
    return codes;
  };
  target = place(storage_.data() + kPadding, target_letters, kNoCode - 1);
  query = place(storage_.data() + rows + 3 * kPadding, query_letters, kNoCode);
}

Scheme make_scheme(Score match, Score mismatch, const std::vector<std::vector<Score>>& matrix,
                   const std::vector<std::vector<bool>>& same, std::vector<Gap> gaps) {
  Scheme scheme;
  scheme.match = scheme.best_pair = match;
  scheme.mismatch = scheme.worst_pair = mismatch;
  scheme.letters = static_cast<int>(matrix.size());
  for (const auto& row : matrix) scheme.matrix.insert(scheme.matrix.end(), row.begin(), row.end());
  for (const auto& row : same) scheme.same.insert(scheme.same.end(), row.begin(), row.end());
  if (gaps.empty() || gaps.size() > 2 || scheme.matrix.size() != matrix.size() * matrix.size() ||
      (!same.empty() && scheme.same.size() != scheme.matrix.size())) {
    throw std::invalid_argument("the core needs a square matrix and one or two gap pieces");
  }
  if (scheme.has_matrix()) {
    scheme.best_pair = *std::max_element(scheme.matrix.begin(), scheme.matrix.end());
    scheme.worst_pair = *std::min_element(scheme.matrix.begin(), scheme.matrix.end());
  }
  Gap first = gaps.front(), second = gaps.back();
  if (std::pair(second.extend, second.open) < std::pair(first.extend, first.open)) {
    std::swap(first, second);
  }
  // The piece that extends more dearly counts only if it wins on a gap of one letter.
  scheme.pieces = second.open + second.extend < first.open + first.extend ? 2 : 1;
  scheme.gaps[0] = first;
  scheme.gaps[1] = scheme.pieces == 2 ? second : first;
  scheme.costs = as_costs(scheme);
  return scheme;
}

Scheme transposed(Scheme scheme) {
  for (int a = 0; a < scheme.letters; ++a) {
    for (int b = 0; b < a; ++b) {
      std::swap(scheme.matrix[a * scheme.letters + b], scheme.matrix[b * scheme.letters + a]);
    }
  }
  return scheme;
}

Schemes::Schemes(Scheme whole) : whole_(std::move(whole)) {
  if (whole_.letters < 2) return;
  const Score match = whole_.pair(0, 0), mismatch = whole_.pair(0, 1);
  if (mismatch > 0 || match < mismatch) return;
  plain_ = make_scheme(match, mismatch, {}, {}, {whole_.gaps[0], whole_.gaps[1]});
  const auto is_plain = [&](Code a, Code b) {
    return whole_.pair(a, b) == plain_.pair(a, b) && whole_.is_match(a, b) == (a == b);
  };
  for (; plain_letters_ < whole_.letters; ++plain_letters_) {
    const Code added = static_cast<Code>(plain_letters_);
    for (Code other = 0; other <= added; ++other) {
      if (!is_plain(added, other) || !is_plain(other, added)) return;
    }
  }
}

}  // namespace pairalign
