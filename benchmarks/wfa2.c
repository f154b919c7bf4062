// WFA2 called from C, exact and with CIGARs: a library for pairs in memory, and with -DPROGRAM a
// command that aligns the records of two FASTA or FASTQ files in step, one line a sequence.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "wavefront/wavefront_align.h"

// Costs of 0 mean edit distance.
static wavefront_aligner_t* new_aligner(int mismatch, int open, int extend) {
  wavefront_aligner_attr_t attributes = wavefront_aligner_attr_default;
  attributes.heuristic.strategy = wf_heuristic_none;
  attributes.distance_metric = mismatch ? gap_affine : edit;
  attributes.affine_penalties = (affine_penalties_t){0, mismatch, open, extend};
  return wavefront_aligner_new(&attributes);
}

static char* write_number(char* out, int number) {
  if (number > 9) out = write_number(out, number / 10);
  *out = '0' + number % 10;
  return out + 1;
}

// WFA2 gives one letter a column. Its own printer is slower than this.
static void write_cigar(char* out, const cigar_t* cigar) {
  for (int start = cigar->begin_offset, end; start < cigar->end_offset; start = end) {
    const char operation = cigar->operations[start];
    for (end = start; end < cigar->end_offset && cigar->operations[end] == operation;) ++end;
    out = write_number(out, end - start);
    *out++ = operation == 'M' ? '=' : operation;
  }
  *out = 0;
}

void align_pairs(int count, const char** targets, const int* target_lengths, const char** queries,
                 const int* query_lengths, int mismatch, int open, int extend, char* cigar,
                 int* scores) {
  wavefront_aligner_t* aligner = new_aligner(mismatch, open, extend);
  for (int k = 0; k < count; ++k) {
    wavefront_align(aligner, targets[k], target_lengths[k], queries[k], query_lengths[k]);
    write_cigar(cigar, aligner->cigar);
    scores[k] = -abs(aligner->cigar->score);
  }
  wavefront_aligner_delete(aligner);
}

#ifdef PROGRAM
typedef struct {
  FILE* file;
  char* lines[4];
  size_t room[4];
  int length;
} Reader;

static bool read_record(Reader* reader) {
  for (int k = 0; k < (k && reader->lines[0][0] == '@' ? 4 : 2); ++k) {
    const ssize_t size = getline(&reader->lines[k], &reader->room[k], reader->file);
    if (size < 1) return false;
    reader->lines[k][size - 1] = 0;
    if (k == 1) reader->length = size - 1;
  }
  return true;
}

// Arguments: the two files, and the costs of a mismatch, of opening and of extending.
int main(int count, char** arguments) {
  if (count != 6) return 2;
  Reader targets = {.file = fopen(arguments[1], "r")}, queries = {.file = fopen(arguments[2], "r")};
  if (!targets.file || !queries.file) return 1;
  wavefront_aligner_t* aligner =
      new_aligner(atoi(arguments[3]), atoi(arguments[4]), atoi(arguments[5]));
  char* cigar = NULL;
  while (read_record(&targets) && read_record(&queries)) {
    wavefront_align(aligner, targets.lines[1], targets.length, queries.lines[1], queries.length);
    cigar = realloc(cigar, 2 * (targets.length + queries.length) + 1);
    write_cigar(cigar, aligner->cigar);
    printf("%s\t%s\t%d\t%s\n", queries.lines[0] + 1, targets.lines[0] + 1,
           -abs(aligner->cigar->score), cigar);
  }
  return 0;
}
#endif
