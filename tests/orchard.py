"""A small synthetic network with two products, three periods and a store."""

import io

import pandas as pd

from bmtsp import Instance

SITES = """site,product,period,supply,demand,throughput,storage,initial stock,final stock,loss share
Farm,,May,500
North,,,,,,300
York,pears,July,,120
York,kegs,June,,40
"""
LANES = """from,to,mode,product,period,min,max,lead periods,cost,co2
Farm,North,,,,,,,1,1
North,York,road,,,,,,2,5
North,York,rail,,,,,,3,1
"""
CHARGES = "charge,site,cost,co2\nholding,North,0.5,0\nsupply,Farm,2,1\nhandling,North,0.25,0\n"
LINKS = "link,from,to,mode,product,period,coefficient,relation,rhs\n"
GENERATED = (
    "(outside",
    "(supply",
    "(stock",
    "(removal",
    "(initial",
    "removal",
    "pears, ",
    "kegs, ",
    ". storage",
    ". link",
)
"""Parts of the names that the expansion makes up."""


def orchard(**changed):
    """The network, with some tables given as CSV text in place of the usual ones. None leaves a table out."""
    texts = {"sites": SITES, "lanes": LANES, "charges": CHARGES, "periods": "period\nMay\nJune\nJuly\n"}
    texts |= {"products": "product,size\npears,1\nkegs,2\n"} | changed
    tables = {
        name: pd.read_csv(io.StringIO(text), dtype=str).fillna("") for name, text in texts.items() if text is not None
    }
    return Instance.from_tables(**tables, criteria=("cost", "co2"))


def mapped_orchard():
    """A larger one, with coordinates, tariffs, two candidate stores that lose stock, and demand that may go unmet."""
    sites = """site,product,period,supply,demand,storage,loss share,group,latitude,longitude
Farm,,May,500,,,,farms,52.06,-2.72
North,,,,,300,0.1,stores,53.8,-1.55
South,,,,,150,0.02,stores,52.49,-1.89
York,pears,July,,120,,,towns,53.96,-1.08
York,kegs,June,,40,,,,,
Bath,pears,,,10,,,towns,51.38,-2.36
"""
    tariffs = """tariff,from,to,cost per km,co2 per km
road,farms,stores,0.01,0.02
road,stores,towns,0.01,0.02
rail,stores,towns,0.02,0.004
"""
    charges = CHARGES + "opening,North,100,0\nopening,South,400,0\nshortfall,Bath,5,9\n"
    return orchard(sites=sites, lanes=None, tariffs=tariffs, charges=charges)


def generated_names(text):
    return [name for name in GENERATED if name in text]
