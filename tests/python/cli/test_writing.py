"""A file is replaced whole, and several files together or not at all."""

import os
import resource
import stat
from pathlib import Path

import pytest

from sitecover import InputError
from sitecover.writing import write_files

OLD = {"first": b"old first", "gone": b"old gone", "last": b"old last"}
NEW = {"first": b"new", "gone": None, "added": b"new", "last": b"new" * 1000}


@pytest.fixture
def files(tmp_path):
    for name, content in OLD.items():
        (tmp_path / name).write_bytes(content)
    return {tmp_path / name: content for name, content in NEW.items()}


def held(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_an_old_file_keeps_its_mode_and_a_new_one_follows_the_umask(files, tmp_path):
    (tmp_path / "first").chmod(0o664)
    (tmp_path / "last").chmod(0o600)
    usual = os.umask(0o027)
    try:
        write_files(files)
    finally:
        os.umask(usual)
    assert held(tmp_path) == {name: content for name, content in NEW.items() if content}
    modes = {path.name: stat.S_IMODE(path.stat().st_mode) for path in tmp_path.iterdir()}
    assert modes == {"first": 0o664, "added": 0o640, "last": 0o600}
    write_files({tmp_path / "first": b"private"}, mode=0o600)
    assert stat.S_IMODE((tmp_path / "first").stat().st_mode) == 0o600


def test_a_write_that_fails_leaves_the_old_files_and_nothing_else(files, tmp_path):
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.raises(InputError, match="last cannot be written: File too large"):
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, usual[1]))
        try:
            write_files(files)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert held(tmp_path) == OLD


@pytest.mark.parametrize("failing", range(5))
@pytest.mark.parametrize(("error", "raised"), [(PermissionError, InputError), (KeyboardInterrupt, KeyboardInterrupt)])
def test_any_rename_that_fails_leaves_the_old_files_and_nothing_else(
    files, tmp_path, monkeypatch, failing, error, raised
):
    replace, calls = Path.replace, iter(range(100))

    def fails_once(source, destination):
        if next(calls) == failing:
            raise error
        return replace(source, destination)

    monkeypatch.setattr(Path, "replace", fails_once)
    with pytest.raises(raised):
        write_files(files)
    assert held(tmp_path) == OLD


def test_a_link_is_written_through_and_a_folder_is_never_replaced(files, tmp_path):
    (tmp_path / "link").symlink_to("first")
    write_files({tmp_path / "link": b"through"})
    assert (tmp_path / "link").is_symlink()
    (tmp_path / "added").mkdir()
    with pytest.raises(InputError, match="added is not a file"):
        write_files(files)
    assert (tmp_path / "first").read_bytes() == b"through"
