import pytest

from analytics import ScenarioError
from analytics.files.loading import from_bytes

TEXTS = {
    "s.json": '{"analysis": "trend",\n"name": "Válvula nº 2 – €",\n"histories": [{"end": 9}]}\n',
    "s.toml": 'analysis = "trend"\nname = "Válvula nº 2 – €"\nhistories = [{end = 9}]\n',
}


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends_make_no_difference(name, encoding, line_end):
    content = TEXTS[name].replace("\n", line_end).encode(encoding)
    assert from_bytes(content, name) == from_bytes(TEXTS[name].encode(), name)


@pytest.mark.parametrize("name", TEXTS)
def test_text_copied_from_a_web_page_is_read(name):
    copied = f"```\n{TEXTS[name]}```".replace(" ", "\u00a0")
    assert from_bytes(copied.encode(), name).name == "Válvula nº 2 – €"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'// mine\n{"analysis": "trend"}', "no comments"),
        (b'{"analysis": "trend",}', "comma"),
        (b"{'analysis': 'trend'}", "straight double quotes"),
        ('{"name": "泵厚绢"}'.encode("gbk"), "Save it again as UTF-8"),
    ],
)
def test_a_refusal_names_the_slip(content, cause):
    with pytest.raises(ScenarioError, match=cause):
        from_bytes(content, "s.json")
