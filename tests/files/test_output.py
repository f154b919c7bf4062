"""`open_output`: the old file or the new one, never a part."""

import contextlib
import gzip
import io
import os
import random
import shutil
import stat
import subprocess
import threading

import pytest
from support import posix_only
from xopen import xopen

import pairalign as pa
from pairalign.files.output import open_output


@pytest.fixture
def old(tmp_path):
    (path := tmp_path / "out.txt").write_text("old")
    return path


def put(destination, text="new", **options):
    with open_output(destination, **options) as file:
        file.write(text)


def test_the_old_file_stands_until_the_end(old):
    with open_output(old) as file:
        file.write("né\n")
        file.flush()
        assert old.read_text() == "old"
    assert old.read_bytes() == "né\n".encode()
    assert os.listdir(old.parent) == [old.name]


@pytest.mark.parametrize("failure", [pa.InputError, KeyboardInterrupt, SystemExit])
@pytest.mark.parametrize("name", ["out.txt", "fresh.txt.gz"])
def test_a_failure_leaves_no_trace(old, name, failure):
    def write_and_fail():
        with open_output(old.with_name(name)) as file:
            file.write("new" * 100_000)
            raise failure

    with pytest.raises(failure):
        write_and_fail()
    assert old.read_text() == "old"
    assert os.listdir(old.parent) == [old.name]


@posix_only
def test_permissions_are_kept_or_follow_the_umask(old):
    old.chmod(0o640)
    put(old)
    put(fresh := old.with_name("fresh"))
    (usual := old.with_name("usual")).touch()
    assert stat.S_IMODE(old.stat().st_mode) == 0o640
    assert fresh.stat().st_mode == usual.stat().st_mode


def test_a_write_protected_file_is_refused(old):
    old.chmod(0o444)
    with contextlib.suppress(PermissionError), open(old, "a"):
        pytest.skip("root may write anything")
    with pytest.raises(pa.InputError, match="Permission denied"):
        put(old)
    assert old.read_text() == "old"


@posix_only
def test_a_symbolic_link_stays_one(old):
    (link := old.with_name("link")).symlink_to(old.name)
    put(link)
    assert link.is_symlink()
    assert old.read_text() == "new"


def test_an_input_is_refused_under_any_name(old):
    if os.name == "posix":
        (soft := old.with_name("soft")).symlink_to(old)
    else:  # Windows lets few users make links, but takes a name in any case.
        soft = old.with_name(old.name.upper())
    (hard := old.with_name("hard")).hardlink_to(old)
    with open(old) as reading, open(old, "a") as appending:
        for output, source in (
            (old, old),
            (soft, old),
            (old, hard),
            (old, reading),
            (appending, old),
        ):
            with pytest.raises(pa.InputError, match="would overwrite the input"):
                put(output, inputs=["missing", source])
    assert old.read_text() == "old"


@posix_only
def test_devices_and_pipes_are_written_in_place(tmp_path):
    put(os.devnull, inputs=[os.devnull])
    assert stat.S_ISCHR(os.stat(os.devnull).st_mode)
    os.mkfifo(pipe := tmp_path / "pipe")
    writer = threading.Thread(target=put, args=[pipe])
    writer.start()
    assert pipe.read_text() == "new"
    writer.join()
    assert pipe.is_fifo()


@posix_only
def test_a_descriptor_keeps_its_place_in_a_file(old):
    with open(old, "wb", buffering=0) as file:
        file.write(b"before ")
        put(f"/dev/fd/{file.fileno()}")
        file.write(b" after")
    assert old.read_text() == "before new after"


@posix_only
def test_standard_output(capfd):
    for destination in None, "-", "/dev/stdout":
        put(destination, "x")
    put(None, b"y", binary=True)
    assert capfd.readouterr().out == "xxxy"


@pytest.mark.parametrize("suffix", ["gz", "bz2", "xz", "zst"])
def test_the_name_chooses_compression(suffix, tmp_path):
    put(path := tmp_path / f"out.tsv.{suffix}")
    with xopen(path, threads=0) as file:
        assert file.read() == "new"


def test_open_files_of_either_kind_get_the_text():
    put(text := io.StringIO(), "né")
    put(raw := io.BytesIO(), "né")
    assert (text.getvalue(), raw.getvalue()) == ("né", "né".encode())


def test_impossible_destinations(tmp_path):
    for destination, cause in [
        (tmp_path, "is a folder"),
        (f"{tmp_path}/new/", "is a folder"),
        (tmp_path / "missing" / "out", "its folder does not exist"),
        (7, "a path or an open file"),
    ]:
        with pytest.raises(pa.InputError, match=cause):
            put(destination)


@pytest.mark.parametrize("name", ["a.vcf.gz", "a.BED.gz", "a.vcf.bgz", "a.npy.bgzf"])
@pytest.mark.parametrize("size", [0, 300_000])
def test_an_ending_that_promises_bgzf(name, size, tmp_path):
    from Bio import bgzf

    data = random.Random(1).randbytes(size)
    with open_output(tmp_path / name, binary=True) as file:
        file.write(data)
    with open(tmp_path / name, "rb") as file:
        *blocks, end = (block[3] for block in bgzf.BgzfBlocks(file))
    assert (sum(blocks), end) == (size, 0)
    assert gzip.decompress((tmp_path / name).read_bytes()) == data


@pytest.mark.skipif(not shutil.which("tabix"), reason="needs tabix")
@pytest.mark.parametrize("name", ["a.vcf.gz", "a.vcf.bgz", "a.bed.gz"])
def test_tabix_indexes_it(name, command, tmp_path):
    gene = "".join(random.Random(1).choices("ACGT", k=200))
    (tmp_path / "g.fa").write_text(f">g\n{gene}\n")
    if "vcf" in name:
        command("compare", "g.fa", "-", "-o", name, stdin=f">s\n{gene[:99]}{gene[100:]}\n")
    else:
        command("locate", "g.fa", gene[90:110], "-o", name)
    subprocess.run(["tabix", "-p", name[2:5], name], check=True)
    assert subprocess.check_output(["tabix", name, "g:90-110"]).count(b"\n") == 1
