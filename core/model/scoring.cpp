#include "model/scoring.hpp"

#include <numeric>
#include <stdexcept>
#include <utility>

namespace pairalign {
namespace {

Costs as_costs(const ScaledScoring& scoring) {
  // Wavefronts make a front for each unit of cost, so with dearer steps they would not pay.
  constexpr Score kDearestStep = 200;
  Costs costs;
  costs.unit = costs.mismatch = 2 * (scoring.match - scoring.mismatch);
  for (int p = 0; p < 2; ++p) {
    costs.gaps[p] = {2 * scoring.gaps[p].open, 2 * scoring.gaps[p].extend + scoring.match};
    costs.unit = std::gcd(costs.unit, std::gcd(costs.gaps[p].open, costs.gaps[p].extend));
  }
  if (scoring.has_matrix() || costs.mismatch <= 0 || costs.gaps[0].extend <= 0) return {};
  costs.mismatch /= costs.unit;
  for (Gap& gap : costs.gaps) gap = {gap.open / costs.unit, gap.extend / costs.unit};
  std::uint64_t possible = 1;
  const auto bit = [](Score cost) { return cost < 64 ? std::uint64_t{1} << cost : 0; };
  std::uint64_t steps = bit(costs.mismatch);
  for (const Gap gap : costs.gaps) {
    for (Score cost = gap.open + gap.extend; cost < 64; cost += gap.extend) steps |= bit(cost);
  }
  for (int cost = 0; cost < 64; ++cost) possible |= (possible >> cost & 1) * (steps << cost);
  costs.impossible = ~possible;
  return costs.dearest_step() <= kDearestStep ? costs : Costs{};
}

// `scores` has a row for each target code, or with `by_query` for each place in the query.
void find_extremes(ScaledScoring& scoring, const std::vector<Score>& scores, bool by_query) {
  const std::size_t letters = scoring.letters;
  scoring.best_pair = *std::max_element(scores.begin(), scores.end());
  scoring.worst_pair = *std::min_element(scores.begin(), scores.end());
  std::vector<Score> of_rows(scores.size() / letters), of_columns(letters);
  for (std::size_t row = 0; row < of_rows.size(); ++row) {
    for (std::size_t column = 0; column < letters; ++column) {
      of_rows[row] = std::max(of_rows[row], scores[row * letters + column]);
      of_columns[column] = std::max(of_columns[column], scores[row * letters + column]);
    }
  }
  scoring.most_for_target = by_query ? of_columns : of_rows;
  scoring.most_for_query = by_query ? of_rows : of_columns;
}

}  // namespace

ScaledScoring make_scoring(Score match, Score mismatch,
                           const std::vector<std::vector<Score>>& matrix,
                           const std::vector<std::vector<bool>>& same, std::vector<Gap> gaps) {
  ScaledScoring scoring;
  scoring.match = scoring.best_pair = match;
  scoring.mismatch = scoring.worst_pair = mismatch;
  scoring.letters = static_cast<int>(matrix.size());
  for (const auto& row : matrix)
    scoring.matrix.insert(scoring.matrix.end(), row.begin(), row.end());
  for (const auto& row : same) scoring.same.insert(scoring.same.end(), row.begin(), row.end());
  if (gaps.empty() || gaps.size() > 2 || scoring.matrix.size() != matrix.size() * matrix.size() ||
      (!same.empty() && scoring.same.size() != scoring.matrix.size())) {
    throw std::invalid_argument("the core needs a square matrix and one or two gap pieces");
  }
  if (scoring.has_matrix()) find_extremes(scoring, scoring.matrix, false);
  Gap first = gaps.front(), second = gaps.back();
  if (std::pair(second.extend, second.open) < std::pair(first.extend, first.open)) {
    std::swap(first, second);
  }
  // The piece that extends more dearly counts only if it wins on a gap of one letter.
  scoring.pieces = second.open + second.extend < first.open + first.extend ? 2 : 1;
  scoring.gaps[0] = first;
  scoring.gaps[1] = scoring.pieces == 2 ? second : first;
  scoring.costs = as_costs(scoring);
  return scoring;
}

ScaledScoring with_profile(ScaledScoring scoring, std::vector<Score> by_position) {
  if (!scoring.has_matrix() || by_position.empty() || by_position.size() % scoring.letters)
    throw std::invalid_argument("the core needs a profile with a score for each code");
  scoring.by_position = std::move(by_position);
  find_extremes(scoring, scoring.by_position, true);
  constexpr int kBytes = ScaledScoring::kPositionBytes;
  if (scoring.letters <= kBytes && scoring.best_pair <= 127 && scoring.worst_pair >= -128) {
    const auto positions = static_cast<Index>(scoring.most_for_query.size());
    scoring.bytes_by_position.resize(positions * kBytes);
    for (Index j = 0; j < positions; ++j)
      std::copy_n(scoring.position(j), scoring.letters, &scoring.bytes_by_position[j * kBytes]);
  }
  return scoring;
}

ScaledScoring with_uneven_gaps(ScaledScoring scoring, const std::vector<Gap>& deletion,
                               const std::vector<Gap>& insertion,
                               const std::vector<Gap>& by_position, bool backwards) {
  if (deletion.empty() || deletion.size() > 2 || insertion.size() != deletion.size())
    throw std::invalid_argument("the core needs as many pieces for each kind of gap");
  UnevenGaps gaps{static_cast<int>(deletion.size()),
                  {deletion.front(), deletion.back()},
                  {insertion.front(), insertion.back()},
                  {}};
  const std::size_t positions = by_position.size() / 2;
  Score before = 0;  // The extensions of the positions before a column.
  for (std::size_t j = 0; positions && j <= positions; ++j) {
    const Gap next = j < positions ? by_position[2 * j + 1] : Gap{};
    gaps.by_column.push_back({by_position[j ? 2 * j - 2 : 0], {next.open - before, before}, next});
    before += next.extend;
  }
  if (backwards && positions) {
    std::reverse(gaps.by_column.begin(), gaps.by_column.end());
    for (std::size_t j = 0; j <= positions; ++j) {
      ColumnGaps& column = gaps.by_column[j];
      column.insertion = {column.insertion.arriving - before, column.insertion.leaving + before};
      column.next_letter = j < positions ? gaps.by_column[j + 1].next_letter : Gap{};
    }
  }
  scoring.uneven = std::make_shared<UnevenGaps>(std::move(gaps));
  scoring.costs = {};
  return scoring;
}

ScaledScoring rescored(const ScaledScoring& scoring, Score times, Score added, Gap gap) {
  const auto changed = [&](std::vector<Score> scores) {
    for (Score& score : scores) score = times * score + added;
    return scores;
  };
  ScaledScoring other;
  other.gaps[0] = other.gaps[1] = gap;
  other.letters = scoring.letters, other.same = scoring.same;
  if (scoring.is_profile()) {
    other.matrix = scoring.matrix;
    return with_profile(std::move(other), changed(scoring.by_position));
  }
  if (scoring.has_matrix()) {
    other.matrix = changed(scoring.matrix);
    find_extremes(other, other.matrix, false);
    return other;
  }
  other.match = other.best_pair = times * scoring.match + added;
  other.mismatch = other.worst_pair = times * scoring.mismatch + added;
  other.costs = as_costs(other);
  return other;
}

ScaledScoring transposed(ScaledScoring scoring) {
  std::swap(scoring.most_for_target, scoring.most_for_query);
  for (int a = 0; a < scoring.letters; ++a) {
    for (int b = 0; b < a; ++b) {
      std::swap(scoring.matrix[a * scoring.letters + b], scoring.matrix[b * scoring.letters + a]);
    }
  }
  return scoring;
}

Scorings::Scorings(ScaledScoring whole) : whole_(std::move(whole)) {
  if (whole_.letters < 2 || whole_.is_profile() || whole_.uneven) return;
  const Score match = whole_.pair(0, 0), mismatch = whole_.pair(0, 1);
  if (mismatch > 0 || match < mismatch) return;
  plain_ = make_scoring(match, mismatch, {}, {}, {whole_.gaps[0], whole_.gaps[1]});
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
