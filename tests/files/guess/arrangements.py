"""The network of `tests.files.layouts`, with its tables arranged on the page in many ways."""

from tests.files.layouts import COST, HOURS, LANES, SITES, beside, rows, tableau, transposed

BODY = LANES.partition("\n")[2]
CLEAN = f"{SITES}\n{LANES}"


def numbered(text):
    for number, name in enumerate(("Leeds", "Derby", "York", "Bath"), 1):
        text = text.replace(name, str(number))
    return text


def sites(header, *amounts):
    names = ("Leeds", "Derby", "York", "Bath")
    return header + "\n" + "".join(f"{name},{amount}\n" for name, amount in zip(names, amounts, strict=True))


def indexed(text, header=""):
    head, *body = text.splitlines()
    return f"{header},{head}\n" + "".join(f"{number},{line}\n" for number, line in enumerate(body))


def lanes_of(name):
    return "".join(",".join([*row[:2], row[2 if name == "cost" else 3]]) + "\n" for row in rows(LANES))


SAME_FRONT = {
    "stacked": CLEAN,
    "no blank line": SITES + LANES,
    "lanes first": f"{LANES}\n{SITES}",
    "titles and notes": f"Network 2026\n\nSites\n{SITES}\nLanes\n\n{LANES}\nSource: planning\n",
    "a preamble": f"Report,Rates\nDate,2026-01-01\n\n{CLEAN}",
    "a blank line after every row": CLEAN.replace("\n", "\n\n"),
    "a repeated header": f"{SITES}\n" + LANES.replace("Derby,York", "from,to,cost,hours\nDerby,York"),
    "padding": "".join(f",, {line.replace(',', ' , ')},,\n" for line in CLEAN.splitlines()),
    "a blank column inside": {"s.csv": SITES, "l.csv": "".join(f"{a},{b},,{c},{d}\n" for a, b, c, d in rows(LANES))},
    "side by side": beside(SITES, LANES),
    "side by side, offset and titled": beside(f"Sites\n{SITES}", f"\n\nLanes\n{LANES}"),
    "side by side, touching": beside(SITES, LANES, gap=0),
    "total rows": f"{SITES}TOTAL,25,20\n\n{LANES}Grand total,,10.5,13\n",
    "an unnamed total": f"{SITES},25,20\n\n{LANES}",
    "an index": {"s.csv": indexed(SITES), "l.csv": indexed(LANES, "Unnamed: 0")},
    "an id column": {"s.csv": indexed(SITES, "id"), "l.csv": indexed(LANES, "Lane ID")},
    "names as the index": {"s.csv": SITES.replace("site", ""), "l.csv": LANES},
    "synonyms": f"{SITES.replace('site,supply,demand', 'Node,Availability (t),REQUIREMENT')}\n"
    f"OriginCity,destination_id,Cost [EUR],Transit time\n{BODY}",
    "two tables of sites": {
        "a.csv": "Plant,Capacity\nLeeds,10\nDerby,15",
        "b.csv": "Customer,Demand\nYork,12\nBath,8",
        "l.csv": LANES,
    },
    "amounts named by file": {
        "supply.csv": "name,qty\nLeeds,10\nDerby,15",
        "demand.csv": "name,qty\nYork,12\nBath,8",
        "l.csv": LANES,
    },
    "a signed supply": sites("node,supply", 10, 15, -12, -8) + LANES,
    "a signed demand": sites("node,demand", -10, -15, 12, 8) + LANES,
    "a net demand": sites("node,net demand", -10, -15, "+12", 8) + LANES,
    "a balance in brackets": sites("node,balance", 10, 15, "(12)", "(8)") + LANES,
    "amounts by type": sites("node,type,quantity", "Plant,10", "Plant,15", "Customer,12", "Customer,8") + LANES,
    "dashes for nothing": sites("site,supply,demand", "10,-", "15,n/a", "-,12", "NA,8") + LANES,
    "amounts on the lanes": "from,to,cost,hours,supply,demand\n"
    + "".join(
        f"{line},{end}\n" for line, end in zip(BODY.splitlines(), ("10,12", "10,8", "15,12", "15,8"), strict=True)
    ),
    "loose spelling": f"{SITES}\n" + LANES.replace("Leeds,Bath", "LEEDS , bath\u200b"),
    "a closed lane in a list": f"{CLEAN}York,Bath,-,-\nBath,York,inf,inf\n",
    "a list per criterion": {"s.csv": SITES, "c.csv": lanes_of("cost"), "h.csv": lanes_of("hours")},
    "a list of values per criterion": {"s.csv": SITES}
    | {f"{n}.csv": lanes_of(n).replace(n, "value") for n in ("hours", "cost")},
    "other tables beside": {
        "p.csv": CLEAN,
        "map.csv": "site,lat,lon\nLeeds,53.8,-1.5\nYork,54,-1.1",
        "notes.txt": "Ask Finance.",
    },
    "tableaux": {"cost.csv": tableau(COST), "hours.csv": tableau(HOURS)},
    "tableaux, one transposed": {"cost.csv": tableau(COST), "hours.csv": transposed(tableau(HOURS))},
    "margins on one only": {"cost.csv": tableau(COST, "Capacity", "Requirement"), "hours.csv": transposed(HOURS)},
    "margins called Total": {"cost.csv": tableau(COST, "Total", "Total"), "hours.csv": HOURS},
    "a named corner": {"cost.csv": "Plant" + tableau(COST), "hours.csv": "Source" + tableau(HOURS)},
    "the criterion in the corner": f"cost{tableau(COST)}\nhours{tableau(HOURS)}",
    "a gap before the demand": {"cost.csv": tableau(COST).replace("Demand", "\nDemand"), "hours.csv": HOURS},
    "titled matrices": f"Cost\n{COST}\nHours\n{HOURS}\n{SITES}",
    "titled matrices, no gaps": f"{SITES}Cost\n{COST}Hours\n{HOURS}",
    "matrices side by side": beside(f"Cost\n{COST}", f"Hours\n{HOURS}") + f"\n{SITES}",
    "tableaux side by side": beside(f"Cost\n{tableau(COST)}", f"Hours\n{tableau(HOURS)}"),
    "transposed, told by the sites": {"cost.csv": transposed(COST), "hours.csv": transposed(HOURS), "s.csv": SITES},
    "the same title on both": {
        "cost.csv": f"Rates 2026\n{tableau(COST)}",
        "hours.csv": f"Rates 2026\n{tableau(HOURS)}",
    },
    "numbers for names": {"cost.csv": numbered(tableau(COST)), "hours.csv": numbered(HOURS)},
    "numbers for names, stacked": numbered(f"{SITES}\nCost\n{COST}\nHours\n{HOURS}"),
    "numbers for names, a matrix under a list": numbered(f"{SITES}\n{lanes_of('cost')}\nHours\n{HOURS}"),
    "amounts in a row": {"l.csv": LANES, "s.csv": ",Leeds,Derby\nSupply,10,15\n\n,York,Bath\nDemand,12,8"},
    "a matrix beside a list": {"s.csv": SITES, "c.csv": lanes_of("cost"), "hours.csv": HOURS},
    "remarks beside a tableau": {
        "cost.csv": tableau(COST).replace("Supply", "Supply,Note").replace("10", "10,new").replace("15", "15,old"),
        "hours.csv": HOURS,
    },
    "a row of units": f"{SITES}\n" + LANES.replace("hours\n", "hours\n,,EUR/t,h\n"),
    "a header in two rows": {"cost.csv": "Source,Destination,,Supply\n" + tableau(COST, ""), "hours.csv": HOURS},
    "captions on both sides": "".join(
        f"{name}\n,,To\n," + tableau(matrix).replace("\n", "\n,").replace(",Leeds", "From,Leeds") + "\n"
        for name, matrix in (("Hours", HOURS), ("Cost", COST))
    ),
    "a solver's matrix of shipments": f"Cost\n{COST}\nHours\n{HOURS}\nShipments\n{tableau(COST)}",
    "columns named like ends": {
        name: text.replace("York", "Factory").replace("Bath", "Store")
        for name, text in (("cost.csv", tableau(COST)), ("hours.csv", HOURS))
    },
    "a column named like the sites' header": {
        "cost.csv": tableau(COST).replace("York", "Depot").replace("Demand,12,8,\n", ""),
        "hours.csv": HOURS.replace("York", "Depot"),
        "demand.csv": "site,demand\nDepot,12\nBath,8",
    },
    "sites named like headers": CLEAN.replace("Leeds", "Source").replace("York", "Sink").replace("Bath", "Total"),
}
