import pytest
from hypothesis import given
from hypothesis import strategies as st

from racing._errors import InputError
from racing._formats.text import decode, read_text

TEXT = "name: Größe\ncafé: 1\n"
UNICODE = ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


@pytest.mark.parametrize("encoding", UNICODE)
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_every_unicode_form_and_line_end_gives_the_same_text(encoding, mark, line_end):
    assert decode((mark + TEXT.replace("\n", line_end)).encode(encoding), "f") == TEXT


@given(st.text(st.characters(categories=["L", "N", "P", "Zs"])), st.sampled_from(UNICODE))
def test_marked_text_in_any_script_is_unchanged(text, encoding):
    assert decode(f"\ufeff{text}".encode(encoding), "f") == text


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TEXT, "cp1252"),
        ("São João, 5 µs ± 1, 20 €, l\u2019été, m²", "cp1252"),
        (TEXT, "mac-roman"),
        (TEXT, "cp850"),
        ("błąd średni", "cp1250"),
        ("Задача,Жадный поиск", "cp1251"),
        ("問題,アルゴリズム", "cp932"),
        ("问题,遗传算法", "gb2312"),
        ("문제,알고리즘", "euc-kr"),
    ],
)
def test_a_legacy_code_page_is_recognised(text, encoding):
    assert decode(text.encode(encoding), "f") == text


def test_a_stray_byte_in_utf8_is_located_and_does_not_garble_the_rest():
    with pytest.raises(InputError, match="not valid utf-8 text on line 3"):
        decode(TEXT.encode() + b"caf\xe9", "f")


def test_a_stated_encoding_is_used():
    assert decode("я".encode("koi8-r"), "f", encoding="koi8-r") == "я"


def test_an_unknown_encoding_is_named():
    with pytest.raises(InputError, match="unknown encoding 'klingon'"):
        decode(b"a", "f", encoding="klingon")


@pytest.mark.parametrize("data", [b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", bytes(100), b"\xff\xfea"])
def test_binary_or_cut_off_data_is_refused_by_name(data):
    with pytest.raises(InputError, match=r"^picture: not"):
        decode(data, "picture")


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(InputError, match="absent: no such file"):
        read_text(tmp_path / "absent", max_bytes=10)
    with pytest.raises(InputError, match=f"{tmp_path.name}: this is a folder"):
        read_text(tmp_path, max_bytes=10)


def test_a_file_is_read_up_to_the_limit_and_refused_past_it(tmp_path):
    path = tmp_path / "long.txt"
    path.write_text("a" * 10)
    assert read_text(path, max_bytes=10) == "a" * 10
    with pytest.raises(InputError, match=r"long\.txt: larger than the limit of 9 bytes"):
        read_text(path, max_bytes=9)
