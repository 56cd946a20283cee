import json

import pytest

import bmtsp
from bmtsp.files.reading import Options, start_reading
from tests.files.guess import arrangements, habits
from tests.files.layouts import COST, FRONT, HOURS, LANES, SITES, beside, front_of, read, tableau
from tests.files.workbooks import xlsx
from tests.instances import upload

MORE_SITES, MORE_LANES = f"{SITES}Ely,0,1\n", f"{LANES}Leeds,Ely,1,1\nDerby,Ely,2,2\n"


def reading_of(files, **options):
    files = files if isinstance(files, dict) else {"plan.csv": files}
    return start_reading([upload(*file) for file in files.items()], Options(**options))


def layout_of(files, **options):
    return json.loads(reading_of(files, **options).layout_json())


def given(document):
    return upload("ours.json", json.dumps(document))


GUESSED = dict(list((arrangements.SAME_FRONT | habits.SAME_FRONT).items())[::3])


@pytest.mark.parametrize("kind", GUESSED)
def test_a_saved_guess_reads_the_same_files_the_same(kind):
    guessed = reading_of(GUESSED[kind])
    assert read(GUESSED[kind], layout=upload("ours.json", guessed.layout_json())) == guessed.instance


def wider(matrix, *rates):
    head, *lines = matrix.splitlines()
    return f"{head},Ely\n" + "".join(f"{line},{rate}\n" for line, rate in zip(lines, rates, strict=True))


NEXT_MONTH = {
    "stacked lists": (f"{SITES}\n{LANES}", f"{MORE_SITES}\n{MORE_LANES}"),
    "no gap": (SITES + LANES, MORE_SITES + MORE_LANES),
    "side by side": (beside(SITES, LANES), beside(MORE_SITES, MORE_LANES)),
    "titles that change, and totals": (
        f"March\n{SITES}Total,25,20\n\nMarch rates\n{LANES}\nSource: planning",
        f"April\nProvisional\n{MORE_SITES}Total,25,21\n\nApril rates\n{MORE_LANES}\nSource: sales",
    ),
    "dates in the names of files": (
        {"sites 2026-03.csv": SITES, "lanes 2026-03.csv": LANES},
        {"lanes 2026-04.csv": MORE_LANES, "sites 2026-04.csv": MORE_SITES},
    ),
    "a sheet under another name": (
        {"p.xlsx": xlsx({"Sites": SITES, "March": LANES})},
        {"q.xlsx": xlsx({"Sites": MORE_SITES, "April": MORE_LANES})},
    ),
    "tableaux with another customer": (
        f"Cost\n{tableau(COST)}\nHours\n{HOURS}",
        "Cost\n" + tableau(wider(COST, 1, 2)).replace("12,8,", "12,8,1") + "\nHours\n" + wider(HOURS, 1, 2),
    ),
}


@pytest.mark.parametrize("kind", NEXT_MONTH)
def test_a_layout_follows_lists_and_matrices_that_grow_and_shrink(kind):
    small, large = NEXT_MONTH[kind]
    assert front_of(large, layout=given(layout_of(small))) == front_of(MORE_SITES + MORE_LANES)
    assert front_of(small, layout=given(layout_of(large))) == FRONT


def test_a_layout_follows_a_tableau_with_another_origin():
    before, after = tableau(COST), tableau(COST).replace("Demand", "Hull,1,1,4\nDemand")
    assert read(after, layout=given(layout_of(before))) == read(after)


MATRICES = f"Cost\n{COST}\nHours\n{HOURS}\n{SITES}"
OUTDATED = {
    'it expects "from", "to", "cost" and "hours" over the lanes': (
        SITES + LANES,
        SITES + LANES.replace("cost,hours", "hours,cost"),
    ),
    r'a new column E \("max"\)': (SITES + LANES, SITES + LANES.replace("hours", "hours,max")),
    'it expects the title "Cost" where "Hours" stands': (MATRICES, f"Hours\n{HOURS}\nCost\n{COST}\n{SITES}"),
    "has no names on its rows, and their number has changed": ("1,2,9\n3,4,9\n5,5", "1,2,9\n3,4,9\n1,1,9\n5,5"),
    "it reads l.csv, which is not among": ({"s.csv": SITES, "l.csv": LANES}, {"s.csv": SITES}),
}


