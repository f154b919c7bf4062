"""Bytes, text and atomic output, whatever the format."""
