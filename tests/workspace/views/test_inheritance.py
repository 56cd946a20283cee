"""What the editors show and store for one product or period."""

import itertools
import random

import pandas as pd
import pytest

from bmtsp.errors import InputError
from bmtsp.workspace.draft import Draft, fresh_label
from bmtsp.workspace.edits.exceptions import SelectedMatrix
from bmtsp.workspace.edits.paste import paste_matrix
from bmtsp.workspace.inheritance import EVERYTHING, Selection, exceptions
from bmtsp.workspace.sources.blank import blank
from bmtsp.workspace.storage.snapshot import Snapshot
from bmtsp.workspace.views.across import ALL, PRODUCT, SITE, Across
from bmtsp.workspace.views.balance import selected_balance
from bmtsp.workspace.views.grid import EditorGrid
from bmtsp.workspace.views.listing import Listing
from bmtsp.workspace.views.tableau import NAMES, SUPPLY, Tableau
from tests.orchard import orchard
from tests.workspace.drafts import retyped

SIZES, PERIODS = {"pears": 1, "kegs": 2}, ("May", "June", "July")
KEGS, KEGS_IN_JUNE = Selection("kegs"), Selection("kegs", "June")
RATES, LIMITS = ("cost", "co2"), ("supply", "throughput", "storage", "min", "max")


@pytest.fixture
def draft():
    return Draft.of(orchard())


def stored(draft):
    """Every value of the sites and lanes, by its site or lane, its column, its product and its period."""
    cells = {}
    for table, subject in ((draft.sites, ["site"]), (draft.lanes, ["from", "to", "mode"])):
        assert not table.duplicated([*subject, "product", "period"]).any()
        assert table.index.is_unique
        for row in table.drop(columns=["stage", "to_stage", " side"], errors="ignore").to_dict("records"):
            about, scope = tuple(map(row.pop, subject)), (row.pop("product"), row.pop("period"))
            assert any(row.values()) or not any(scope), "An exception was left empty."
            cells |= {(about, column, *scope): text for column, text in row.items() if text}
    return cells


def expected(cells, about, column, product, period):
    """What a cell must show, by the rules of the manual."""
    if own := cells.get((about, column, product, period)):
        return own
    if product and (for_product := cells.get((about, column, product, ""))):
        return f"↳ {for_product}"
    wide = cells.get((about, column, "", period)) or cells.get((about, column, "", ""))
    makes_listed = column == "supply" and any(key[:2] == (about, column) and key[2] for key in cells)
    if not wide or (product and makes_listed):
        return ""
    if product and column in LIMITS:
        return f"↳ shared {wide}"
    return f"↳ {int(wide) * SIZES[product]}" if product and column in RATES else f"↳ {wide}"


def random_editor(chance, draft):
    """An editor, and by row and column of its view the value that each of its cells stands for."""
    selection, kind = Selection(chance.choice(["", *SIZES]), chance.choice(["", *PERIODS])), chance.randrange(4)
    if kind == 0:
        mode, rate = chance.choice(["", "road"]), chance.choice(RATES)
        editor = Tableau(SelectedMatrix("1", mode, rate, selection), square=True)
    else:
        amounts = Across(chance.choice(["supply", "demand"]), selection.product)
        editor = [Listing("sites", selection), Listing("lanes", selection), amounts][kind - 1]
    view, places = editor.view(draft), {}
    for row, line in enumerate(view.to_dict("records")):
        for column in line:
            if kind == 0 and column != NAMES:
                if view.index[row] >= 0:
                    lane = (line[NAMES], column, mode), rate
                    places[row, column] = *(((line[NAMES],), "supply") if column == SUPPLY else lane), *selection
                elif column != SUPPLY:
                    places[row, column] = (column,), "demand", *selection
            elif kind in (1, 2) and column not in (subject := ("site",) if kind == 1 else ("from", "to", "mode")):
                places[row, column] = tuple(line[name] for name in subject), column, *selection
            elif kind == 3 and column not in (SITE, PRODUCT):
                places[row, column] = (line[SITE],), editor.amount, line[PRODUCT], "" if column == ALL else column
    return editor, view, places


@pytest.mark.parametrize("seed", range(3))
def test_random_typing_under_changing_selections_shows_and_stores_what_a_dictionary_does(draft, seed):
    chance, cells = random.Random(seed), stored(draft)
    for _ in range(40):
        editor, before, places = random_editor(chance, draft)
        shown = {cell: before[cell[1]].iloc[cell[0]] for cell in places}
        assert shown == {cell: expected(cells, *place) for cell, place in places.items()}
        after, own = before.copy(), [cell for cell, place in places.items() if place in cells]
        typed = {cell: str(chance.randint(1, 9)) for cell in chance.sample(list(places), 3)}
        typed |= dict.fromkeys([*chance.sample(own, min(len(own), 2)), chance.choice(list(places))], "")
        for (row, column), text in typed.items():
            after.iloc[row, after.columns.get_loc(column)] = text and chance.choice(["", "↳ "]) + text
            if after[column].iloc[row] != shown[row, column]:
                cells[places[row, column]] = text
        cells = {place: text for place, text in cells.items() if text}
        draft = editor.edited(draft, before, after)
        draft = Snapshot.of(draft).draft() if chance.random() < 0.1 else draft
        assert stored(draft) == cells
        assert draft.sites_in("1") == ["Farm", "North", "York"]


def test_an_inherited_rate_is_the_one_that_the_network_is_solved_with(draft):
    draft = retyped(Listing("lanes", Selection("", "June")), draft, 1, "cost", "7")
    draft = retyped(Listing("lanes", Selection("pears")), draft, 1, "cost", "1,5")
    rates = draft.checked.breakdown.network.rates["cost"]
    for (i, product), (j, period) in itertools.product(enumerate(SIZES), enumerate(PERIODS)):
        shown = Listing("lanes", Selection(product, period)).view(draft)["cost"]
        assert [float(cell.lstrip("↳ ")) for cell in shown] == rates[:, i, j].tolist()
    assert exceptions(draft, "lanes", KEGS, ["cost"]) == ["in June"]