@pytest.mark.parametrize("message", OUTDATED)
def test_an_outdated_layout_is_refused(message):
    before, after = OUTDATED[message]
    with pytest.raises(bmtsp.InputError, match=message):
        read(after, layout=given(layout_of(before)))


def test_numbers_that_a_layout_does_not_know_are_a_doubt():
    instance = read(
        {"plan.csv": SITES + LANES, "new.csv": "site,demand\nEly,3"}, layout=given(layout_of(SITES + LANES))
    )
    assert instance.notices[0].startswith("Check: new.csv, cell B2: the layout does not know of 1 number")


BY_HAND = {
    "layout": 1,
    "unlimited_supply": True,
    "blocks": [
        {
            "file": "plan.csv",
            "range": "A1:B2",
            "kind": "matrix",
            "criterion": "cost",
            "row_names": ["Leeds", "Derby"],
            "blanks": ["999"],
        },
        {
            "file": "plan.csv",
            "range": "D1:E2",
            "kind": "sites",
            "header": False,
            "columns": {"D": "site", "E": "demand"},
        },
    ],
}


def test_a_layout_written_by_hand_names_what_the_sheet_does_not(tmp_path):
    (tmp_path / "ours.json").write_text(json.dumps(BY_HAND))
    instance = read("999,4,,York,12\n3,2,,Bath,8", layout=tmp_path / "ours.json")
    assert instance.lanes[["from", "to", "cost"]].to_numpy().tolist() == [
        ["Leeds", "Bath", 4],
        ["Derby", "York", 3],
        ["Derby", "Bath", 2],
    ]
    assert bmtsp.solve(instance).points.to_numpy().tolist() == [[52, 0]]


def changed_block(**fields):
    return json.dumps(BY_HAND | {"blocks": [BY_HAND["blocks"][0] | fields, BY_HAND["blocks"][1]]})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("site,supply", "ours.json, row 1: this is no layout"),
        ("[]", 'no "layout" key'),
        ('{"layout": 3}', "version 3, but this bmtsp reads up to version 2"),
        ('{"layout": 1, "blocks": 7}', 'needs a list for "blocks"'),
        ('{"layout": 1, "blocks": [], "files": {"plan.csv": {"encoding": "klingon"}}}', 'no encoding "klingon"'),
        (changed_block(range="top left"), '"top left" is not a range'),
        (changed_block(range="K7:L9"), "the cells K7:L9 are empty"),
        (changed_block(kind="table"), 'block 1 has "table" for "kind"'),
        (changed_block(colums={}), 'block 1 has no use for "colums"'),
        (changed_block(columns={"A": "from"}), 'column A of block 1 has "from"'),
        (changed_block(columns={"Z": "supply"}), "outside its range A1:B2"),
        (changed_block(row_names=["Leeds"]), "2 rows of sites, but 1 name"),
        (changed_block(criterion="from"), 'cannot be called "from"'),
    ],
)
def test_a_wrong_layout_is_refused_by_place_and_cause(text, message):
    with pytest.raises(bmtsp.InputError, match=message):
        read("999,4,,York,12\n3,2,,Bath,8", layout=upload("ours.json", text))


def test_a_layout_keeps_the_encoding_the_decimal_mark_and_the_criteria():
    text = "site;supply;demand\nIaşi;1.000;0\nB;0;1\n\nfrom;to;a;b;c\nIaşi;B;1;2;3"
    saved = layout_of(text.encode("cp1250"), encoding="cp1250", decimal=",", criteria=("c", "a"))
    for encoding in ("cp1250", "utf-8"):
        instance = read(text.encode(encoding), layout=given(saved))
        assert (instance.sites.iloc[0, 1:3].tolist(), instance.criteria) == (["Iaşi", 1000], ("c", "a"))
    assert read(text.encode("cp1250"), layout=given(saved), criteria=("b", "c")).criteria == ("b", "c")
