"""Another path to the types that `score_rows` returns."""

from pairalign.analysis.columns import Column, ScoredRows, score_rows

__all__ = ["Column", "ScoredRows", "score_rows"]
