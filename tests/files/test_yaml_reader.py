import pytest

from simopt_cli import InputError
from simopt_cli.files.yaml_reader import parse_yaml
from tests.builders import EXAMPLE


def data(text):
    return parse_yaml(text, "f.yaml").data


def test_scalars_follow_yaml_1_2():
    text = "[1e-3, no, on, '5', 010, 0x10, true, ~, 2024-01-01, 1_000, !!str 7, .5]"
    assert data(text) == [
        0.001,
        "no",
        "on",
        "5",
        10,
        16,
        True,
        None,
        "2024-01-01",
        "1_000",
        "7",
        0.5,
    ]
    assert data("at: 8:00") == {"at": "8:00"}


def test_merged_keys_yield_to_own_and_earlier_ones():
    text = "a: &a {x: 1, y: 1}\nb: &b {y: 2, z: 2}\nc: {x: 3, <<: [*a, *b]}"
    assert data(text)["c"] == {"x": 3, "y": 1, "z": 2}


def test_an_alias_is_a_copy():
    parsed = data("a: &a {x: [1]}\nb: *a")
    assert parsed["a"] == parsed["b"]
    assert parsed["a"]["x"] is not parsed["b"]["x"]


BOMB = "a0: &a0 [1]\n" + "".join(f"a{k + 1}: &a{k + 1} [{f'*a{k}, ' * 9}]\n" for k in range(30))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\nb: [1, 2\nc: 3", "f.yaml:3: not valid YAML.*starts on line 2"),
        ("a:\n    b: 1\n  c: 2", "f.yaml:3: this line does not line up"),
        ("name: Plant: east", "f.yaml:1: a colon cannot stand here"),
        ("a: {*.noise: 1}", "Put the text in quotes"),
        ("a: 1\n---\nb: 2", "f.yaml:2: a second document"),
        ("a: 1\nb: \x07", "f.yaml:2: the character U\\+0007"),
        ("a: !!python/object/apply:os.getcwd []", "is not supported"),
        ("a: &a [*a]", "contains itself"),
        ("a: &a {<<: *a}", "contains itself"),
        ("[" * 5000, "nests more than"),
        (BOMB, "more than 500,000 values"),
    ],
    ids=range(11),
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        data(text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings_and_line_ends_change_nothing(load, encoding, newline):
    text = EXAMPLE.replace("sand1", "Schleifgerät")
    assert load(text.replace("\n", newline).encode(encoding)).digest == load(text).digest


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Größenprüfer", "cp1252"),
        ("Шлифовальный станок", "cp1251"),
        ("研磨機械の工程", "cp932"),
        ("Piła łącząca", "cp1250"),
    ],
)
def test_windows_code_pages(load, name, encoding):
    text = EXAMPLE.replace("sand1", name).replace("é", "e")
    assert name in load(text.encode(encoding)).model.machines


def test_decimal_commas_in_a_list_are_refused_and_tight_lists_are_not():
    assert data("[[0,8], [1,2,3, 4]]") == [[0, 8], [1, 2, 3, 4]]
    with pytest.raises(InputError, match="decimal commas"):
        data("values: [-0,5, 2, 1,5]")


def test_a_duplicate_key_does_not_hide_other_errors(faults):
    assert len(faults(EXAMPLE.replace("demand:", "periods: 20\ndemnd:"))) == 2


def test_one_stray_byte_does_not_garble_the_names(faults):
    text = EXAMPLE.replace("sand1", "Fräse").encode() + b"# \xb5m\n"
    assert "is not UTF-8, though the rest is" in faults(text)[0]


def test_composed_and_decomposed_letters_are_one(load):
    assert (
        load(EXAMPLE.replace("sand1", "a\u0308")).digest
        == load(EXAMPLE.replace("sand1", "ä")).digest
    )


def test_a_binary_file_is_refused(faults):
    assert "not a text file" in faults(b"PK\x03\x04\x14\x00\x06\x00\x08\x00\x00\x00!\x00\x81")[0]
