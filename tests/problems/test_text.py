import pytest

from problems import InputError
from problems.text import read_text, write_text

TEXT = "name = 'Zürich'\nsize = 3\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_text_is_the_same_however_it_was_saved(tmp_path, encoding, line_end):
    (tmp_path / "a").write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert read_text(tmp_path / "a") == TEXT


def test_a_stray_windows_byte_does_not_garble_utf8(tmp_path):
    (tmp_path / "a").write_bytes("Zürich, Łódź, ".encode() + "Köln".encode("cp1252"))
    assert read_text(tmp_path / "a") == "Zürich, Łódź, Köln"


@pytest.mark.parametrize(
    ("data", "cause"),
    [(b"", "empty"), (b"\xef\xbb\xbf \n", "empty"), (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary")],
)
def test_what_is_not_text_is_refused_by_name(tmp_path, data, cause):
    (tmp_path / "odd.txt").write_bytes(data)
    with pytest.raises(InputError, match=rf"odd\.txt: .*{cause}"):
        read_text(tmp_path / "odd.txt")


def test_missing_files_and_folders_are_refused(tmp_path):
    with pytest.raises(InputError, match="gone: no such file"):
        read_text(tmp_path / "gone")
    with pytest.raises(InputError, match="a folder"):
        read_text(tmp_path)
    with pytest.raises(InputError, match="a folder"):
        write_text(tmp_path, "x")


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    target = tmp_path / "new" / "a.json"
    write_text(target, "old")

    def full_disk(path, data):
        path.touch()
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("pathlib.Path.write_bytes", full_disk)
    with pytest.raises(InputError, match=r"a\.json: cannot be written: no space"):
        write_text(target, "new")
    assert target.read_text() == "old"
    assert list(target.parent.iterdir()) == [target]


def test_a_replaced_file_keeps_its_permissions(tmp_path):
    target = tmp_path / "private.json"
    target.touch(mode=0o600)
    write_text(target, "new")
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("new", 0o600)
