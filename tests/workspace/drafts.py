"""A small synthetic draft with places and tariffs, and ways to edit and inspect it."""

from bmtsp import words
from bmtsp.model.tables.charges import matched_sites, site_rates
from bmtsp.workspace.edits import cells
from bmtsp.workspace.edits.tariffs import tariff_view
from bmtsp.workspace.sources.upload import Upload

SITES = """site,supply,demand,group,latitude,longitude
Leeds,15,0,plant,53.8,-1.55
Derby,10,0,plant,52.92,-1.48
York,0,8,shop,53.96,-1.08
Bath,0,12,shop,51.38,-2.36
"""
TARIFFS = """tariff,from,to,detour,cost,cost per km,co2 per km
road,plant,shop,1.25,4,0.1,0.2
rail,Leeds,shop,1.5,20,0.05,0.03
"""


def uploaded(text):
    return Upload({"plan.csv": text.encode()}).draft()


def priced(charges=""):
    """Four lanes by road and two by rail. Each line of `charges` has a kind, a stage, a site and a cost."""
    return uploaded(f"{SITES}\n{TARIFFS}\n" + (f"charge,stage,site,cost\n{charges}" if charges else ""))


def typed(draft, table, row, column, text):
    before = tariff_view(draft) if table == "tariffs" else getattr(draft, table)
    after = before.copy()
    after.iloc[row, after.columns.get_loc(column)] = text
    return cells.replace_rows(table, draft, before, after)


def charges_paid(draft, kind):
    """The cost that charges of this kind add up to at each site."""
    charges, sites = draft.checked.charges, draft.checked.sites
    return site_rates(charges, matched_sites(charges, sites), kind, ["cost"], len(sites))[0]


def closed_lanes(draft):
    lanes = draft.checked.lanes
    return [words.lane(lane, len(draft.stages) > 1) for lane in lanes[lanes["max"] == 0].to_dict("records")]


def retyped(editor, draft, row, column, text):
    """Types into one cell of an editor's view, where `row` is a position."""
    before = editor.view(draft)
    after = before.copy()
    after.iloc[row, after.columns.get_loc(column)] = text
    return editor.edited(draft, before, after)
