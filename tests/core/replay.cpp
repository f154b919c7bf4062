// Runs the core without Python, so that it can be checked under an emulator. It reads numbers from
// standard input, as tests/platforms/test_emulated.py writes them. It prints the widest level, what
// every kernel makes of each pair, the sites of each search, and last the kernels that ran.
#include <iostream>
#include <set>
#include <string>
#include <tuple>

#include "model/cigar.hpp"
#include "placing/route.hpp"
#include "sites/finder.hpp"

using namespace pairalign;

namespace {

template <class T = Index>
T read() {
  Score value = 0;
  std::cin >> value;
  return static_cast<T>(value);
}

template <class T>
std::vector<T> read_list() {
  std::vector<T> values(read<std::size_t>());
  for (auto&& value : values) value = read<T>();
  return values;
}

template <class T>
std::vector<std::vector<T>> read_rows() {
  std::vector<std::vector<T>> rows(read<std::size_t>());
  for (auto& row : rows) row = read_list<T>();
  return rows;
}

Letters letters_of(const std::vector<Code>& bytes) {
  return {bytes.data(), static_cast<Index>(bytes.size())};
}

std::string cigar_of(const Run* first, const Run* last) {
  std::string cigar((last - first) * kMostRunText, ' ');
  cigar.resize(write_cigar(first, last, cigar.data()) - cigar.data());
  return cigar;
}

void print(const Path& path, Score score) {
  std::cout << score << ' ' << path.score << ' ' << cigar_of(path.runs.begin(), path.runs.end())
            << ' ' << path.target_start << ' ' << path.target_end << ' ' << path.query_start << ' '
            << path.query_end << '\n';
}

std::vector<Gap> read_gaps() {
  std::vector<Gap> gaps;
  for (const auto& piece : read_rows<Score>()) gaps.push_back({piece[0], piece[1]});
  return gaps;
}

ScaledScoring read_scoring() {
  const auto values = read_list<Score>();
  const auto matrix = read_rows<Score>();
  const auto same = read_rows<bool>();
  const auto gaps = read_gaps();
  ScaledScoring scoring = make_scoring(values[0], values[1], matrix, same, gaps);
  const auto by_position = read_list<Score>();
  if (!by_position.empty()) scoring = with_profile(scoring, by_position);
  const auto insertions = read_gaps(), gaps_by_position = read_gaps();
  const bool backwards = read<bool>();
  if (insertions.empty()) return scoring;
  return with_uneven_gaps(scoring, gaps, insertions, gaps_by_position, backwards);
}

// The kernel for codes of any size must give the distance that the others do.
void check_as_items(const Aligner& aligner, Job job, Score score, Progress& progress) {
  const std::vector<WideCode> target(job.target.codes, job.target.codes + job.target.length),
      query(job.query.codes, job.query.codes + job.query.length);
  const Index distance = aligner.level.myers_items({target.data(), job.target.length},
                                                   {query.data(), job.query.length}, 256, progress);
  if (distance * aligner.scorings.whole().mismatch != score) std::cout << "wrong as items\n";
}

EndGap read_end_gap() {
  const auto penalties = read_list<Score>();
  return penalties.empty() ? EndGap() : Gap{penalties[0], penalties[1]};
}

Options read_options() {
  const Boundary boundary{read<bool>(),
                          read<bool>(),
                          {read(), read(), read(), read()},
                          read(),
                          read(),
                          read(),
                          {read_end_gap(), read_end_gap(), read_end_gap(), read_end_gap()}};
  Options options{boundary, read<bool>(), read<bool>()};
  options.max_memory = read();
  return options;
}

// Encoded by the level's own kernel, between the margins that a batch may read.
struct Side {
  Side(const Level& level, const std::vector<Code>& table) : texts(read_rows<Code>()) {
    for (auto& text : texts) {
      std::vector<Code> padded(text.size() + 2 * kWidestVector);
      Code* const codes = padded.data() + kWidestVector;
      alphabet = std::max(alphabet, level.encode(letters_of(text), table.data(), codes));
      sequences.push_back({codes, static_cast<Index>(text.size())});
      text = std::move(padded);
    }
  }
  std::vector<std::vector<Code>> texts;
  std::vector<Letters> sequences;
  int alphabet = 1;
};

void replay_pairs(const Level& level, Progress& progress) {
  const Scorings scorings(read_scoring());
  Options options = read_options();
  const auto table = read_list<Code>();
  const Side targets(level, table), queries(level, table);
  const int alphabet = std::max(targets.alphabet, queries.alphabet);
  std::vector<Job> jobs;
  for (const auto& pair : read_rows<Index>())
    jobs.push_back({targets.sequences[pair[0]], queries.sequences[pair[1]]});
  const bool is_grid = read<bool>();
  for (const auto& force : kForces) {
    options.force = force.second;
    const Aligner aligner{level, scorings, options};
    Indexes indexes;
    const auto traced = solve_strands(aligner, indexes, jobs, {}, alphabet, true, progress);
    std::vector<Score> scores(jobs.size());
    if (is_grid) {
      score_strands(aligner, indexes, {targets.sequences, queries.sequences, {}, alphabet},
                    scores.data(), static_cast<Index>(queries.sequences.size()), progress);
    } else {
      const auto scored = solve_strands(aligner, indexes, jobs, {}, alphabet, false, progress);
      for (std::size_t k = 0; k < jobs.size(); ++k) scores[k] = scored.paths[k].score;
    }
    for (std::size_t k = 0; k < jobs.size(); ++k) print(traced.paths[k], scores[k]);
    if (scorings.whole().is_unit() && options.boundary.is_global())
      check_as_items(aligner, jobs[0], scores[0], progress);
  }
}

void replay_sites(const Level& level, Progress& progress) {
  SiteFinder finder{level, {}, {}, read(), read<bool>()};
  for (Code& code : finder.codes) code = read<Code>();
  const int alphabet = read<int>();
  const auto same = std::make_unique<bool[]>(alphabet * alphabet);
  std::generate_n(same.get(), alphabet * alphabet, read<bool>);
  const auto query = read_list<Code>(), target = read_list<Code>();
  Pattern& pattern = finder.patterns.emplace_back(letters_of(query), same.get(), alphabet);
  for (const auto& seed : read_rows<int>()) pattern.add_seed(seed[0], seed[1], seed[2]);
  Sites sites;
  finder.find({{letters_of(target), false, 0, static_cast<Index>(target.size())}}, sites, progress);
  std::set<std::tuple<Index, Index, Index, std::string>> sorted;
  const Run* runs = sites.runs.data();
  for (std::size_t k = 0; k < sites.starts.size(); runs += sites.run_counts[k++]) {
    sorted.emplace(sites.starts[k], sites.ends[k], sites.distances[k],
                   cigar_of(runs, runs + sites.run_counts[k]));
  }
  for (const auto& [start, end, distance, cigar] : sorted)
    std::cout << start << ' ' << end << ' ' << distance << ' ' << cigar << '\n';
}

// Which bytes the level takes for digits, in a text that is otherwise all zeros.
void print_members(const Level& level) {
  AsciiSet digits;
  for (int byte = '0'; byte <= '9'; ++byte) digits.add(byte);
  for (int byte = 0; byte < 256; ++byte) {
    std::vector<Code> text(300, '0');
    text[byte] = static_cast<Code>(byte);
    if (level.all_members(letters_of(text), text.data() + text.size(), digits))
      std::cout << static_cast<char>(byte);
  }
  std::cout << '\n';
}

}  // namespace

int main() {
  const Level& level = levels().back();
  std::cout << level.name << '\n';
  print_members(level);
  Progress progress([](double, double) {});
  for (int tasks = read<int>(); tasks > 0; --tasks) replay_pairs(level, progress);
  for (int tasks = read<int>(); tasks > 0; --tasks) replay_sites(level, progress);
  for (const auto& [kernel, cells] : progress.tally()) std::cout << kernel << ',';
  std::cout << '\n';
}
