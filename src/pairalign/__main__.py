"""The start of `pairalign` and of `python -m pairalign`."""

import gc

# Modules and results leave no cycles to collect, yet looking would be a tenth of a short run.
gc.set_threshold(300_000)

from pairalign.cli import main  # noqa: E402

if __name__ == "__main__":
    main()
