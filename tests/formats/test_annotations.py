import pytest
from hypothesis import given
from hypothesis import strategies as st

from beatscale import BeatscaleError
from beatscale.core import limits
from beatscale.formats.annotations import read_annotation

TIMES, POSITIONS = [0.5, 1.025, 1.5, 2.0, 2.52], [3, 4, 1, 2, 3]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("annotations") / "beats.txt"

    def read(data):
        path.write_bytes(data if isinstance(data, bytes) else data.encode())
        return [column.tolist() for column in read_annotation(path)]

    return read


@given(
    st.sampled_from(["\t", ",", ", ", ";", "; ", " ", "   ", "|", "\xa0"]),
    st.sampled_from(["\n", "\r\n", "\r", "\r\r\n", " \n", "\n\n"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]),
    st.sampled_from([[], ["time", "position"], ["Zeit", "Zählzeit"], ["# é"]]),
    st.sampled_from(".,"),
    st.sampled_from(["{}", '"{}"']),
    st.booleans(),
)
def test_as_people_save_them(read, separator, ending, encoding, header, point, quoted, bars):
    quoted = quoted if separator.strip(" \xa0") else "{}"
    rows = [[f"{t:.3f}".replace(".", point), p] for t, p in zip(TIMES, POSITIONS, strict=True)]
    lines = [separator.join(map(quoted.format, row[: 1 + bars])) for row in rows]
    text = ending.join([separator.join(header[: 1 + bars]), *lines])
    assert read(text.encode(encoding)) == [TIMES, POSITIONS if bars else [0] * 5]


@pytest.mark.parametrize(
    ("text", "times", "positions"),
    [
        ("0.5\t0.5\t4\n\\\t100.0\t200.0\n1.0\t1.0\t1\n", [0.5, 1], [4, 1]),
        ("1.000000\t1.000000\t\n2.000000\t2.000000\n", [1, 2], [0, 0]),
        ('0.5,"7.4"\n1.0,"8.1"', [0.5, 1], [4, 1]),
        ("0.5,New Point\n1.0,New Point", [0.5, 1], [0, 0]),
        (",time,position\n0,0.5,4\n1,1.0,1", [0.5, 1], [4, 1]),
        ("position,time\n4,0.5\n1,1.0", [0.5, 1], [4, 1]),
        ("Beat times,\n,\nposition,time\n-,s\n4,0.5\n1,1.0", [0.5, 1], [4, 1]),
        ("\ttime\tposition\n0\t0.5\t4\n1\t1.0\t1", [0.5, 1], [4, 1]),
        ("\t0.5\t4\n\t1.0\t1", [0.5, 1], [4, 1]),
        ("5.0e-01 4.000e+00\n1.0e+00 1.000e+00", [0.5, 1], [4, 1]),
        ("1,4\n2,1\n3,2", [1, 2, 3], [4, 1, 2]),
        ("0,5\n1\n1,5\n2", [0.5, 1, 1.5, 2], [0] * 4),
        ("sep=;\n1,0;1\n0,5;4\n1,0;1\n;\n", [0.5, 1], [4, 1]),
        ("".join(f"{k}.5 {k + 1}\n" for k in range(9)), [k + 0.5 for k in range(9)], [0] * 9),
        ("[0.5, 1]", [0.5, 1], [0, 0]),
        ("", [], []),
    ],
)
def test_other_programs(read, text, times, positions):
    assert read(text) == [times, positions]


@pytest.mark.parametrize(
    ("data", "cause"),
    [("0.5\n1.0\nsoon\n", "line 3: 'soon' is not a time"), ("0.5\nnan", "line 2"),
     ("0.5\n1e999", "not finite"), (b"\x89PNG\r\n\x1a\n\0\0\0\r", "not a text file"),
     ("{}", "no format_version"), ('{"annotations": []}', "no beat annotation"),
     ("[" * 9999, "JSON"), ("hello", "line 1"), ("NaN\n1.0", "line 1"),
     ("about 0.5,4\n1.0,1", "line 1"),
     ("0.5,4\n#DIV/0!,1\n1.5,2", "line 2"), ("\t4\n1.0\t1\n1.5\t2", "line 1: ''")],
)  # fmt: skip
def test_bad_files_are_named(read, data, cause):
    with pytest.raises(BeatscaleError, match=rf"beats\.txt: .*{cause}"):
        read(data)


@given(st.text('0123456789.,;\t \n"e-[]{}:t', max_size=40))
def test_any_text_gives_beats_or_our_error(read, text):
    try:
        times, positions = read(text)
    except BeatscaleError as error:
        assert "beats.txt" in str(error)
    else:
        assert times == sorted(times) and len(times) == len(positions)


def test_limit(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ANNOTATION_BYTES", 9)
    with pytest.raises(BeatscaleError, match="limit"):
        read("0.5\n1.0\n1.5\n")


@pytest.mark.parametrize(
    "header",
    [
        "label,beat,time",
        "time,label,beat",
        "value,time,beat",
        "time,downbeat,beat",
        "section,time,beat",
        "time,beat_strength,beat",
        "time,beat_number,position",
        "time,composer,label",
    ],
)
def test_the_position_is_in_the_column_that_most_surely_holds_it(header, read):
    names = header.split(",")
    columns = {"time": TIMES, "value": [1] * 5, "downbeat": [0, 0, 1, 0, 0]}
    columns |= {"beat_strength": [0.1] * 5, "beat_number": range(1, 6)}
    columns[[name for name in names if name != "time"][-1]] = POSITIONS
    rows = zip(*(columns.get(name, ["kick"] * 5) for name in names), strict=True)
    assert read("\n".join([header, *(",".join(map(str, r)) for r in rows)])) == [TIMES, POSITIONS]
