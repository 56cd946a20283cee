"""Giving a network products and periods, editing their lists, and the other edits on such a network."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import bmtsp
from bmtsp.errors import InputError
from bmtsp.places.gazetteer import cities_called
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits import finding_places, products, structure
from bmtsp.workspace.edits.cells import appended
from bmtsp.workspace.edits.closures import Closing
from bmtsp.workspace.edits.scope import Scope
from bmtsp.workspace.edits.tariffs import repricing, with_made_marked
from bmtsp.workspace.inheritance import Selection
from bmtsp.workspace.sources.blank import blank
from bmtsp.workspace.sources.network_files import network_csv, network_xlsx, remarks
from bmtsp.workspace.sources.upload import Upload
from bmtsp.workspace.views import tariff_list, unfinished
from bmtsp.workspace.views.listing import Listing
from tests.orchard import LINKS, orchard
from tests.workspace.drafts import priced, retyped, typed

RECIPES = "product,input,site,amount\nkegs,pears,North,3\n"
PLACED = """site,product,period,supply,demand,storage,latitude,longitude
Farm,,,500,,,53,-1
York,pears,July,,120,,54,-1
York,kegs,June,,40,,,
"""
TARIFFS = "tariff,from,to,product,cost,cost per km,co2 per km\nroad,Farm,York,,2,0.1,0.2\nroad,Farm,York,kegs,9,,\n"


@pytest.fixture
def draft():
    return Draft.of(orchard(links=LINKS + "cap,*,York,*,kegs,June,1,<=,99\n", recipes=RECIPES))


@pytest.fixture
def tariffed():
    instance = orchard(sites=PLACED, tariffs=TARIFFS, lanes="from,to,mode,max\nFarm,York,road,400\n", charges=None)
    return with_made_marked(Draft.of(instance), instance.breakdown.made)


def ends(draft):
    front = bmtsp.solve(draft.checked)
    return np.array([front.plan(0).totals, front.plan(-1).totals])


def mentions(draft, name):
    return {spec.name: count for spec in draft.specs if (count := int((draft.table(spec) == name).sum().sum()))}


def with_further(draft, table, **columns):
    return replace(draft, **{table: getattr(draft, table).assign(**columns)})


@pytest.mark.parametrize("kind", ["product", "period"])
def test_a_first_product_or_period_leaves_the_front_as_it_was(kind):
    plain = with_further(priced("handling,*,York,3\n"), "sites", product="x", storage="1", level="3")
    plain = with_further(plain, "lanes", **{"loss share": "0.5", "period": "Jan"})
    short = products.add(plain, kind, ["one"])
    assert short.checked.breakdown.scope == [kind]
    assert ends(short) == pytest.approx(ends(plain))
    assert Listing("sites").view(short)["old storage column"].tolist() == ["1"] * 4
    assert repricing(short).outdated == 0


@pytest.mark.parametrize("kind", ["product", "period"])
def test_stages_become_products_or_periods_with_the_same_front(paper, kind):
    short = products.from_stages(Draft.of(paper), kind)
    assert products.names_of(short, kind) == paper.stages
    assert ends(short) == pytest.approx(ends(Draft.of(paper)))


def test_stages_with_handovers_and_half_typed_lanes_are_refused_with_the_reason(paper):
    staged = Draft.of(paper)
    joined = replace(staged, lanes=appended(staged.lanes, staged.lanes.head(1).assign(to_stage=paper.stages[1])))
    with pytest.raises(InputError, match="hands goods from one to another"):
        products.from_stages(joined, "product")
    with pytest.raises(InputError, match="closed while it is half typed"):
        products.add(typed(priced(), "lanes", 0, "co2", ""), "period", ["May"])


def test_a_blank_network_can_have_products_and_a_count_of_periods():
    draft = blank("2", "2", ("cost", "co2"), product_names="a, b", period_names="3")
    assert (draft.product_names, draft.period_names) == (("a", "b"), ("1", "2", "3"))
    assert unfinished.missing(draft) == ["the cost and co2 of the lanes", "the supplies", "the demands"]


@pytest.mark.parametrize(("kind", "old"), [("product", "pears"), ("product", "kegs"), ("period", "June")])
def test_every_mention_follows_a_new_name(draft, kind, old):
    renamed = products.rename(draft, kind, old, "new")
    assert (mentions(renamed, "new"), mentions(renamed, old)) == (mentions(draft, old), {})
    assert ends(renamed) == pytest.approx(ends(draft))


@pytest.mark.parametrize("name", ["", "*", "May", "each"])
def test_a_period_cannot_take_an_unusable_name(draft, name):
    with pytest.raises(InputError):
        products.rename(draft, "period", "June", name)


def test_a_copy_has_the_size_the_rows_and_the_recipe_but_no_term(draft):
    copied = products.copy(draft, "product", "kegs", "casks")
    assert mentions(copied, "casks") == {"sites": 1, "products": 1, "recipes": 1}
    assert copied.checked.breakdown.network.sizes.tolist() == [1, 2, 2]


def test_a_removed_period_takes_its_rows_but_no_site_and_no_coordinates(tariffed):
    sites = Listing("sites").view(rest := products.remove(tariffed, "period", "July"))
    assert mentions(rest, "July") == {}
    assert sites[["site", "latitude"]].to_numpy().tolist() == [["Farm", "53"], ["York", "54"]]
    assert products.remove(rest, "period", "June").sites_in("1") == ["Farm", "York"]


def closed(draft):
    described = draft.checked.breakdown.lanes[(draft.checked.lanes["max"] == 0).to_numpy()]
    return set(described["product"])


def test_a_closure_follows_its_stage_and_its_product_and_goes_with_that(paper, draft):
    staged = Closing(Scope(stage=paper.stages[0])).applied(Draft.of(paper))
    assert closed(products.from_stages(staged, "product")) == {paper.stages[0]}
    draft = Closing(Scope(mode="rail", product="kegs")).applied(draft)
    assert closed(products.rename(draft, "product", "kegs", "casks")) == {"casks"}
    assert closed(products.copy(draft, "product", "kegs", "casks")) == {"kegs", "casks"}
    assert products.remove(draft, "product", "kegs").closures.empty


def test_periods_are_moved_within_their_list(draft):
    assert products.move(draft, "period", "July", -1).checked.breakdown.periods == ("May", "July", "June")
    assert products.move(draft, "period", "May", -1).period_names == draft.period_names


def test_sites_and_rates_are_renamed_in_all_tables(draft):
    renamed = structure.rename_rates(structure.rename_sites(draft, None, {"North": "N", "York": "Y"}), "cost", "euro")
    assert (mentions(renamed, "N"), mentions(renamed, "Y")) == (mentions(draft, "North"), mentions(draft, "York"))
    assert ends(renamed) == pytest.approx(ends(draft))
    assert mentions(structure.remove_site(draft, "1", "North"), "North") == {}
    with pytest.raises(InputError, match="meaning of its own"):
        structure.rename_rates(draft, "cost", "loss share")


def test_goods_lost_can_be_a_criterion_once_some_are_lost(tariffed):
    assert "lost" not in tariffed.possible_criteria
    lossy = retyped(Listing("lanes"), tariffed, 0, "loss share", "20%")
    assert "lost" in lossy.possible_criteria
    chosen = structure.choose_criterion(lossy, 1, "lost")
    assert ends(repricing(chosen).draft)[0, 1] == pytest.approx(50)
    assert unfinished.missing(chosen) + unfinished.gaps(chosen) == []


def test_a_site_with_several_rows_is_placed_once(draft):
    assert [match.site for match in finding_places.matches(draft)] == ["Farm", "North", "York"]
    placed = finding_places.placed(draft, {"York": cities_called("York")[0]})
    assert (placed.sites["latitude"] != "").sum() == 1
    assert finding_places.unplaced(placed)["site"].tolist() == ["Farm", "North"]


def test_applying_changed_tariffs_keeps_limits_and_typed_exceptions(tariffed):
    assert repricing(tariffed).outdated == 0
    draft = retyped(Listing("lanes", Selection("pears")), tariffed, 0, "cost", "1")
    draft = repricing(typed(draft, "tariffs", 1, "cost", "19")).draft
    before, after = (own.checked.breakdown.network.rates["cost"][0, :, 0] for own in (tariffed, draft))
    assert after == pytest.approx([1, before[1] + 10])
    assert Listing("lanes").view(draft)["max"].tolist() == ["400"]


def test_a_tariff_for_one_product_shows_what_it_inherits_and_stores_only_what_is_typed(tariffed):
    columns = ["cost", "cost per km", "co2 per km"]
    assert tariff_list.view(tariffed)[columns].iloc[1].tolist() == ["9", "↳ 0.2", "↳ 0.4"]
    edited = retyped(tariff_list, tariffed, 1, "co2 per km", "↳ 0.5")
    assert edited.tariffs[columns].iloc[1].tolist() == ["9", "", "0.5"]


@pytest.mark.parametrize(("name", "export"), [("plan.csv", network_csv), ("plan.xlsx", network_xlsx)])
def test_a_download_opens_again_with_its_tariffs_exceptions_and_half_typed_rows(tariffed, name, export):
    draft = retyped(Listing("lanes", Selection("pears", "July")), tariffed, 0, "cost", "1")
    draft = replace(draft, recipes=appended(draft.recipes, pd.DataFrame({"product": ["kegs"]})))
    again = Upload({name: export(draft)}).draft()
    assert ends(again) == pytest.approx(ends(draft))
    assert (len(again.tariffs), again.recipes["product"].tolist()) == (2, ["kegs"])
    assert (repricing(again).outdated, len(again.lanes)) == (0, 3)


def test_tariffs_that_the_lanes_no_longer_follow_are_kept_apart_in_a_download(tariffed):
    draft = typed(tariffed, "tariffs", 0, "tariff", "van")
    again = Upload({"plan.csv": network_csv(draft)}).draft()
    assert ends(again) == pytest.approx(ends(tariffed))
    assert again.tariffs["tariff"].tolist() == ["van", "road"]
    assert "do not follow from the tariffs" in remarks(draft)[-1]


def test_a_short_draft_that_is_no_network_yet_is_written_in_format_3(draft):
    text = network_csv(retyped(Listing("lanes"), draft, 0, "cost", "1o")).decode("utf-8-sig")
    assert ends(Upload({"plan.csv": text.replace("1o", "1").encode()}).draft()) == pytest.approx(ends(draft))
