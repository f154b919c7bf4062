"""Running the command line inside the test's own process, which is far quicker than a new one."""

import os
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from pairalign.cli import main


def invoke(*arguments, stdin=None, status=0, env=None):
    """Run `main`, check how it ended, and return its `stdout` and `stderr`."""
    env = {"PAIRALIGN_DEBUG": "1", "FORCE_COLOR": None, "NO_COLOR": None} | (env or {})
    with CliRunner().isolation(stdin, env) as (stdout, stderr, _):
        with pytest.raises(SystemExit) as ended:
            main(list(map(str, arguments)))
        result = SimpleNamespace(
            stdout=stdout.getvalue().decode(),
            stderr=stderr.getvalue().decode().replace(os.linesep, "\n"),
        )
    assert ended.value.code in (status if isinstance(status, tuple) else [status]), result.stderr
    return result
