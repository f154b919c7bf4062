"""Pictures of the table and of timings: as text, as a figure and as a page."""
