"""Seeded runs of mixed moves. After each, the grid, the draft on disk and a plain model of the moves must agree."""

import copy
import itertools
import random

import pytest

from tests.files.layouts import read

MOVES = {"type": 12, "paste": 7, "add": 6, "delete": 4, "undo": 5, "stage": 3, "page": 2, "reload": 1}
NETWORK = """stage,site,supply,demand
1,A,50,0\n1,B,60,0\n1,X,0,10\n1,Y,0,20
2,A,70,0\n2,B,80,0\n2,X,0,30\n2,Y,0,40

stage,from,to,to_stage,cost,hours
1,A,X,,1,2\n1,A,Y,,3,4\n1,B,X,,5,6\n1,B,Y,,7,8
2,A,X,,2,1\n2,A,Y,,4,3\n2,B,X,,6,5\n2,B,Y,,8,7
1,A,A,2,9,9\n1,B,B,2,8,8

link,stage,from,to,coefficient,relation,rhs
one,*,A,X,1,<=,300\ntwo,1,B,Y,2,>=,1
"""


class Rows:
    """An editor whose rows are rows of one of the draft's tables."""

    page, tab, staged = "Network", None, True
    margin = 0
    """How many rows at its foot are no rows of the table."""
    options = ()
    """Pairs of a drop-down's position and what can be pasted into it."""

    def cell(self, chance, column, number):
        options = dict(self.options).get(column)
        return chance.choice(options) if options else str(number)

    def can_type(self, rows, row, column):
        return column not in dict(self.options)

    def add(self, visitor, tables, stage, step):
        visitor.editor(self.name).add_row(len(tables[stage]))
        step()
        tables[stage].append(list(self.new_row))

    def delete(self, visitor, row):
        visitor.editor(self.name).delete_row(row)


class Sites(Rows):
    name, tab, new_row = "sites", "Sites", ("",) * 4

    def stored(self, draft, stage):
        return draft.sites.query("stage == @stage")[["site", "supply", "demand", "throughput"]].to_numpy().tolist()


class Lanes(Rows):
    name, tab, new_row = "lanes", "Lanes, with min and max", ("",) * 7
    options = ((0, "AB"), (1, "XY"))

    def stored(self, draft, stage):
        lanes = draft.lanes.query("stage == @stage and to_stage == @stage")
        return lanes[["from", "to", "mode", "cost", "hours", "min", "max"]].to_numpy().tolist()


class Links(Rows):
    name, page, staged, new_row = "links", "Constraints", False, ("", "*", "*", "*", "*", "1", "", "")
    options = ((1, "12*"), (2, "AB*"), (3, "XY*"), (4, "*"), (6, ["<=", ">="]))

    def stored(self, draft, stage):
        return draft.links.to_numpy().tolist()


class Handovers(Rows):
    name, page, staged, new_row = "handovers", "Constraints", False, ("", "", "", "", "", "0", "0", "", "")
    options = ((0, "1"), (1, "AB"), (2, "2"), (3, "AB"))

    def stored(self, draft, stage):
        lanes = draft.lanes.query("stage != to_stage or stage == ''")
        return lanes[["stage", "from", "to_stage", "to", "mode", "cost", "hours", "min", "max"]].to_numpy().tolist()


