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


def generated_names(text):
    return [name for name in GENERATED if name in text]
