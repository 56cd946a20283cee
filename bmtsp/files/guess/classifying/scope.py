"""Finds the scope of some files: the names of their products and of their periods."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property

from bmtsp.files.assemble.names import FOR_ALL
from bmtsp.files.guess.classifying.census import has_margin_row, known_header
from bmtsp.files.guess.classifying.lists import amount_roles
from bmtsp.files.guess.cutting.pieces import LEADING_COLUMNS, Piece, at_the_ends, mostly_in
from bmtsp.files.guess.guesses import Hints
from bmtsp.files.guess.wording import scope_words, vocabulary
from bmtsp.files.guess.wording.headers import is_no_amount, loose_role, plain, role_of
from bmtsp.files.guess.wording.scope_words import amount_role, bare, scope_role
from bmtsp.files.layout.blocks import SHORT_MEANINGS
from bmtsp.model.criteria import LABEL_WORDS
from bmtsp.model.tables.short_descriptions import SCOPE
from bmtsp.spelling import fold

SIDES = ("supply", "demand")


class ProductsAndPeriods:
    """The products and the periods. `labels` has the spelling of each by its folded name, under either word."""

    def __init__(self, hints: Hints) -> None:
        self._hints = hints
        self.labels: dict[str, dict[str, str]] = {key: {} for key in SCOPE}

    def add(self, key: str, names: Iterable[str]) -> None:
        for name in names:
            if name and fold(name) not in FOR_ALL and not re.fullmatch(vocabulary.TOTAL, name):
                self.labels[key].setdefault(fold(name), name)

    @property
    def names(self) -> frozenset[str]:
        """The folded names that cannot be those of sites. A number can be both."""
        return frozenset(name for own in self.labels.values() for name in own if not name.isdecimal())

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        """Finds a product or a period within a longer text. A number counts only after a word such as `week`."""
        names = sorted((self.labels[key][name] for key in SCOPE for name in self.labels[key]), key=len, reverse=True)
        options = [
            rf"(?i:(?:period|month|week|quarter|year|product) ?){name}"
            if name.isdecimal() and len(name) < 4
            else f"(?{'i' * (len(name) > 2)}:{re.escape(name)})"
            for name in names
        ]
        return re.compile(rf"(?<![^\W_])(?:{'|'.join(options) or '(?!)'})(?![^\W_])")

    def split(self, text: str) -> tuple[dict[str, str], str]:
        """Returns the product and the period that a text names, and the rest of it: `Cost July` gives July and `Cost`.

        A text that names two products, or two periods, counts as naming none.
        """
        for whole in (text, bare(text)):
            if key := next((key for key in reversed(SCOPE) if fold(whole) in self.labels[key]), None):
                return {key: self.labels[key][fold(whole)]}, ""
        found: dict[str, str] = {}
        for match in self.pattern.findall(text):
            spellings = (fold(match), re.sub(r"^\D+", "", match))
            for key, name in [(key, name) for name in spellings for key in reversed(SCOPE) if name in self.labels[key]][
                :1
            ]:
                if found.setdefault(key, self.labels[key][name]) != self.labels[key][name]:
                    return {}, text
        rest = re.sub(r"\(\s*\)|\b(for|of|in)\s*$", "", self.pattern.sub("", text))
        return found, " ".join(rest.split()).strip(" -–:,_/") if found else text

    def columns(self, piece: Piece) -> dict[int, str]:
        """Returns the piece's column of products and its column of periods, by their cells or else their headers."""
        claims = []
        for column in piece.columns[: 2 * LEADING_COLUMNS]:
            header = piece.headers[column]
            if header in self._hints.columns:
                claims += [(0, column, key) for key in SCOPE if self._hints.columns[header] == key]
                continue
            said, is_words = scope_role(header), column in piece.word_columns
            names = (
                piece.names(column) - {"total", *FOR_ALL} if said or is_words or column == piece.area.left else set()
            )
            is_of_sites = loose_role(header, "sites") == "site" and fold(header) not in ("name", "id", "code")
            # In a table with a column for each site, a corner such as `Plant` speaks of the headers.
            is_of_sites = is_of_sites and (piece.word_columns != [column] or bool(amount_roles(piece, self._hints)))
            for key in SCOPE:
                known = names & self.labels[key].keys()
                is_telling = is_words or any(not name.isdecimal() for name in known)
                if names and known == names and (said == key or (is_telling and not is_of_sites)):
                    claims.append((1 if said == key else 2, column, key))
                elif said == key and (known or (self.labels[key] and role_of(header, "sites") == "stage")):
                    claims.append((3, column, key))
        found: dict[int, str] = {}
        for _, column, key in sorted(claims):
            if column not in found and key not in found.values():
                found[column] = key
        return found


