import pytest

from pairalign.jobs import blocks


@pytest.fixture
def tiny_blocks(monkeypatch):
    """Cut even a small job into many chunks and blocks."""
    monkeypatch.setattr(blocks, "SMALLEST_BLOCK", 10_000)
    monkeypatch.setattr(blocks, "LARGEST_BLOCK", 30_000)
    monkeypatch.setattr(blocks, "CHUNK_SEQUENCES", 7)
    monkeypatch.setattr(blocks, "MOST_SCORED", 19)
