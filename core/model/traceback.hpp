// The tie rule's traceback through the table, and the path that it leaves.
#pragma once

#include <stdexcept>
#include <utility>

#include "model/matches.hpp"
#include "model/path.hpp"
#include "model/problem.hpp"

namespace pairalign {

// A cell at which an alignment ends.
struct End {
  Score score = kRejected;
  Index i = 0, j = 0;

  // Cells must be offered by row and then by column, so that the first of the best stays.
  void offer(Score value, Index row, Index column) {
    if (value > score) *this = {value, row, column};
  }
};

// The cell at which a path first meets the last row or column, its score, and the move into it.
struct StepOntoBorder {
  Index i = 0, j = 0;
  Score score = 0;
  char move = 0;        // 'M', 'D' or 'I'; 0 at a start, or in the first row or column.
  unsigned pieces = 0;  // Those that explain a gap.
};

// A traceback can stop at the edge of one tile, even inside a gap, and go on in the next.
class Traceback {
 public:
  // The sequences are as the kernels see them.
  Traceback(const ScaledScoring& scoring, const Options& options, Letters target, Letters query,
            End end)
      : i(end.i),
        j(end.j),
        scoring_(scoring),
        options_(options),
        target_(target),
        query_(query),
        end_(end),
        score_(end.score),
        at_start_(options.boundary.starts_anywhere ? -options.boundary.start_penalty : kRejected),
        matches_explain_(!scoring.has_matrix() && scoring.match >= 0 && !options.gap_first &&
                         is_cheap(scoring, options.boundary.end_gaps.target_start) &&
                         is_cheap(scoring, options.boundary.end_gaps.query_start)) {}
  Traceback(const ScaledScoring& scoring, const Options& options, const Pair& pair, End end)
      : Traceback(scoring, options, {pair.target, pair.rows}, {pair.query, pair.columns}, end) {}

  Index i, j;

  // What the rest of the path scores at least. Outside a gap this is exact.
  Score remaining() const { return score_ + gap_length_ * scoring_.gaps[0].extend; }
  bool finished() const { return i == 0 || j == 0 || (!gap_ && score_ == at_start_); }

  // For an end that has a penalty: its cell scores that much more than the alignment does.
  void refund(Score penalty) { score_ += penalty; }

  // Steps back along the last row or column, and off it.
  void leave_border(const StepOntoBorder& step) {
    take('D', i - step.i);
    take('I', j - step.j);
    score_ = step.score;
    if (step.move == 'M') {
      const Code target = target_.codes[i - 1], query = query_.codes[j - 1];
      score_ -= scoring_.pair_at(target, query, j - 1);
      take(scoring_.is_match(target, query) ? '=' : 'X', 1);
    } else if (step.move) {
      gap_ = step.move, pieces_ = step.pieces, gap_length_ = 1;
      take(gap_, 1);
    }
  }

  // For a table in which some pairs are forbidden.
  void check_every_pair() { matches_explain_ = false; }

  // Steps back over a run of matches without looking at the table. No cell is more than a match
  // above its diagonal, so a match always explains its cell, and a pair is the first choice.
  [[gnu::always_inline]] void skip_matches() { skip_matches(scoring_.match); }

  // Steps back until it finishes, or reaches row `top` or column `left`. `cells.at(i, j)` answers:
  //   paired(score)                  does a pair with this score explain it?
  //   deleted(), inserted()          the gap pieces that explain it, a bit for each
  //   opens_down(), opens_right()    the pieces whose best gap out of this cell starts here
  // A gap ends at the first cell where it can have started, which makes it the shortest.
  template <class Cells>
  [[gnu::always_inline]] void through(const Cells& cells, Index top, Index left) {
    while (i > top && j > left) {
      const auto cell = cells.at(i, j);
      if (gap_ && (pieces_ & (gap_ == 'D' ? cell.opens_down() : cell.opens_right()))) close_gap();
      if (!gap_) {
        if (score_ == at_start_) return;
        const Code target = target_.codes[i - 1], query = query_.codes[j - 1];
        const Score pair = scoring_.pair_at(target, query, j - 1);
        if (options_.gap_first || !cell.paired(pair)) {
          if ((pieces_ = cell.deleted())) {
            gap_ = 'D';
          } else if ((pieces_ = cell.inserted())) {
            gap_ = 'I';
          }
        }
        if (!gap_) {
          score_ -= pair;
          take(scoring_.is_match(target, query) ? '=' : 'X', 1);
          skip_matches();
          continue;
        }
      }
      ++gap_length_;
      take(gap_, 1);
    }
  }

