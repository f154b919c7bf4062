"""`locate`: every site of short queries in long targets."""
