"""One small network, and the pieces from which the tests lay it out in many ways."""

import bmtsp
from tests.instances import points, upload

SITES = "site,supply,demand\nLeeds,10,0\nDerby,15,0\nYork,0,12\nBath,0,8\n"
LANES = "from,to,cost,hours\nLeeds,York,1.5,5\nLeeds,Bath,4,1\nDerby,York,3,1\nDerby,Bath,2,6\n"
COST = ",York,Bath\nLeeds,1.5,4\nDerby,3,2\n"
HOURS = ",York,Bath\nLeeds,5,1\nDerby,1,6\n"
FRONT = [[37, 100], [44.5, 80], [62, 35], [68, 20]]
PLACED = """site,supply,demand,group,latitude,longitude
Leeds,10,0,plant,53.8,-1.55
Derby,15,0,plant,52.92,-1.47
York,0,12,shop,53.96,-1.08
Bath,0,8,shop,51.38,-2.36
"""
TARIFFS = "tariff,from,to,cost,cost per km,co2 per km\nroad,plant,shop,4,0.1,0.2\nrail,Leeds,shop,30,0.05,0.03\n"
DISTANCES = "from,to,distance\nLeeds,York,40\nLeeds,Bath,340\nDerby,York,140\nDerby,Bath,220\n"


def tableau(matrix, column="Supply", row="Demand"):
    head, leeds, derby = matrix.splitlines()
    return f"{head},{column}\n{leeds},10\n{derby},15\n{row},12,8,\n"


TABLEAUX = {"Read me": "Rates for the meeting", "Cost": tableau(COST), "Hours": tableau(HOURS)}


def rows(text):
    return [line.split(",") for line in text.splitlines()]


def transposed(text):
    return "".join(",".join(row) + "\n" for row in zip(*rows(text), strict=True))


def beside(left, right, gap=1):
    left, right = rows(left), rows(right)
    width, height = max(map(len, left)) + gap, max(len(left), len(right))
    left, right = (side + [[]] * (height - len(side)) for side in (left, right))
    return "".join(",".join(a + [""] * (width - len(a)) + b) + "\n" for a, b in zip(left, right, strict=True))


def read(files, **options):
    """`files` is one file's content, or the contents by name."""
    files = files if isinstance(files, dict) else {"plan.csv": files}
    return bmtsp.read([upload(name, content) for name, content in files.items()], **options)


def front_of(files, **options):
    return points(read(files, **options), "direct").tolist()
