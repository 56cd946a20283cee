"""What planners call products, periods, stock, sizes and recipes.

These words count only in files that have products or periods, so they cannot change how any other file is read.
"""

from __future__ import annotations

import re

from bmtsp.files.guess.wording import vocabulary
from bmtsp.files.guess.wording.headers import loose_role, names_a_rate, plain, readings
from bmtsp.files.layout.blocks import HOLDING_CHARGE
from bmtsp.model.tables.short_descriptions import FINAL_STOCK, INITIAL_STOCK, LOSS_SHARE, STORAGE

_QUALIFIERS = r"( (id|name|code|no|nr|number|family|group|type|line|category|description|start|starting|ending))*"
_PRODUCTS = vocabulary.PRODUCTS.replace(",", "|")
SCOPE_HEADERS = {
    "product": re.compile(
        rf"((finished|end|final) )?({_PRODUCTS}|commodities|article|part|crop|variety|grade|fruit)(s|e)?{_QUALIFIERS}"
    ),
    "period": re.compile(
        r"((time|planning|delivery|calendar|fiscal|due|order|ship|iso) )?(period|month|week|wk|quarter|qtr|year|"
        r"date|day|season|periodo|periode|mes|mois|monat|semana|semaine|woche|kw|quartal|trimestre|"
        rf"jahr|annee|ano|datum|fecha)s?{_QUALIFIERS}"
    ),
}
"""Whole headers of a column of products, and of one of periods."""
_MONTH = (
    r"(jan(uary?)?|feb(ruary?)?|mar(ch|z)?|apr(il)?|ma[yi]|jun[ei]?|jul[yi]?|aug(ust)?|sep(t|tember)?|o[ck]t(ober)?|"
    r"nov(ember)?|de[cz](ember)?)"
)
CALENDAR = re.compile(
    rf"([0-9]{{1,4}} )?{_MONTH}( ?[0-9]{{2,4}})?|"
    r"(week|wk|month|period|quarter|year|day|kw|fy) ?[0-9]{1,4}( [0-9]{4})?|"
    r"(19|20)[0-9]{2} ?[qwm][0-9]{1,2}|[qw][0-9]{1,2} (19|20)?[0-9]{2}|"
    r"(19|20)[0-9]{2}( [0-9]{1,2}){1,2}( 00 00( 00)?)?|"
    r"([0-9]{1,2} ){1,2}(19|20)[0-9]{2}|spring|summer|autumn|fall|winter"
)
"""Whole labels that can only be periods, such as `Jul`, `week 3` and `2027-03`."""
COUNTED = re.compile(r"[qwmpty]? ?[0-9]{1,4}")
"""Whole labels that are periods unless they are sites, such as `3`, `2027` and `W3`."""
_STOCK = r"(stocks?|inventory|inventories|bestand|on hand)"
STOCK_WORDS = {
    HOLDING_CHARGE: re.compile(
        r"\b(holding|carrying|lagerkosten)\b(?! capacity)|"
        r"\b(storage|stock|inventory|warehousing) (costs?|fees?|rate|charges?|co2)\b"
    ),
    INITIAL_STOCK: re.compile(
        rf"\b(opening|initial|start(ing)?|beginning|current) {_STOCK}\b|\bon hand\b|anfangsbestand"
    ),
    FINAL_STOCK: re.compile(rf"\b(closing|final|end(ing)?) {_STOCK}\b|endbestand"),
    LOSS_SHARE: re.compile(r"\b(loss(es)?|spoilage|shrink(age)?|wast(e|age)|decay|schwund)\b(?! costs?)"),
    STORAGE: re.compile(
        r"^(total |cold )?storage( [a-z]{1,2}| units| pallets| tonn?e?s)?$|"
        r"\bstorage (cap\w*|limit|space|room|max\w*|size)\b|"
        r"\bmax(imum)? storage\b|lagerkapazitat|holding capacity|"
        rf"\b{_STOCK} (capacity|limit|max)\b|\bmax(imum)? {_STOCK}\b"
    ),
}
"""What a header calls each column about the stock at a site. The first that matches decides."""
PLAIN_STOCK = re.compile(_STOCK)
STORES = re.compile(r"\b(stores?|storage|silos?|tanks?)\b")
"""Words for sites whose capacity is room for stock, if goods pass through them."""
LEAD_TIME = re.compile(r"\b(lead|lag|transit (weeks|months|periods))\b")
SIZES = re.compile(
    r"\b(size|volume|weight|mass|space|cube|places|footprint|pallets?|m3|kg|gewicht|volumen|poids|peso)\b"
)
"""Words for what one unit of a product takes up."""
INPUTS = re.compile(
    rf"(raw |input )?(input|material|component|ingredient|child|part|uses|made from)s?( item| product)?{_QUALIFIERS}"
)
OUTPUTS = re.compile(rf"(output|parent|assembly|makes)( item| product)?{_QUALIFIERS}")
"""With `INPUTS`, the whole headers of the two columns of products in a recipe."""
RECIPE_TITLES = re.compile(r"\b(bom|bills? of materials?|recipes?|stuckliste|rezept\w*)\b")
AMOUNT_TITLES = {
    "supply": re.compile(r"\b(harvests?|yields?|production|supply|supplies|availability)\b"),
    "demand": re.compile(r"\b(forecasts?|sales|orders|demands?)\b"),
}
"""Further titles of a table of supplies or demands."""


def bare(label: str) -> str:
    """Returns the label without a unit in brackets at its end: `Jan (t)` gives `Jan`."""
    return re.sub(r"\s*[(\[][^)\]]*[)\]]$", "", label) or label


def scope_role(header: str) -> str | None:
    """Returns `product` or `period` if the header names such a column, and otherwise None."""
    return next((role for role, words in SCOPE_HEADERS.items() if words.fullmatch(readings(header)[0])), None)


def stock_role(header: str) -> str | None:
    """Returns the meaning of a site's column that is about stock, such as `storage`, or None."""
    return next((role for role, words in STOCK_WORDS.items() if words.search(readings(header)[0])), None)


def amount_role(text: str) -> str | None:
    """Returns the kind of amount that a header or a title names, such as `supply` for `Harvest`, or None."""
    if names_a_rate(bare(text)) or stock_role(text):
        return None
    if (role := loose_role(text, "sites")) in ("supply", "demand", "throughput", "capacity"):
        return role
    found = [role for role, words in AMOUNT_TITLES.items() if words.search(plain(text))]
    return found[0] if len(found) == 1 else None
