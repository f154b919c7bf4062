"""What differs between systems: names of files, ends of lines, encodings and pipes."""

import gzip
import os
import subprocess
import sys

import pytest
from support import ROOT, run

import pairalign as pa
from pairalign import cli
from pairalign.files.output import open_output

EXAMPLES = ROOT / "examples"
AS_FOUND = {name: value for name, value in os.environ.items() if name != "PYTHONUTF8"}
"""On Windows, Python's own encoding is then a code page."""
JOBS = [
    ["align", "haemoglobins.fa"],
    ["align", "gene.fa", "short-reads.fq", "--mode", "infix", "--format", "tsv"],
    ["compare", "plasmid.gb", "colonies.fa", "--format", "tsv"],
    ["locate", "plasmid.gb", "GGATCC", "--format", "bed"],
    ["matrix", "family.fa"],
]


def output(*arguments, stdin=b"", **options):
    return run(*arguments, stdin=stdin, env=AS_FOUND, **options).stdout


@pytest.mark.parametrize("job", JOBS, ids=lambda job: " ".join(job[:2]))
def test_crlf_in_odd_paths_gives_the_same_bytes_to_a_file_and_a_pipe(job, tmp_path):
    folder = tmp_path / "Mes données 序列"
    folder.mkdir()
    moved = list(job)
    for at, word in enumerate(job):
        if (EXAMPLES / word).is_file():
            moved[at] = folder / f"à lire {word}"
            lines = (EXAMPLES / word).read_bytes().splitlines()
            moved[at].write_bytes(b"\r\n".join([*lines, b""]))
    expected = output(*job, cwd=EXAMPLES)
    assert b"\n" in expected
    assert b"\r" not in expected
    assert output(*moved) == expected
    result = folder / "résultat final.gz"
    result.write_bytes(b"to be replaced")
    output(*moved, "-o", result)
    assert gzip.decompress(result.read_bytes()) == expected


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_names_pass_through_pipes_as_utf8(encoding):
    """Notepad and PowerShell write the last two."""
    text = ">séquence\r\nGATTACA\r\n>序列\r\nGATCA\r\n"
    row = output("align", "-", "--format", "tsv", stdin=text.encode(encoding)).splitlines()[-1]
    assert {"séquence", "序列"} <= set(row.decode().split("\t"))


def test_binary_input_from_a_pipe_is_not_taken_for_text():
    text = b">a\nGATTACA\n>b\nGATCA\n"
    packed = gzip.compress(text, mtime=int.from_bytes(b"\r\n\x1a\n"))
    assert output("align", "-", stdin=packed) == output("align", "-", stdin=text)


def test_a_reader_that_leaves_early_is_no_error(tmp_path):
    reads = tmp_path / "reads.fa"
    reads.write_text(">read\nGATTACAGATTACA\n" * 20_000)
    job = ["align", EXAMPLES / "gene.fa", reads, "--mode", "infix", "--format", "tsv"]
    command = [sys.executable, "-m", "pairalign", *job]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(command, **pipes) as process:
        assert process.stdout.readline()
        process.stdout.close()
        assert b"Error" not in process.stderr.read()
    assert process.returncode == 0


def test_a_plate_by_its_pattern_in_the_systems_shell(tmp_path):
    """As in the README. The shells of Windows leave it to the program to expand a `*`."""
    (tmp_path / "plate").mkdir()
    letters = next(pa.read(EXAMPLES / "plasmid.gb")).sequence
    for well in "A1", "B1":
        for end, part in ("F", letters[:900]), ("R", letters[600:]):
            (tmp_path / "plate" / f"{well}_{end}.fa").write_text(f">{well}_{end}\n{part}\n")
    job = f'compare "{EXAMPLES / "plasmid.gb"}" plate/*.fa --group "(.*)_[FR]"'
    line = f'"{sys.executable}" -m pairalign {job}'
    said = subprocess.run(line, shell=True, cwd=tmp_path, input=b"", capture_output=True)
    assert b"2 samples: 2 identical" in said.stdout, said.stderr


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("compare ref.gb plate/*.ab1", "compare ref.gb plate/A.ab1 plate/B.ab1"),
        ("compare ref.gb M* --wildcard * --group .*", "compare ref.gb MK --wildcard * --group .*"),
        ("align plate/*.ab1 --wildcard *", "align plate/A.ab1 plate/B.ab1 --wildcard *"),
        ("compare ref.gb none*.fa --wildcard=*", None),
        ("locate ref.gb M* M? *", None),
        ("align --seq MK* M*", None),
    ],
)
def test_on_windows_only_files_are_expanded(typed, meant, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    os.mkdir("plate")
    for name in "plate/B.ab1", "plate/A.ab1", "MK", ".hidden":
        (tmp_path / name).touch()
    given = []
    monkeypatch.setattr(cli, "_SHELL_LEAVES_PATTERNS", True)
    monkeypatch.setattr(sys, "argv", ["pairalign", *typed.split()])
    monkeypatch.setattr(cli.pairalign, "main", lambda arguments, **_: given.extend(arguments))
    assert cli._run(None) == 0
    assert " ".join(given).replace(os.sep, "/") == (meant or typed)


def test_the_null_device_takes_output():
    assert output("align", EXAMPLES / "haemoglobins.fa", "-o", os.devnull) == b""


def test_a_folder_is_called_one(tmp_path):
    with pytest.raises(pa.InputError, match="is a folder; give a file inside it"):
        list(pa.read(tmp_path))
    with pytest.raises(pa.InputError, match="which is a folder"), open_output(f"{tmp_path}/new/"):
        pass


def test_a_forward_slash_marks_a_path():
    with pytest.raises(pa.InputError, match="no such file"):
        pa.Scoring(matrix="matrices/mine")


def test_a_drive_that_does_not_number_its_files(tmp_path, monkeypatch):
    def unnumbered(path, real=os.stat, **options):
        mode, _, *rest = real(path, **options)
        return os.stat_result((mode, 0, *rest))

    read, written = tmp_path / "in.fa", tmp_path / "out.txt"
    read.touch()
    written.touch()
    monkeypatch.setattr(os, "stat", unnumbered)
    with open_output(written, inputs=[read]) as file:
        file.write("new")
    assert written.read_bytes() == b"new"
    with pytest.raises(pa.InputError, match="would overwrite"), open_output(read, inputs=[read]):
        pass