def titled_side(piece: Piece) -> str | None:
    """Returns the kind of amount that the piece's corner, title, sheet or file names, unless one names a rate first."""
    _, _, sheet, file = piece.main_texts()
    corner = piece.headers[piece.area.left] if piece.area.left not in piece.value_columns else ""
    for text in (corner, *piece.titles[:1], sheet, file):
        if role := amount_role(text):
            return role
        if text and not scope_role(text) and is_no_amount(bare(text)):
            return None
    return None


def find_scope(pieces: list[Piece], hints: Hints) -> ProductsAndPeriods | None:
    """Returns the files' products and periods, or None if the files are to be read as stages, or have neither.

    One product or one period alone changes nothing, and neither do periods that only the lanes have.
    """
    headed = [piece for piece in pieces if piece.headed and piece.rows]
    is_asked = any(meaning in SHORT_MEANINGS for meaning in hints.columns.values())
    if not is_asked and any(_has_stages(piece, hints) for piece in headed):
        return None
    scope, mentions = ProductsAndPeriods(hints), Counter[str]()
    for piece in headed:
        for column, key in _named_columns(piece, hints):
            scope.add(key, piece.grid.distinct(piece.codes(column)))
            if key == "product" and _has_goods(piece, hints):
                mentions.update(map(fold, filter(None, piece.grid.words(piece.codes(column)))))
    by_columns = {key: len(own) for key, own in scope.labels.items()}
    _add_wide_labels(scope, headed, hints)
    products, periods = (len(scope.labels[key]) for key in SCOPE)
    # A column in which no name comes twice only describes or numbers its rows.
    has_products = products > by_columns["product"] or (len(mentions) > 1 and max(mentions.values()) > 1)
    has_periods = periods > 1 and not _periods_are_legs(headed, hints)
    return scope if is_asked or has_products or has_periods else None


def _periods_are_legs(pieces: list[Piece], hints: Hints) -> bool:
    """Whether each lane has a period and exists in no other, as the legs of a chain do, and nothing speaks of stock."""
    if any(scope_words.stock_role(piece.headers[column]) for piece in pieces for column in at_the_ends(piece.columns)):
        return False
    verdicts = []
    for piece in pieces:
        if (header := known_header(piece, hints)) and header.kind == "lanes":
            at = {role: column for column, role in header.roles.items()}
            ends = [at[role] for role in ("from", "to", "mode") if role in at]
            verdicts.append("stage" in at and len(piece.names(at["stage"])) > 1 and not piece.repeats(*ends))
    return bool(verdicts) and all(verdicts)


def _has_stages(piece: Piece, hints: Hints) -> bool:
    """Whether a column holds true stages, as `leg` does, or hands goods over to another stage."""
    header = known_header(piece, hints)
    return any(
        hints.columns.get(text, role_of(text, "lanes")) in ("stage", "to_stage")
        and (text in hints.columns or not scope_role(text))
        for text in (piece.headers.values() if header or piece.word_columns else ())
    )


def _is_lanes(piece: Piece, hints: Hints) -> bool:
    header = known_header(piece, hints)
    ends = {loose_role(piece.headers[column], "lanes") for column in piece.word_columns}
    return header.kind != "sites" if header else {"from", "to"} <= ends


def _has_goods(piece: Piece, hints: Hints) -> bool:
    """Whether the piece gives amounts or rates for sites, as opposed to a list that only describes products."""
    others = [column for column in piece.word_columns if not scope_role(piece.headers[column])]
    return bool(others or known_header(piece, hints) or titled_side(piece))


def _named_columns(piece: Piece, hints: Hints) -> Iterator[tuple[int, str]]:
    """Yields the columns whose headers say that they hold products or periods."""
    is_lanes, seen = _is_lanes(piece, hints), set()
    if is_lanes and any(vocabulary.FLOWS.fullmatch(plain(header)) for header in piece.headers.values()):
        return  # It may be a record of shipments.
    for column in at_the_ends(piece.columns):
        header = piece.headers[column]
        key = hints.columns.get(header) or scope_role(header)
        if key not in SCOPE or key in seen:
            continue
        if key == "product" and all(scope_words.CALENDAR.fullmatch(plain(name)) for name in piece.names(column)):
            continue  # The word speaks of the headers beside it.
        is_usual = role_of(header, "sites") == "stage"
        if header not in hints.columns and key == "period":
            has_amounts = amount_roles(piece, hints) or known_header(piece, hints) or titled_side(piece)
            others = [other for other in piece.columns[:LEADING_COLUMNS] if other != column]
            names = [other for other in others if other in piece.word_columns] or others[:1]
            is_key = not set(piece.word_columns) - {column} or (names and piece.repeats(names[0]))
            if is_lanes or not has_amounts or not (is_usual or is_key):
                continue
        elif header not in hints.columns and not is_usual and column not in piece.word_columns:
            # Numbers are the codes of products only if they repeat, and stand before the rates of any lanes.
            is_a_rate = is_lanes and column > max(piece.word_columns, default=column)
            if is_a_rate or not piece.repeats(column):
                continue
        seen.add(key)
        yield column, str(key)


