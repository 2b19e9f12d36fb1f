"""Decoding, limits and atomic writing, which all readers and writers share."""

import json
import os

import pytest

from ridebench.instances import InputError, read, write
from ridebench.instances.formats.json_format import to_document
from ridebench.instances.support import limits
from ridebench.instances.support.files import check_writable, replacing
from tests.support.samples import CORDEAU, LI_LIM, SARTORI, saved


def paper_named(name):
    return json.dumps(to_document(read("paper")) | {"name": name}, ensure_ascii=False, indent=1)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_every_format_reads_alike_however_it_was_saved(tmp_path, encoding, line_end):
    for text in (LI_LIM, CORDEAU, SARTORI, paper_named("早高峰")):
        clean = read(saved(tmp_path, text))
        assert read(saved(tmp_path, text.replace("\n", line_end).encode(encoding))) == clean


@pytest.mark.parametrize(
    ("name", "code_page"),
    [
        ("张三", "gbk"),
        ("京A12345", "gbk"),
        ("Müller", "cp1252"),
        ("Größe São João", "cp1252"),
        ("Łódź Wałęsa", "cp1250"),
        ("Москва", "cp1251"),
        ("上車經度 下車緯度", "big5"),
        ("東京のタクシー", "cp932"),
    ],
)
def test_a_code_page_is_recognised_and_the_guess_is_told(tmp_path, name, code_page):
    with pytest.warns(UserWarning, match="is not UTF-8 and was read as"):
        assert read(saved(tmp_path, paper_named(name).encode(code_page))).name == name


def test_damaged_utf8_is_not_taken_for_a_code_page(tmp_path):
    content = paper_named("早高峰的订单?").encode().replace(b"?", b"\xe9")
    with pytest.raises(InputError, match="line 3: is not valid utf-8"):
        read(saved(tmp_path, content))


def test_a_file_over_the_limit_is_refused(tmp_path):
    path = saved(tmp_path, "")
    os.truncate(path, limits.FILE_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit of 256 MB"):
        read(path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[" * 21 + "]" * 21, "deeper than the limit of 20"),
        ("[" * 100_000, "deeper than the limit of 20"),
        ("[" * 20 + "]" * 20, "expected a JSON object"),
        ("[" + '{"pickup": 0},' * 100_001, "100,001 requests are over the limit of 100,000"),
        ("1 1 1\n" + "0\n" * 200_010, "limit of 100,000 requests"),
        (LI_LIM.replace("2", "100001", 1), "100,001 vehicles are over the limit"),
    ],
    ids=["deep", "unclosed", "just allowed", "requests", "stops", "vehicles"],
)
def test_limits(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, text))


def test_brackets_in_a_string_are_not_nesting(tmp_path):
    name = '\\"' + "[" * 30 + "]" * 30
    assert read(saved(tmp_path, paper_named(name))).name == name


def test_a_failed_write_keeps_the_old_file_and_leaves_no_other(tmp_path):
    path = saved(tmp_path, "old")

    def write_half():
        with replacing(path) as scratch:
            scratch.write_text("ne")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_half()
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {path.name: "old"}


def test_writing_keeps_a_link_and_the_files_permissions(tmp_path):
    target, link = saved(tmp_path, "old"), tmp_path / "link.json"
    target.chmod(0o600)
    link.symlink_to(target)
    write(read("paper"), link)
    assert read(target) == read("paper")
    assert target.stat().st_mode & 0o777 == 0o600


def test_checking_a_path_creates_nothing(tmp_path):
    check_writable(tmp_path / "new" / "plan.json")
    assert list(tmp_path.iterdir()) == []
