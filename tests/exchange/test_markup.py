import pytest

from apps.exchange.rules import limits, markup
from apps.exchange.rules.problems import Refused, TooLarge

TEXT = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<!-- <b> -->\n<!DOCTYPE a SYSTEM "a.dtd">\n<a><b v=" é "/></a>'
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_the_bytes_decide_the_encoding(encoding):
    data = f"\n{TEXT}".encode(encoding)
    root = markup.parse(data)
    assert (markup.root_name(data), markup.value(root, "b"), markup.line(root)) == ("a", "é", 5)


def test_a_dtd_is_never_read(tmp_path):
    (tmp_path / "a.dtd").write_text('<!ATTLIST a read CDATA "yes"> and this is broken')
    assert markup.parse(f'<!DOCTYPE a SYSTEM "{tmp_path}/a.dtd"><a/>'.encode()).get("read") is None


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<!DOCTYPE a [<!ENTITY e "x">]><a v="&e;"/>', "declares an entity"),
        ('<!DOCTYPE a SYSTEM "a.dtd"><a v="1&e;"/>', "entity|Entity"),
        ("<a><b></a>", "not well-formed"),
        ("", "not well-formed"),
        ("<a>" * 17 + "</a>" * 17, "nested deeper"),
        ("<a>" * 5000 + "</a>" * 5000, "nested deeper"),
    ],
    ids=["declared", "undeclared", "unclosed", "empty", "deep", "very deep"],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_refusals_name_the_cause(text, cause, encoding):
    with pytest.raises(Refused, match=cause):
        markup.parse(text.encode(encoding))


def test_limits():
    assert markup.name(markup.parse(b"<a>" * limits.XML_DEPTH + b"</a>" * limits.XML_DEPTH)) == "a"
    for body in (b" " * limits.MESSAGE_BYTES, b"<b/>" * limits.XML_TAGS):
        with pytest.raises(TooLarge):
            markup.parse(b"<a>" + body + b"</a>")