def added(listing, draft, *typed):
    """Adds a line to a list, and types its cells one after another."""
    before = listing.view(draft)
    draft = listing.edited(draft, before, pd.concat([before, pd.DataFrame("", [fresh_label()], before.columns)]))
    for column, text in typed:
        draft = retyped(listing, draft, -1, column, text)
    return draft


@pytest.mark.parametrize("selection", [EVERYTHING, KEGS_IN_JUNE])
def test_a_new_lane_that_passes_through_the_name_of_another_leaves_that_one_alone(draft, selection):
    typed = ("from", "Farm"), ("to", "North"), ("mode", "air"), ("cost", "9")
    edited = added(Listing("lanes", selection), draft, *typed)
    assert stored(edited) == stored(draft) | {(("Farm", "North", "air"), "cost", *selection): "9"}


def test_a_new_site_keeps_what_was_typed_before_its_name_and_cannot_take_a_used_one(draft):
    listing = Listing("sites", KEGS)
    nameless = added(listing, draft, ("demand", "5"))
    assert stored(retyped(listing, nameless, -1, "site", "Ely")) == stored(draft) | {(("Ely",), "demand", *KEGS): "5"}
    with pytest.raises(InputError, match="already a site"):
        retyped(listing, nameless, -1, "site", "York")


def test_renaming_a_site_or_a_mode_takes_all_its_rows_along(draft):
    draft = retyped(Listing("lanes", KEGS), draft, 1, "max", "50")
    edited = retyped(Listing("lanes"), retyped(Listing("sites", KEGS), draft, 2, "site", "Ely"), 1, "mode", "van")
    names = {"York": "Ely", "road": "van"}
    assert stored(edited) == {
        (tuple(names.get(name, name) for name in about), *rest): text for (about, *rest), text in stored(draft).items()
    }
    with pytest.raises(InputError, match="already a lane"):
        retyped(Listing("lanes"), draft, 1, "mode", "rail")


def test_a_site_is_removed_with_all_its_rows_but_not_from_within_one_product(draft):
    def without_york(listing):
        return listing.edited(draft, listing.view(draft), listing.view(draft).head(2))

    assert stored(without_york(Listing("sites"))) == {k: v for k, v in stored(draft).items() if "York" not in k[0]}
    with pytest.raises(InputError, match="first choose All products and Every period"):
        without_york(Listing("sites", KEGS))


def test_a_sites_group_outlasts_the_row_that_it_was_written_in():
    draft = Draft.of(orchard(sites="site,product,period,demand,group\nYork,pears,May,1,\nYork,kegs,June,4,shop\n"))
    cleared = retyped(Listing("sites", KEGS_IN_JUNE), draft, 0, "demand", "")
    assert cleared.sites.loc[cleared.sites["site"] == "York", ["product", "group"]].to_numpy().tolist() == [
        ["pears", "shop"]
    ]


def test_stock_and_lead_periods_show_only_with_periods_and_demand_only_for_a_product(draft):
    timeless = blank("2", "2", ("cost", "co2"), product_names="a, b")
    assert Listing("sites").columns(timeless) == ["supply", "throughput"]
    assert Listing("lanes").columns(timeless) == ["cost", "co2", "min", "max", "loss share"]
    assert Listing("sites", KEGS_IN_JUNE).columns(draft) == ["supply", "demand", "throughput", "storage", "loss share"]


def test_without_periods_the_products_run_across():
    draft = retyped(Across("demand"), blank("A", "B, C", ("cost", "co2"), product_names="a, b"), 1, "b", "4")
    assert stored(draft) == {(("C",), "demand", "b", ""): "4"}


def test_a_pasted_matrix_makes_exceptions_and_its_demands_need_a_product(draft):
    text = "\tYork\nNorth\t8\ndemand\t3"
    pasted, _ = paste_matrix(draft, SelectedMatrix("1", "road", "cost", KEGS), text)
    new = {(("North", "York", "road"), "cost", *KEGS): "8", (("York",), "demand", *KEGS): "3"}
    assert stored(pasted) == stored(draft) | new
    with pytest.raises(InputError, match="Choose the product first"):
        paste_matrix(draft, SelectedMatrix("1", "road", "cost"), text)


def test_an_entry_for_a_product_that_has_gone_is_refused(draft):
    with pytest.raises(InputError, match='no longer a product called "plums"'):
        retyped(Tableau(SelectedMatrix("1", "", "cost", Selection("plums"))), draft, 0, "North", "3")


def test_the_balance_counts_size_for_all_products_and_units_for_one(draft):
    whole = "Supply up to 500, demand 200, over all periods, counted by size: 300 spare."
    assert selected_balance(draft, EVERYTHING) == whole
    assert selected_balance(draft, KEGS) == "Supply up to 250, demand 40 for kegs, over all periods."
    assert selected_balance(draft, KEGS_IN_JUNE) == "Supply up to 0, demand 40 for kegs in June."


def test_a_grid_takes_new_inherited_values_without_starting_afresh(draft):
    across = Across("demand", "kegs", ("York",))
    grid = EditorGrid(view := across.view(draft), list(view), {})
    grid = grid.after({"edited_rows": {0: {"c2": "6"}}, "added_rows": [], "deleted_rows": []})
    edited = across.view(across.edited(draft, view, grid.frame))
    assert grid.following(edited).frame.iloc[0].tolist() == ["York", "kegs", "6", "↳ 6", "40", "↳ 6"]
