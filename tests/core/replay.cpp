// Runs the core without Python, so that it can be checked under an emulator. Reads tasks and
// pairs from standard input, as tests/platforms/test_emulated.py writes them, and prints the
// levels found and then what every kernel at every level makes of each pair.
#include <iostream>

#include "dispatch/batch.hpp"

using namespace pairalign;

namespace {

template <class T>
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

void print(const Path& path, Score score) {
  std::string cigar(path.runs.size() * kMostRunText, ' ');
  cigar.resize(write_cigar(path.runs.begin(), path.runs.end(), cigar.data()) - cigar.data());
  std::cout << score << ' ' << path.score << ' ' << cigar << ' ' << path.target_start << ' '
            << path.target_end << ' ' << path.query_start << ' ' << path.query_end << '\n';
}

void replay_task() {
  const auto values = read_list<Score>();
  const auto matrix = read_rows<Score>();
  const auto same = read_rows<bool>();
  std::vector<Gap> gaps;
  for (const auto& piece : read_rows<Score>()) gaps.push_back({piece[0], piece[1]});
  const Scorings scorings(make_scoring(values[0], values[1], matrix, same, gaps));
  const bool local = read<bool>();
  const Boundary boundary{
      local, local, {read<Index>(), read<Index>(), read<Index>(), read<Index>()}, read<Index>()};
  Options options{boundary, read<bool>(), read<bool>(), kRejected, read<Index>()};
  const auto table = read_list<Code>();
  const auto texts = read_rows<Code>();
  const auto letters = [](const std::vector<Code>& bytes) {
    return Letters{bytes.data(), static_cast<Index>(bytes.size())};
  };

  Progress progress;
  for (const Level& level : levels()) {
    auto codes = texts;
    for (std::size_t k = 0; k < texts.size(); ++k)
      level.encode(letters(texts[k]), table.data(), codes[k].data());
    std::vector<Job> jobs;
    for (std::size_t k = 0; k < codes.size(); k += 2)
      jobs.push_back({letters(codes[k]), letters(codes[k + 1])});
    for (const auto& force : kForces) {
      options.force = force.second;
      const Aligner aligner{level, scorings, options};
      const auto paths = solve_batch(aligner, jobs, alphabet_of(jobs), true, progress);
      const auto scores = solve_batch(aligner, jobs, alphabet_of(jobs), false, progress);
      for (std::size_t k = 0; k < jobs.size(); ++k) print(paths[k], scores[k].score);
    }
  }
}

}  // namespace

int main() {
  for (const Level& level : levels()) std::cout << level.name << ' ';
  std::cout << '\n';
  for (int tasks = read<int>(); tasks > 0; --tasks) replay_task();
}
