"""A half-typed row is neither taken for a free one nor passed over in silence."""

from dataclasses import replace

import pandas as pd
import pytest

from bmtsp.errors import InputError
from bmtsp.workspace.draft import as_table
from bmtsp.workspace.edits import cells, structure
from bmtsp.workspace.edits.tariffs import repricing
from bmtsp.workspace.views import unfinished
from tests.workspace.drafts import SITES, priced, typed, uploaded

NEW_TERM = {"stage": "*", "from": "*", "to": "*", "mode": "*", "coefficient": "1"}


def with_term(**cells_typed):
    draft = priced()
    return replace(draft, links=cells.appended(draft.links, pd.DataFrame([NEW_TERM | cells_typed])))


@pytest.mark.parametrize("cells_typed", [{"mode": "rail"}, {"stage": "1"}, {"coefficient": "co2"}], ids=str)
def test_a_term_without_a_name_is_asked_for_one(cells_typed):
    assert unfinished.missing(with_term(**cells_typed)) == ["a name for the new link"]


def test_a_term_that_was_only_added_is_said_not_to_count():
    assert unfinished.gaps(with_term()) == ["Not counted until it has the name of its link: 1 term."]


@pytest.mark.parametrize(("row", "count"), [({"note": "ask sales"}, 0), ({"distance": "5"}, 0), ({"cost": "0"}, 1)])
def test_a_shortfall_counts_only_with_a_rate_in_a_criterion(row, count):
    draft = replace(priced(), charges=as_table("charges", pd.DataFrame([{"charge": "shortfall", "site": "*", **row}])))
    assert (len(draft.checked.charges), len(unfinished.gaps(draft))) == (count, 1 - count)


def test_tariffs_with_a_blank_criterion_are_not_applied():
    with pytest.raises(InputError, match=r'Tariff "rail" from Leeds to shop.*no rate for "co2"'):
        repricing(typed(priced(), "tariffs", 1, "co2 per km", ""))


def test_a_criterion_that_no_tariff_gives_is_said_to_be_0():
    draft = typed(typed(priced(), "tariffs", 0, "co2 per km", ""), "tariffs", 1, "co2 per km", "")
    found = repricing(replace(draft, lanes=draft.lanes.iloc[:0]))
    assert "No tariff has a rate for co2, so that is 0 on every lane." in found.sentences


def test_a_blank_further_rate_is_pointed_out_once_it_is_weighed():
    settings = "setting,value\nfirst criterion,cost\nsecond criterion,co2\n"
    draft = uploaded(f"{settings}\n{SITES}\ntariff,from,to,cost per km,co2,hours\nroad,*,*,1,2,3\nrail,*,*,2,1,\n")
    assert (unfinished.gaps(draft), repricing(draft).outdated) == ([], 0)
    assert unfinished.gaps(structure.choose_criterion(draft, 1, "hours")) == [
        "The hours of lanes by rail is 0, as it is blank in their tariffs."
    ]
