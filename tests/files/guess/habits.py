"""The network of `tests.files.layouts`, in the words and habits of planners and students."""

from tests.files.layouts import COST, HOURS, LANES, SITES, beside, rows, tableau, transposed
from tests.files.workbooks import xlsx

BODY = LANES.partition("\n")[2]
SUPPLY, DEMAND = "Leeds,10\nDerby,15\n", "York,12\nBath,8\n"
TABLEAUX = f"Cost\n{tableau(COST)}\nHours\n{HOURS}"
PLAN = ",York,Bath\nLeeds,10,0\nDerby,2,8\n"
CHEAPEST = [[37, 0]]


def in_words(supplier, supply, customer, demand, cost, hours):
    return {
        "a.csv": f"{supplier},{supply}\n{SUPPLY}",
        "b.csv": f"{customer},{demand}\n{DEMAND}",
        "c.csv": f"{supplier},{customer},{cost},{hours}\n{BODY}",
    }


def with_column(text, header, *cells):
    return "".join(f"{line},{cell}\n" for line, cell in zip(text.splitlines(), (header, *cells), strict=True))


SAME_FRONT = {
    "Spanish": in_words("Planta", "Oferta", "Cliente", "Demanda", "Costo", "Horas"),
    "Portuguese": in_words("Fornecedor", "Capacidade", "Consumidor", "Procura", "Custo", "Tempo"),
    "French": in_words("Usine", "Disponibilité", "Magasin", "Besoins", "Coût", "Durée"),
    "German": in_words("Werk", "Vorrat", "Kunde", "Bedarfsmenge", "Kosten", "Stunden"),
    "foreign margins": {"custo.csv": tableau(COST, "Suprimento", "Necessidade"), "tempo.csv": HOURS},
    "ends under longer headers": f"{SITES}\nfrom_mill,to_town,cost,hours\n{BODY}",
    "ends by their content": f"{SITES}\nwho,whom,cost,hours\n{BODY}",
    "ends by their content, backwards": f"{SITES}\nwhom,who,cost,hours\n"
    + "".join(f"{b},{a},{c},{d}\n" for a, b, c, d in rows(BODY)),
    "both ends in one cell": f"{SITES}\nRoute,cost,hours\n" + BODY.replace(",Y", " - Y").replace(",B", "->B"),
    "each origin named once": f"{SITES}\n" + LANES.replace("Leeds,Bath", ",Bath").replace("Derby,Bath", ",Bath"),
    "lanes by the id of sites with names": {
        "s.csv": "id,name,supply,demand\nLeeds,Mill,10,\nDerby,Works,15,\nYork,Shop,,12\nBath,Stall,,8",
        "l.csv": LANES,
    },
    "ids that start again on each side": {
        "s.csv": "supplier_id,supplier_descr,supply\n1,Leeds,10\n2,Derby,15",
        "d.csv": "customer_id,customer_descr,demand\n1,York,12\n2,Bath,8",
        "l.csv": "origin_id,origin_descr,destination_id,destination_descr,cost,hours\n"
        + "".join(f"{k // 2 + 1},{a},{k % 2 + 1},{b},{c},{d}\n" for k, (a, b, c, d) in enumerate(rows(BODY))),
    },
    "both sides numbered from 1": {
        "s.csv": "plant,supply\n1,10\n2,15",
        "d.csv": "customer,demand\n1,12\n2,8",
        "l.csv": LANES.replace("Leeds", "1").replace("Derby", "2").replace("York", "1").replace("Bath", "2"),
    },
    "sites with coordinates under an unknown header": {
        "s.csv": f"plant,supply\n{SUPPLY}",
        "d.csv": "parish,demand,x,y\nYork,12,54.1,1.1\nBath,8,51.4,2.4",
        "l.csv": LANES,
    },
    "amounts that only their sites explain": {"a.csv": f"ref,q\n{DEMAND}", "b.csv": f"ref,q\n{SUPPLY}", "l.csv": LANES},
    "series saved by pandas": {"supply.csv": f",0\n{SUPPLY}", "demand.csv": f",0\n{DEMAND}", "l.csv": LANES},
    "lists with one heading": {"a.csv": beside(f"Supply\n{SUPPLY}", f"Demand\n{DEMAND}"), "l.csv": LANES},
    "two lists under one header": {
        "a.csv": "Plant,Supply,Customer,Demand\nLeeds,10,York,12\nDerby,15,Bath,8",
        "l.csv": LANES,
    },
    "amounts across, under titles": {
        "a.csv": "Inventory\nWarehouse,Leeds,Derby\nUnits,10,15\n\nDemand\nStore,York,Bath\n,12,8",
        "l.csv": LANES,
    },
    "a balance with the other sign": f"node,imbalance\nLeeds,-10\nDerby,-15\nYork,12\nBath,8\n\n{LANES}",
    "amounts on lanes that are loosely spelt": "from,to,cost,hours,supply,demand\n"
    "Leeds,York,1.5,5,10,12\nLEEDS,Bath,4,1,10,8\nDerby,york,3,1,15,12\nDerby,Bath,2,6,15,8",
    "-1 for no limit": f"{SITES}\n" + with_column(LANES, "upper bound", -1, 99, -1, -1),
    "units in the cells": f"{SITES}\nfrom,to,cost,hours\n"
    + "".join(f"{a},{b},{c} €/t,{d} h\n" for a, b, c, d in rows(BODY)),
    "times on the clock": f"{SITES}\nfrom,to,cost,hours\n" + BODY.replace("\n", ":00\n"),
    "a note under the name of a meaning": f"{SITES}\n" + with_column(LANES, "from_to", "a-b", "a-c", "d-b", "d-c"),
    "a column of flags": f"{SITES}\n" + with_column(LANES, "allowed", 1, 1, 1, 1),
    "a column of flows": f"{SITES}\n" + with_column(LANES, "Shipments", 10, 0, 2, 8),
    "an old solution in a list": {
        "p.csv": SITES + LANES,
        "out.csv": "from,to,flow,cost\nLeeds,York,10,15\nDerby,Bath,8,16",
    },
    "an old solution under a title": f"{TABLEAUX}\nSolución\n{PLAN}",
    "an old solution with no title": f"{TABLEAUX}\n{PLAN}",
    "an old solution and its costs": f"{TABLEAUX}\n{PLAN}\nCost\n,York,Bath\nLeeds,15,0\nDerby,6,16\n",
    "amounts only beside a solver's signs": f"Cost\n{COST}\nHours\n{HOURS}\nModel\n,York,Bath,Sent,,\n"
    "Leeds,0,0,0,<=,10\nDerby,0,0,0,<=,15\nReceived,0,0\n,=,=\n,12,8\n\nTotal cost,0",
    "a solver's report": {
        "p.xlsx": xlsx(
            {
                "Answer Report 1": "Microsoft Excel 16.0 Answer Report\n\nCell,Name,Value\n$B$2,Leeds York,10",
                "Data": TABLEAUX,
            }
        )
    },
    "a second copy of the rates": {"p.xlsx": xlsx({"Data": TABLEAUX, "Copy": transposed(COST)})},
    "an index before the names": {
        "cost.csv": ",FROM,York,Bath\n0,Leeds,1.5,4\n1,Derby,3,2",
        "hours.csv": HOURS,
        "s.csv": SITES,
    },
    "captions, and sums without a label": {
        "cost.csv": ",,Destinations\nCost:,,York,Bath,,Output:\n"
        "Sources:,Leeds,1.5,4,,10\n,Derby,3,2,,15\n,,,,,25\n,Demand:,12,8,20",
        "hours.csv": HOURS,
    },
    "a column of rates for each customer": {
        "plants.csv": "plant,capacity,cost to York,cost to Bath,hours to York,hours to Bath\n"
        "Leeds,10,1.5,4,5,1\nDerby,15,3,2,1,6",
        "d.csv": f"customer,demand\n{DEMAND}",
    },
    "a site called Total something": {
        name: text.replace("Bath", "Total Foods") for name, text in (("cost.csv", tableau(COST)), ("hours.csv", HOURS))
    },
    "files of bare numbers": {
        "cost.txt": "1.5 4\n3 2",
        "hours.txt": "5 1\n1 6",
        "supply.txt": "10 15",
        "demand.txt": "12\n8",
    },
}
