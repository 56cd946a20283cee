"""Charges, tariffs and distances when a site is renamed in some of its stages."""

import pytest

from bmtsp.errors import InputError
from bmtsp.workspace.edits import structure
from bmtsp.workspace.edits.tariffs import repricing
from tests.workspace.drafts import charges_paid, priced, typed

CHARGES = "opening,*,Leeds,30\nsupply,*,Leeds,2\nsupply,*,Leeds,2\nsupply,*,Derby,7\nsupply,1,Derby,1\n"


@pytest.fixture(scope="module")
def draft():
    return structure.copy_stage(priced(CHARGES), "1", "2")


def test_a_site_renamed_in_one_stage_and_back_pays_what_it_did(draft):
    back = structure.rename_site(structure.rename_site(draft, "2", "Leeds", "Works"), "2", "Works", "Leeds")
    assert sorted(back.charges.to_numpy().tolist()) == sorted(draft.charges.to_numpy().tolist())
    assert back.tariffs.equals(draft.tariffs)
    assert repricing(back).outdated == 0


def test_sites_that_swap_names_in_one_stage_keep_their_charges_per_unit(draft):
    swapped = structure.rename_sites(draft, "2", {"Leeds": "Derby", "Derby": "Leeds"})
    assert charges_paid(swapped, "supply").tolist() == [4, 8, 0, 0, 4, 8, 0, 0]


def test_sites_with_different_opening_charges_are_not_joined(draft):
    split = typed(structure.rename_site(draft, "2", "Leeds", "Works"), "charges", 0, "cost", "31")
    with pytest.raises(InputError, match="opening charges differ"):
        structure.rename_site(split, "2", "Works", "Leeds")