  // Steps back to the start, where `reaches(i, j, score)` tells only whether a cell scores at least
  // so much. `scores` is the scoring, or its Costs, and by them the cell reached has `score`.
  template <class Scores, class Reaches>
  [[gnu::always_inline]] void by_scores(const Scores& scores, Score score, Reaches reaches) {
    // Takes the shortest gap that explains the cell, if any does.
    const auto try_gap = [&](Index down, Index right) {
      for (Index length = 1; length <= (down ? i : j); ++length) {
        const Index row = i - down * length, column = j - right * length;
        // A longer gap would pass through this cell, which must then score enough itself.
        if (!reaches(row, column, score_ + length * scores.gaps[0].extend)) break;
        if (!reaches(row, column, score_ + scores.gap_cost(length))) continue;
        score_ += scores.gap_cost(length);
        take(down ? 'D' : 'I', length);
        return true;
      }
      return false;
    };
    const bool is_unit = matches_explain_ && scoring_.is_unit();
    score_ = score;
    for (skip_matches(scores.match); !finished(); skip_matches(scores.match)) {
      if (is_unit) {  // The same choice with no branch, since each is as likely as another.
        score_ += scores.gaps[0].extend;
        take_unit_step(reaches(i - 1, j, score_), !reaches(i - 1, j - 1, score_));
        continue;
      }
      if (options_.gap_first && (try_gap(1, 0) || try_gap(0, 1))) continue;
      const Code target = target_.codes[i - 1], query = query_.codes[j - 1];
      const Score before = score_ - scores.pair_at(target, query, j - 1);
      if (reaches(i - 1, j - 1, before)) {
        score_ = before;
        take(scoring_.is_match(target, query) ? '=' : 'X', 1);
      } else if (!try_gap(1, 0) && !try_gap(0, 1)) {
        throw std::logic_error("pairalign: no move explains a cell");
      }
    }
  }

  // One step under unit costs, after `skip_matches`. Takes the cell's bits of Myers's Pv, and of D0
  // or under gap-first Ph.
  [[gnu::always_inline]] void take_unit_step(unsigned pv, unsigned d0_or_ph) {
    const char move = (options_.gap_first ? "XIDD" : "XIXD")[2 * pv + d0_or_ph];
    const bool matches =
        options_.gap_first && move == 'X' && target_.codes[i - 1] == query_.codes[j - 1];
    take(matches ? '=' : move, 1);
  }

  // Steps back over `length` columns of one kind.
  [[gnu::always_inline]] void take(char move, Index length) {
    if (length <= 0) return;
    if (move != move_) flush(move);
    run_ += length;
    i -= length * (move != 'I'), j -= length * (move != 'D');
  }

  // Follows the edge of the table to the first permitted start.
  Path finish() {
    const Index rows = target_.length, columns = query_.length;
    const Overhangs free = options_.boundary.overhangs(rows, columns);
    if (gap_) close_gap();
    if (score_ != at_start_) {
      take('D', i - free.target_start);
      take('I', j - free.query_start);
    }
    flush(0);
    if (options_.backwards) {
      return {end_.score, std::move(runs_), rows - end_.i, rows - i, columns - end_.j, columns - j};
    }
    std::reverse(runs_.begin(), runs_.end());
    return {end_.score, std::move(runs_), i, end_.i, j, end_.j};
  }

 private:
  [[gnu::always_inline]] void skip_matches(Score match) {
    if (!matches_explain_ || gap_) return;
    Index length = count_matches<true>(target_.codes + i, query_.codes + j, std::min(i, j));
    // Where a path may start anywhere, it starts at the first cell that is as low as can be.
    if (score_ - length * match < at_start_) length = (score_ - at_start_) / match;
    score_ -= length * match;
    take('=', length);
  }

  void close_gap() {
    score_ += scoring_.gap_cost(gap_length_);
    gap_ = 0;
    gap_length_ = 0;
  }

  // Runs arrive last first, which is their own order only if the sequences were reversed too.
  void flush(char next_move) {
    if (run_ > 0) runs_.push_back(make_run(move_, run_));
    move_ = next_move;
    run_ = 0;
  }

  const ScaledScoring& scoring_;
  const Options& options_;
  Letters target_, query_;
  End end_;
  Score score_;     // At this cell, or inside a gap at the gap's far end.
  Score at_start_;  // The score of a start anywhere, if there are such.
  bool matches_explain_;
  char gap_ = 0, move_ = 0;
  unsigned pieces_ = 0;
  Index gap_length_ = 0, run_ = 0;
  Runs runs_;
};

}  // namespace pairalign
