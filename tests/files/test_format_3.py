"""Files that state format 3. All networks here are synthetic."""

import io
from dataclasses import replace

import pandas as pd
import pytest

import bmtsp
from bmtsp.files.cells.workbooks import PLAN_HEADING
from bmtsp.files.reading import Options, start_reading
from bmtsp.files.writing.instances import instance_tables, tables_xlsx
from bmtsp.workspace.sources.upload import Upload

TABLES = {
    "sites": "site,product,period,supply,demand,storage\nmill,,Jan,20,,\nshop,juice,Feb,,4,\nshop,kegs,Feb,,2,\n"
    "shop,,,,,50",
    "lanes": "to,from,cost,time,max\nshop,mill,2,1,",
    "charges": "charge,site,cost\nholding,shop,0.5",
    "products": "size,product\n1,juice\n1.5,kegs",
    "periods": "period\nJan\nFeb",
    "settings": "setting,value\nformat,3",
}
TEXT = "\n\n".join(TABLES.values()) + "\n"
PLAIN = "site,supply,demand\nmill,9,\nshop,,4\n\nfrom,to,cost,time\nmill,shop,2,1\n\nsetting,value\nformat,3\n"


def read(text, **options):
    file = io.BytesIO(text.encode())
    file.name = "network.csv"
    return bmtsp.read(file, **options)


def test_products_and_periods_are_read_and_solved():
    instance = read(TEXT)
    assert (instance.breakdown.products, instance.breakdown.periods) == (("juice", "kegs"), ("Jan", "Feb"))
    assert instance.tables["sites"]["supply"].isna().tolist() == [False, True, True, True]
    assert bmtsp.solve(instance).plan(0).shipments["quantity"].sum() == pytest.approx(6)


def test_a_folder_with_decimal_commas_gives_the_same_instance(tmp_path):
    for name, text in TABLES.items():
        (tmp_path / f"{name}.csv").write_text(text.replace(",", ";").replace(".", ","))
    assert bmtsp.read(tmp_path) == read(TEXT)


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_written_file_reads_back_equal(tmp_path, ending):
    more = (
        "\nproduct,input,amount\nkegs,juice,2\n\nlink,from,to,period,coefficient,relation,rhs\ncap,*,*,each,1,<=,90\n"
    )
    instance = read((TEXT + more).replace("Jan", "01").replace("Feb", "1.10"))
    assert instance.breakdown.periods == ("01", "1.10")
    bmtsp.write(instance, path := tmp_path / f"network.{ending}")
    assert bmtsp.read(path) == instance


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize("lanes", ["", "from,to,product,max\nmill,shop,kegs,3"], ids=["alone", "with a limit"])
def test_tariffs_and_distances_read_back_equal(tmp_path, ending, lanes):
    tariffs = "tariff,from,to,product,cost per km,time\nroad,mill,shop,,0.5,1\nroad,mill,shop,kegs,2,"
    instance = read(TEXT.replace(TABLES["lanes"], f"{tariffs}\n\nfrom,to,distance\nmill,shop,10\n\n{lanes}"))
    assert bmtsp.solve(instance, method="direct").plan(0).totals[0] == pytest.approx(4 * 5 + 2 * 20 + 7 * 0.5)
    bmtsp.write(instance, path := tmp_path / f"network.{ending}")
    assert bmtsp.read(path) == instance


@pytest.mark.parametrize(("text", "stage"), [(TEXT, "Shipments"), (PLAIN, "products")], ids=["format 3", "older"])
def test_the_workbook_of_a_plan_gives_its_inputs_alone(tmp_path, text, stage):
    instance = read(text)
    results = {
        "Summary": pd.DataFrame(columns=[PLAN_HEADING]),
        stage: pd.DataFrame({"from": ["mill"], "to": "shop", "quantity": 4, "cost": 8, "time": 4}),
    }
    (path := tmp_path / "plan.xlsx").write_bytes(tables_xlsx(results | instance_tables(instance)))
    assert bmtsp.read(path) == instance


def test_blank_optional_columns_are_not_written(tmp_path):
    bmtsp.write(read(TEXT), path := tmp_path / "network.csv")
    assert path.read_text().startswith("site,product,period,supply,demand,storage\n")
    assert "\nformat,3\n" in path.read_text()


def test_a_saved_layout_reads_the_file_again(tmp_path):
    (path := tmp_path / "network.csv").write_text(TEXT)
    reading = start_reading(path, Options())
    assert [block.kind for block in reading.layout.blocks] == list(TABLES)
    assert bmtsp.read(path, layout=io.BytesIO(reading.layout_json())) == reading.instance


def test_a_fault_is_shown_at_its_cell():
    with pytest.raises(bmtsp.InputError) as refusal:
        read(TEXT.replace("1.5,kegs", "big,kegs"))
    assert [(fault.source, fault.row, fault.column) for fault in refusal.value.faults] == [("network.csv", 15, "size")]


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (f"{TEXT}\nmeasure,min,max\ncots,,5", 'no measure "cots"'),
        (f"{TEXT}\ncost,shop\nmill,3", '"cost" and "shop"'),
        (f"{TEXT}\nsite,mill,shop,supply\nmill,1,3,5", "is a matrix"),
        (TEXT.replace("format,3", "format,4"), "reads formats 1 to 3"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(text, named):
    with pytest.raises(bmtsp.InputError, match=named):
        read(text)


def test_a_column_without_a_meaning_is_told_of():
    assert any('no plan depends on "storge"' in notice for notice in read(TEXT.replace("storage", "storge")).notices)


def test_a_file_that_uses_nothing_of_format_3_reads_as_format_2():
    assert read(PLAIN) == read(PLAIN.replace("format,3", "format,2"))


@pytest.mark.parametrize("text", [TEXT, f"{PLAIN}\n{TABLES['charges']}"], ids=["products", "holding"])
def test_an_upload_gives_a_draft_of_the_same_network(text):
    draft = Upload({"network.csv": text.encode()}).draft()
    assert replace(draft, title=read(text).title).checked == read(text)
