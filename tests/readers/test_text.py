import bz2
import gzip
import lzma

import pytest

from epsfront.adapters.readers import text as text_module
from epsfront.adapters.readers.text import lines_of, read_text
from epsfront.schemas.errors import InputError
from support.data import FIXTURES

SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-le": lambda text: text.encode("utf-16-le"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "cp1252": lambda text: text.encode("cp1252"),
    "dos": lambda text: text.replace("\n", "\r\n").encode() + b"\x1a",
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", " \n\n")).encode(),
    "indented": lambda text: ("  " + text.replace("\n", "\n  ")).encode(),
    "not indented": lambda text: text.replace("\n ", "\n").encode(),
    "mixed accents": lambda text: text.replace("é", "e\u0301", 1).encode(),
    "stray byte": lambda text: text.encode().replace("é".encode(), b"\xe9", 1),
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


@pytest.mark.parametrize("name", ["plan.lp", "plan.mps", "plan.mof.json"])
@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_same_model(read, meaning, name, way):
    text = (FIXTURES / "readers" / name).read_text(encoding="utf-8")
    assert meaning(read(SAVED[way](text))) == meaning(read(text))


@pytest.mark.parametrize(
    ("words", "encoding"),
    [("стоимость перевозки угля", "cp1251"), ("輸送の費用と二酸化炭素の排出量", "cp932")],
)
def test_other_code_pages_are_detected(tmp_path, words, encoding):
    (tmp_path / "file").write_bytes(f"name,{words}\n".encode(encoding))
    assert read_text(tmp_path / "file") == f"name,{words}\n"


def test_a_guessed_code_page_is_named(read):
    assert "cp1252" in read("min\n café\nend".encode("cp1252")).notes[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(b"NAME" * 100)[:-9], "truncated"),
        ("NAME".encode("utf-16")[:-1], "utf-16"),
        (b"NAME m\nROWS\n N cost\n\0\0", "binary"),
        (b"PK\x03\x04", "zip"),
        (b"", "empty"),
        (b"\n\nprice,weight\n", "line 3: no MPS, LP or MathOptFormat"),
    ],
)
def test_unusable_content_is_named(refusal, content, cause):
    assert cause in refusal(content)


def test_missing_files_and_folders_are_named(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_text(tmp_path / "absent")
    with pytest.raises(InputError, match="folder"):
        read_text(tmp_path)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_size_is_limited_packed_or_not(refusal, monkeypatch, pack):
    monkeypatch.setattr(text_module, "MAX_BYTES", 1000)
    assert "limit of 1,000 bytes" in refusal(pack(b" " * 1001))


def test_lines_are_the_same_across_pieces():
    text = "".join(f"{'x' * (number % 9)}\n" for number in range(50_000))
    assert list(lines_of(text)) == text.split("\n")
