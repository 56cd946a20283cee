"""Small seeded synthetic networks in the short tables, each with a random few of their features."""

from itertools import product as every
from random import Random

import pandas as pd

from bmtsp import Instance

PLANTS, STORES, SHOPS = ("P1", "P2"), ("S1", "S2"), ("C1", "C2", "C3")


def instance_of(tables, criteria):
    frames = {name: pd.DataFrame(rows) for name, rows in tables.items() if rows}
    return Instance.from_tables(**frames, criteria=criteria)


def short_network(seed, products=("juice", "kegs"), periods=("Nov", "Dec", "Jan")):
    """Demand may go unmet at a price, so that nearly all of them have a plan."""
    random = Random(seed)
    loses, stores = random.random() < 0.5, bool(periods) and random.random() < 0.8

    def sometimes(chance, **cells):
        return {name.replace("_", " "): cell for name, cell in cells.items()} if random.random() < chance else {}

    def scope():
        return {
            name: random.choice(own)
            for name, own in (("product", products), ("period", periods))
            if own and random.random() < 0.5
        }

    def rates(most=8):
        return {"cost": (cost := random.randint(0, most)), "co2": most - cost + random.randint(0, 2)}

    sites = [{"site": name, "group": "plant"} | sometimes(0.7, supply=random.randint(8, 25)) for name in PLANTS]
    sites += [{"site": "P1", "product": name, "supply": random.randint(5, 15)} for name in products]
    for name in STORES:
        limits = sometimes(0.5, throughput=random.randint(8, 25)) | sometimes(stores, storage=random.randint(4, 15))
        sites.append({"site": name, "group": "store"} | limits | sometimes(loses and stores, loss_share=0.1))
        for product in products:
            stocks = sometimes(0.3 * stores, initial_stock=1) | sometimes(0.2 * stores, final_stock=1)
            sites.append({"site": name, "product": product} | stocks | sometimes(0.3, throughput=6))
    for name, product, period in every(SHOPS, products or [""], periods or [""]):
        row = {"site": name, "product": product, "period": period, "demand": random.randint(1, 7)}
        sites.append({column: cell for column, cell in row.items() if cell})

    lanes = []
    for origin, destination in (*every(PLANTS, STORES), *every(STORES, SHOPS)):
        for mode in ("road", "rail")[: 1 + (origin in PLANTS)]:
            key = {"from": origin, "to": destination, "mode": mode}
            slow = sometimes(0.5 * bool(periods) * (mode == "rail"), lead_periods=1)
            row = key | rates() | {"hours": random.randint(1, 9)} | sometimes(0.3, max=random.randint(3, 12))
            lanes.append(row | slow | sometimes(0.3 * loses, loss_share=0.2))
            if (narrower := scope()) and random.random() < 0.4:
                lanes.append(key | narrower | random.choice([{"cost": random.randint(0, 9)}, {"max": 2}]))

    charges = [{"charge": "shortfall", "site": "*", "cost": 60, "co2": 50}]
    for kind, site in (("supply", "plant"), ("supply", "P2"), ("handling", "S1"), *[("holding", "store")] * stores):
        charges.append({"charge": kind, "site": site} | scope() | rates(2))
    fleet = {"link": "fleet", "from": "*", "to": "*", "mode": "road", "relation": "<=", "rhs": random.randint(20, 60)}
    recipe = {"product": "kegs", "input": "juice", "amount": 0.5, "site": "P1"}
    return {
        "sites": sites,
        "lanes": lanes,
        "charges": charges,
        "links": [fleet | scope() | sometimes(0.5 * bool(periods), period="each")] * (random.random() < 0.5),
        "recipes": [recipe] * (len(products) > 1 and random.random() < 0.3),
        "products": [{"product": name, "size": random.choice([0.5, 1, 2])} for name in products],
        "periods": [{"period": name} for name in periods],
    }


def ruled_network(seed, products=("juice", "kegs"), periods=("Nov", "Dec")):
    """Returns such a network with a random few design rules, and two criteria."""
    tables, random = short_network(seed, products, periods), Random(f"rules {seed}")
    volume = max(len(products), 1) * max(len(periods), 1)
    rules = random.sample(["sources", "trips", "sizes", "openings", "share", "longest"], 2)
    second, tables["limits"] = ["co2", "co2", "hours over 4", "unmet"], []
    if "sources" in rules:
        tables["sites"] += [{"site": name, "product": "", "max sources": 1} for name in SHOPS]
        if not products and not periods:
            tables["sites"] = [
                row | {"max sources": 1} if row["site"] in SHOPS else row for row in tables["sites"][:-3]
            ]
        tables["sites"] = [{name: cell for name, cell in row.items() if cell != ""} for row in tables["sites"]]
    if "trips" in rules:
        for row in random.sample([row for row in tables["lanes"] if "hours" in row], 2):
            full = {"cost per trip": random.randint(1, 9), "co2 per trip": 2, "min load": 2, "max load": 4}
            row |= random.choice([{"cost per trip": random.randint(5, 30)}, {"min load": 5}, full])
    if "sizes" in rules:
        for level, cells in (("small", {"max": 5, "cost": 9 * volume}), ("large", {"min": 4, "cost": 20 * volume})):
            tables["charges"].append({"charge": "opening", "site": "S1", "level": level, "co2": 3} | cells)
    elif "openings" in rules:
        tables["charges"].append({"charge": "opening", "site": "store", "cost": random.choice([0, 25 * volume])})
        tables["limits"] += [{"measure": "open store", "max": 1}] * (random.random() < 0.5)
        second += ["open store"] * 2
    tables["limits"] += [{"measure": "hours over 6", "max": 0.5}] * ("share" in rules)
    tables["limits"] += [{"measure": "longest hours", "max": 7}] * ("longest" in rules)
    return tables, ("cost", random.choice(second))