def _add_wide_labels(scope: ProductsAndPeriods, pieces: list[Piece], hints: Hints) -> None:
    """Adds the products and periods that head the columns, or name the rows, of tables of supply or demand."""
    plain_roles = {piece: set(amount_roles(piece, hints).values()) for piece in pieces}
    given = {role for roles in plain_roles.values() for role in roles}
    sides = {piece: titled_side(piece) for piece in pieces}
    wide = [
        piece
        for piece in pieces
        if len(piece.value_columns) > 1
        and not plain_roles[piece] & {*SIDES, "net_supply", "net_demand", "amount"}
        and not _is_lanes(piece, hints)
        and (sides[piece] not in given if sides[piece] in SIDES else not given >= set(SIDES))
        and not has_margin_row(piece, piece.area.left, hints)
    ]
    network: set[str] = set()
    for piece in (piece for piece in pieces if wide and (piece not in wide or sides[piece] not in SIDES)):
        network.update(map(fold, piece.headers.values()), *map(piece.names, piece.columns[:2]))
        network.update(*map(piece.names, piece.word_columns[:LEADING_COLUMNS]))
    for piece in wide:
        across = [bare(piece.headers[column]) for column in piece.value_columns if column != piece.area.left]
        across = [label for label in across if label and not re.fullmatch(vocabulary.TOTAL, label)]
        down = piece.grid.distinct(piece.codes(piece.area.left))
        for labels, is_across in ((across, True), (down, False)):
            dated = [label for label in labels if scope_words.CALENDAR.fullmatch(plain(label))]
            if len(dated) > 1 and 2 * len(dated) > len(labels):
                scope.add("period", dated)
            elif sides[piece] == "demand" and set(map(fold, labels)) & scope.labels["product"].keys():
                # A product that nobody supplies must not be dropped with its demand.
                scope.add("product", (name for name in labels if fold(name) not in network and not _is_a_header(name)))
            elif sides[piece] in SIDES and not {fold(label) for label in labels} & (network | scope.names):
                others = down if is_across else across
                has_sites = mostly_in(set(map(fold, others)), network) or (is_across and len(piece.word_columns) > 1)
                has_sites = has_sites or (
                    is_across and fold(piece.grid.text(piece.area.top - 1, piece.area.left + 1)) in network
                )
                labels = [label for label in labels if not _is_a_header(label)]
                if len(labels) > 1 and has_sites:
                    is_counted = all(scope_words.COUNTED.fullmatch(plain(label)) for label in labels)
                    is_numbered = all(plain(label)[:1] == "p" for label in labels) and not scope.labels["product"]
                    scope.add("period" if is_counted and not is_numbered else "product", labels)
    _add_shared_endings(scope, pieces)


def _is_a_header(label: str) -> bool:
    return bool(loose_role(label, "sites") or is_no_amount(label) or LABEL_WORDS.fullmatch(label))


def _add_shared_endings(scope: ProductsAndPeriods, pieces: list[Piece]) -> None:
    """Adds the names that follow both words in headers such as `Supply apples, Supply pears, Demand apples`."""
    endings: dict[str, dict[str, str]] = {side: {} for side in SIDES}
    for header in (bare(piece.headers[column]) for piece in pieces for column in at_the_ends(piece.columns)):
        if (found := re.fullmatch(r"(?i)(supply|demand)[\W_]+(\w.*)|(.*\w)[\W_]+(supply|demand)", header)) and role_of(
            header, "sites"
        ) is None:
            name = found[2] or found[3]
            if not _is_a_header(name) and not re.fullmatch(
                r"(?i)(min|max|low|high)\w*|(point|node|site)?\W*\d{1,3}", name
            ):
                endings[(found[1] or found[4]).lower()][fold(name)] = name
    shared = [name for folded, name in endings["demand"].items() if folded in endings["supply"]]
    sites = (
        {name for piece in pieces for column in piece.word_columns[:2] for name in piece.names(column)}
        if shared
        else set()
    )
    if len(shared) > 1 and not any(re.match("supply|demand", name) for name in sites):
        is_dated = all(scope_words.CALENDAR.fullmatch(plain(name)) or name.isdecimal() for name in shared)
        scope.add("period" if is_dated else "product", shared)
