import contextlib
import csv
import io

import openpyxl
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import bmtsp
from bmtsp.files.writing.instances import instance_csv, instance_xlsx
from bmtsp.locations import SAMPLES
from tests.files.guess.arrangements import SAME_FRONT
from tests.files.layouts import TABLEAUX, read, rows
from tests.files.workbooks import xlsx

AWKWARD = [
    *(
        "=1+1",
        "'=x",
        "+44",
        "-",
        "@a",
        "=",
        "*a*",
        "<b>",
        "![x](y)",
        "<r>x</r>",
        "_x0041_",
        "NA",
        "007",
        "7",
        "1e5",
        "1,5",
        "TRUE",
    ),
    *(
        "Total",
        "total",
        "from",
        "to",
        "site",
        "supply",
        "demand",
        "stage",
        "Stage 1",
        "1",
        "link",
        "relation",
        "rhs",
        "capacity",
    ),
    *(
        "a,b",
        "a;b",
        'a"b',
        "a\nb",
        "a\r\nb",
        "a\tb",
        "a  b",
        "a b",
        "A B",
        "M",
        "inf",
        "é",
        "e\u0301",
        "東京",
        "setting",
        "value",
        "amount",
    ),
]
names = st.sampled_from(AWKWARD) | st.text(st.characters(codec="utf-8"), min_size=1, max_size=5)
amounts = st.integers(0, 2000).map(float) | st.floats(0, 1e20) | st.just(1.234)
rates = amounts | st.floats(-1e9, 1e9)


@st.composite
def instances(draw):
    stages, places, modes = (draw(st.lists(names, min_size=1, max_size=3, unique=True)) for _ in range(3))
    stage, place = st.sampled_from(stages), st.sampled_from(places)
    lane_keys = draw(
        st.lists(
            st.tuples(stage, place, place, st.sampled_from(["", *modes]), stage), min_size=1, max_size=5, unique=True
        )
    )
    site_keys = draw(st.lists(st.tuples(stage, place), max_size=4, unique=True))
    first, second, further = draw(st.lists(names, min_size=3, max_size=3, unique=True))

    def column(cells, keys):
        return draw(st.lists(cells, min_size=len(keys), max_size=len(keys)))

    lanes = pd.DataFrame(lane_keys, columns=["stage", "from", "to", "mode", "to_stage"])
    assume(not {first, second, further} & set(lanes))
    cells = {
        first: rates,
        second: rates,
        "max": amounts | st.none(),
        further: draw(st.sampled_from([names, rates])) | st.none(),
    }
    lanes = lanes.assign(**{name: column(kind, lane_keys) for name, kind in cells.items()})
    cells = {
        "supply": amounts | st.just(float("inf")),
        "demand": amounts,
        draw(names): draw(st.sampled_from([names, rates])),
    }
    sites = pd.DataFrame(site_keys, columns=["stage", "site"]).assign(
        **{name: column(kind, site_keys) for name, kind in cells.items()}
    )
    links = lanes.iloc[: draw(st.integers(0, 2)), :4]
    links = links.assign(link=draw(names), coefficient=draw(rates | st.just(first)), relation="=", rhs=draw(rates))
    try:
        return bmtsp.Instance(sites, lanes, links, criteria=(first, second), title=draw(names))
    except bmtsp.InputError:
        assume(False)


@settings(max_examples=30)
@given(instances())
def test_any_instance_survives_writing_and_reading(instance):
    assert read(instance_csv(instance)) == instance
    assert read({"plan.xlsx": instance_xlsx(instance)}) == instance


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("*.csv")), ids=lambda path: path.stem)
@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_samples_survive_writing_and_reading(path, ending, tmp_path):
    bmtsp.write(instance := bmtsp.read(path), copy := tmp_path / f"copy.{ending}")
    assert bmtsp.read(copy) == instance


def test_no_written_cell_is_a_formula():
    names = ["=1+1", "+A1", "-A1", "@SUM(A1)", "a;=1+1"]
    instance = bmtsp.Instance(
        pd.DataFrame({"site": names, "supply": 1}), pd.DataFrame({"from": names, "to": "z", "=c": 1}), title="=2"
    )
    for separator in ",;":
        cells = [
            cell
            for row in csv.reader(io.StringIO(instance_csv(instance).decode()), delimiter=separator)
            for cell in row
        ]
        assert not [cell for cell in cells if cell.startswith(tuple("=+-@"))]
    book = openpyxl.load_workbook(io.BytesIO(instance_xlsx(instance)))
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}


def test_a_failed_write_says_why_and_leaves_nothing_behind(paper, tmp_path):
    for name, cause in (("plan.pdf", r"\.csv and \.xlsx"), ("missing/plan.csv", "cannot be written")):
        with pytest.raises(bmtsp.InputError, match=cause):
            bmtsp.write(paper, tmp_path / name)
    assert not list(tmp_path.iterdir())


def assert_instance_or_input_error(files):
    with contextlib.suppress(bmtsp.InputError):
        assert isinstance(read(files), bmtsp.Instance)


@given(
    st.sampled_from([b"", b"\xff\xfe", b"\xef\xbb\xbf", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"from,to,cost\n"]),
    st.binary(),
)
def test_any_bytes_give_an_instance_or_an_input_error(start, rest):
    assert_instance_or_input_error(start + rest)


@settings(max_examples=25)
@given(st.integers(0, 10_000), st.binary(min_size=1, max_size=4))
def test_a_damaged_workbook_gives_an_instance_or_an_input_error(place, damage):
    content = bytearray(xlsx(TABLEAUX))
    place %= len(content)
    content[place : place + len(damage)] = damage
    assert_instance_or_input_error({"book.xlsx": bytes(content)})


edits = st.tuples(
    st.integers(0, 99),
    st.integers(0, 99),
    st.sampled_from(["", "5", "-2", "\n", ",", "mode", "max", *AWKWARD]) | st.none(),
)


@settings(max_examples=100)
@given(st.sampled_from(list(SAME_FRONT)), st.lists(edits, min_size=1, max_size=5))
def test_any_layout_with_cells_changed_gives_an_instance_or_an_input_error(layout, changes):
    files = SAME_FRONT[layout] if isinstance(SAME_FRONT[layout], dict) else {"plan.csv": SAME_FRONT[layout]}
    grids = {name: rows(text) for name, text in files.items()}
    lines = [line for grid in grids.values() for line in grid]
    for row, column, cell in changes:
        line = lines[row % len(lines)]
        line[:] = [""] if cell is None else [cell if k == column % len(line) else old for k, old in enumerate(line)]
    assert_instance_or_input_error({name: "\n".join(map(",".join, grid)) for name, grid in grids.items()})
