"""Two small synthetic drafts with every kind of design rule, one in stages and one with products and periods."""

from functools import cache

from tests.workspace.drafts import uploaded

STAGED_SITES = "stage,site,supply,demand,group,max sources,latitude,longitude\n" + "".join(
    f"""{stage},Leeds,90,,plant,,53.8,-1.55
{stage},Derby,,,depot,,52.92,-1.48
{stage},Luton,,,depot,,51.88,-0.42
{stage},York,,8,shop,{sources},53.96,-1.08
{stage},Bath,,12,shop,,51.38,-2.36
"""
    for stage, sources in (("June", "1"), ("July", ""))
)
SHORT_SITES = """site,product,period,supply,demand,group,max sources,latitude,longitude
Leeds,,,90,,plant,,53.8,-1.55
Derby,,,,,depot,,52.92,-1.48
Luton,,,,,depot,,51.88,-0.42
York,pears,,,8,shop,,53.96,-1.08
York,,,,,,1,,
Bath,kegs,July,,12,shop,,51.38,-2.36

product,size
pears,1
kegs,2

period
June
July
"""
OTHER_TABLES = """
tariff,from,to,cost,cost per km,co2 per km,cost per trip,cost per trip km,max load
rail,plant,depot,,,0.03,100,2,30
road,depot,shop,4,0.1,0.2,,,

charge,site,level,min,max,cost
opening,depot,small,,15,0
opening,depot,large,10,60,500

measure,min,max
open depot,,2
distance over 400,,10%

setting,value
format,3
first criterion,cost
second criterion,{}
"""


@cache
def staged(second="co2"):
    return uploaded(STAGED_SITES + OTHER_TABLES.format(second))


@cache
def short(second="co2"):
    return uploaded(SHORT_SITES + OTHER_TABLES.format(second))


def cells_of(table, column, **key):
    """The filled cells of a column in the rows that have this key, in which `origin` stands for `from`."""
    for name, value in key.items():
        table = table[table[name.replace("origin", "from")] == value]
    return [cell for cell in table[column] if cell]
