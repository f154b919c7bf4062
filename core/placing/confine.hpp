// Chooses the seeds by which to confine one strand of a query to windows of its index.
#pragma once

#include "index/occurrences.hpp"
#include "placing/guess.hpp"

namespace pairalign {

// One strand of one query, and what the proof has to go by.
struct Strand {
  const KmerIndex& index;
  const Penalties& penalties;
  Index query;
  int number;
  Letters letters;
  Score lower_bound;
  Windows guesses;
  bool has_windows;  // If not, a record is filled whole or not at all.

  // Calls visit(record, letters) for what these stretches of the index leave to be filled.
  template <class Visit>
  void each_window(const std::vector<Stretch>& stretches, Visit visit) const {
    Index previous = -1;
    for (const Stretch stretch : stretches) {
      const bool is_all = stretch.length() == index.length();  // Empty records too.
      const Index last = is_all ? index.records() - 1 : index.record_at(stretch.to - 1);
      for (Index record = is_all ? 0 : index.record_at(stretch.from); record <= last; ++record) {
        const auto [from, to] = index.place_of(record);
        Stretch own{std::max(stretch.from, from) - from, std::min(stretch.to, to) - from};
        if (!has_windows) own = {0, to - from};
        const auto is_filled = [&](const Window& guess) {
          return guess.is_optimal && guess.record == record && guess.strand == number &&
                 guess.letters.holds(own);
        };
        if ((has_windows || record > previous) &&
            std::none_of(guesses.begin(), guesses.end(), is_filled))
          visit(record, own);
        previous = std::max(previous, record);
      }
    }
  }
};

// Whether a test demands a proof from seeds, however dear.
bool is_forced(const Aligner& aligner);

// The time of a table, in cells; and whether a query's seeds take little enough beside that.
double time_for(const Aligner& aligner, Index rows, Index columns);
bool could_pay(double table, Index columns);

class Confiner {
 public:
  Confiner(const Aligner& aligner, bool is_heuristic, Progress& progress)
      : aligner_(aligner), is_heuristic_(is_heuristic), progress_(progress) {}

  // Sets stretches of the index such that every alignment which reaches the lower bound lies in one
  // or in a guess. It is false if seeds cannot narrow them enough.
  bool confine(const Strand& strand, std::vector<Stretch>& stretches);

 private:
  // The time of a round, and of the windows that chance would leave.
  struct Forecast {
    double look_ups, round, windows;
  };
  Forecast forecast(const Strand& strand, Seeding seeding, Score penalty) const;
  bool confine_in_budget(const Strand& strand, Score penalty, std::vector<Stretch>& stretches);
  bool confine_in_time(const Strand& strand, Score penalty, std::vector<Stretch>& stretches);

  const Aligner& aligner_;
  const bool is_heuristic_;
  Progress& progress_;
  Occurrences occurrences_;
  std::vector<Stretch> tried_;
};

}  // namespace pairalign
