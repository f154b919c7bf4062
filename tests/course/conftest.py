import io
import sys

import pytest

from pairalign.cli import main


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    """Run the command line in this process and a scratch folder, and check how it ended.

    Gives standard output, or after a refusal standard error.
    """
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("FORCE_COLOR", raising=False)

    def run(*arguments, stdin="", status=0):
        data = stdin if isinstance(stdin, bytes) else stdin.encode()
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        with pytest.raises(SystemExit) as ending:
            main(list(map(str, arguments)))
        out, err = capsys.readouterr()
        assert ending.value.code == status, err
        if status:
            assert out == ""
        return err if status else out

    return run
