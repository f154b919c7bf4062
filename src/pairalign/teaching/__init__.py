"""For a classroom: the table explained, and the textbook programs."""
