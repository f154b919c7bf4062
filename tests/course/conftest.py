import pytest
from commandline import invoke


@pytest.fixture
def command(monkeypatch, tmp_path):
    """Run the command line in a scratch folder: gives its output, or its message if it refuses."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, stdin="", status=0):
        result = invoke(*arguments, stdin=stdin, status=status)
        if status:
            assert result.stdout == ""
        return result.stderr if status else result.stdout

    return run
