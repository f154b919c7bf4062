"""Figures of whole jobs."""
