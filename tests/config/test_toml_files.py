import tomllib

import pytest

from config.errors import InputError
from config.toml_files import parse_toml

LONG = ".".join("a" * 30_000)


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        (f"{LONG} = 1", "64 parts"),
        (f"x = 1\n[{LONG}]", "64 parts"),
        (f"[[{LONG}]]", "64 parts"),
        (f"x = {{y = 1, {LONG} = 1}}", "64 parts"),
        (" . ".join(['"=,"', "'['"] * 5000) + " = 1", "64 parts"),
        (f'x = """a""""\ny = "\\"#" # it\'s\n{LONG} = 1', "64 parts"),
        ("".join(f"k{n}.{LONG[:99]} = 1\n" for n in range(5000)), "200,000 keys"),
        ("x = 0x" + "f" * 5000, "1,000 characters"),
        ("x = " + "[" * 5000, "nested too deeply"),
        ('x = "' + '\\"' * 50_000, "not valid TOML"),
    ],
    ids=range(10),
)
def test_pathological_input_is_refused_by_its_limit(text, limit):
    with pytest.raises(InputError, match=f"^big.toml .*{limit}"):
        parse_toml(text, "big.toml")


@pytest.mark.parametrize(
    "text",
    [
        f'x = "{LONG}" # {LONG}',
        f'x = \'\'\'\n\'{LONG}\'\'\'\'\ny = """\n\\"""{LONG}"""',
        "x = [" + "0.5, " * 500 + "]",
        f"{LONG[:127]} = 1.5",
    ],
    ids=range(4),
)
def test_dots_in_strings_comments_and_numbers_are_no_keys(text):
    assert parse_toml(text, "file") == tomllib.loads(text)