class Matrix(Rows):
    """Its rows are added and deleted under Sites."""

    name, tab, margin = "matrix-0", "Matrices", 1
    numbers = itertools.count()

    def stored(self, draft, stage):
        sites = draft.sites.query("stage == @stage").set_index("site")
        costs = draft.lanes.query("stage == @stage and to_stage == @stage").set_index(["from", "to"])["cost"]
        origins = [site for site in sites.index if site not in ("X", "Y")]
        rows = [[site, *(costs.get((site, to), "") for to in "XY"), sites["supply"][site]] for site in origins]
        return [*rows, ["demand", *sites["demand"][["X", "Y"]], ""]]

    def can_type(self, rows, row, column):
        return row < len(rows) - 1 or column in (1, 2)

    def add(self, visitor, tables, stage, step):
        name = f"site {next(self.numbers)}"
        self._under_sites(visitor, lambda: self._add_site(visitor, len(tables[stage]) + 1, name))
        step()
        tables[stage].insert(-1, [name, "", "", "5"])

    def _add_site(self, visitor, rows, name):
        """A paste that runs past the last row adds one. That row itself is pasted as it is."""
        visitor.editor("sites").paste(rows - 1, 0, [[visitor.rows("editor-sites")[rows - 1][0]], [name, "5"]])

    def delete(self, visitor, row):
        name = visitor.rows("editor-matrix-0")[row][0]
        self._under_sites(
            visitor,
            lambda: visitor.editor("sites").delete_row([site for site, *_ in visitor.rows("editor-sites")].index(name)),
        )

    def _under_sites(self, visitor, move):
        visitor.press("Sites", "tab")
        move()
        visitor.settle()
        visitor.press(self.tab, "tab")


@pytest.mark.parametrize("kind", [Matrix, Sites, Lanes, Links, Handovers])
def test_forty_mixed_moves(visit, server, kind):
    editor, chance, numbers = kind(), random.Random(kind.name), itertools.count(100)
    visitor = visit(server.holding(read(NETWORK), "network" if editor.page == "Network" else "links"))
    if editor.tab:
        visitor.press(editor.tab, "tab")
    stage, history = "1", []
    tables = {name: editor.stored(visitor.draft(server), name) for name in ("12" if editor.staged else "1")}

    def step():
        history.append(copy.deepcopy(tables))

    def put(row, column, text):
        """A site's new name holds in every stage."""
        if column == 0 and row[0] and kind in (Sites, Matrix):
            for namesake in [other for rows in tables.values() for other in rows if other[0] == row[0]]:
                namesake[0] = text
        row[column] = text

    def stored():
        draft = visitor.draft(server)
        return {name: editor.stored(draft, name) for name in tables}

    moves = [move for move, count in MOVES.items() for _ in range(count)]
    chance.shuffle(moves)
    for number, move in enumerate(moves):
        rows = tables[stage]
        own, width = len(rows) - editor.margin, len(rows[0])
        if move == "paste":
            top, left = chance.randrange(own), chance.randrange(width - 1)
            cells = [
                [editor.cell(chance, column, next(numbers)) for column in range(left, min(left + 3, width))]
                for _ in range(min(2, own - top))
            ]
            visitor.editor(editor.name).paste(top, left, cells)
            if any(rows[row][left : left + 3] != pasted for row, pasted in enumerate(cells, top)):
                step()
            for row, pasted in enumerate(cells, top):
                for column, text in enumerate(pasted, left):
                    put(rows[row], column, text)
        elif move == "add":
            editor.add(visitor, tables, stage, step)
        elif move == "delete" and own > 1:
            editor.delete(visitor, row := chance.randrange(own))
            step()
            del rows[row]
        elif move == "undo" and history:
            visitor.press("Undo")
            tables = history.pop()
        elif move == "stage" and editor.staged:
            stage = "2" if stage == "1" else "1"
            visitor.press(f"Stage {stage}", "radio")
        elif move in ("page", "stage"):
            visitor.go("Constraints" if editor.page == "Network" else "Network")
            visitor.go(editor.page)
        elif move == "reload":
            visitor.open(visitor.page.url)
        else:
            cells = [(row, column) for row in range(len(rows)) for column in range(width)]
            row, column = chance.choice([cell for cell in cells if editor.can_type(rows, *cell)])
            visitor.type_in(editor.name, row, column, text := str(next(numbers)), wait=False)
            step()
            put(rows[row], column, text)
        visitor.until(lambda expected=tables: stored() == expected)
        assert stored() == tables, (number, move)
        visitor.settle(pause=0)
        visitor.editor(editor.name).shows(tables[stage])
