"""A small synthetic network with two depots, under each kind of design rule and with each kind of criterion."""

import io

import pandas as pd

import bmtsp

SITES = "site,group,supply,demand\nMill,,100,\nNorth,depot,,\nSouth,depot,,\nYork,,,30\nBath,,,20\n"
LANES = """from,to,cost,co2,hours
Mill,North,1,4,2
Mill,South,3,1,3
North,York,1,2,1
North,Bath,2,3,9
South,York,3,1,6
South,Bath,2,1,2
"""
OPENINGS = "charge,site,cost,co2\nopening,depot,20,0\n"
SIZES = """charge,site,level,min,max,cost,co2
opening,North,small,,30,10,0
opening,North,large,35,,25,0
opening,South,,,50,20,0
"""
RULES = {
    "limits": {"charges": OPENINGS, "limits": "measure,min,max\nopen depot,,2\nhours over 5,,60%\nlongest hours,,9\n"},
    "sizes": {"charges": SIZES},
    "sources": {"sites": {"max sources": [None, None, None, 1, 1]}},
    "trips": {"lanes": {"cost per trip": [7, 5, *[None] * 4], "max load": [20, 25, *[None] * 4]}},
    "min loads": {"lanes": {"min load": [15, 15, *[None] * 4], "toll per trip": [4, 6, *[None] * 4]}},
}


def table(text):
    return pd.read_csv(io.StringIO(text))


def depots(*rules, criteria=("cost", "co2"), products=False, **tables):
    """The network under the named `RULES`. With `products` its customers want two, and it has short tables."""
    given = {"sites": table(SITES), "lanes": table(LANES)}
    for name, own in (item for rule in (*map(RULES.get, rules), tables) for item in rule.items()):
        given[name] = given[name].assign(**own) if isinstance(own, dict) else table(own)
    if products:
        sites, given["products"] = given["sites"], table("product,size\npears,1\nkegs,2\n")
        kegs = sites.assign(product="kegs", demand=sites["demand"] / 5)
        pears = sites.assign(product="pears", demand=sites["demand"] * 3 / 5)
        of_sites = sites.drop(columns=["supply", "demand"])
        amounts = [own[["site", "product", "supply", "demand"]].drop(index=[1, 2]) for own in (pears, kegs)]
        given["sites"] = pd.concat([of_sites, *amounts], ignore_index=True)
    return bmtsp.Instance.from_tables(**given, criteria=criteria)


def shipping(instance, **quantities):
    """A quantity for each lane of the network without products, given as in `Mill_North=30`."""
    names = instance.lanes["from"] + "_" + instance.lanes["to"]
    return names.map(quantities).fillna(0).to_numpy(float)


NETWORKS = {
    "all rules": lambda: depots("limits", "sizes", "sources", "trips"),
    "all rules, with products": lambda: depots("limits", "sizes", "sources", "trips", products=True),
    "min loads and a share": lambda: depots("min loads", criteria=("cost", "hours over 5")),
    "a count first": lambda: depots("sizes", criteria=("open depot", "hours"), products=True),
    "the longest lane": lambda: depots(criteria=("cost", "longest hours")),
    "the longest lane first, with trips": lambda: depots(
        "trips", "sizes", criteria=("longest hours", "cost"), products=True
    ),
}
