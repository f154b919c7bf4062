"""The paths under which release 0.1 gave some types of `analysis`, for programs and pickles."""
