"""Notes which blocks of the shortlist depend on which dual prices, so that a change marks only those as stale.

An arc's reduced costs depend on the prices of its two ends and of its links. A folded end has no prices of its own, so
the arc also depends on that end's parent, and on the links of the tree arc between the two.
"""

from __future__ import annotations

from numba import int64

from bmtsp.solver.simplex.compiling.jit import inlined, step
from bmtsp.solver.simplex.state import FOLDED, Record, State

BLOCK = 4
"""How many consecutive arcs of the shortlist make a block."""
WORD = 32
"""How many consecutive blocks share a word of bits. Those that depend on one price mostly lie close together."""


@step
def watch_arc(state: State, place: int) -> None:
    """Makes the block of the arc at `place` on the shortlist a watcher of all that arc's prices, and marks it stale."""
    tree, arc, block = state.tree, state.shortlist.arc[place], place // BLOCK
    state.tournament.stale[block // WORD] |= 1 << block % WORD
    _watch_links(state, arc, block)
    for end in (arc.tail, arc.head):
        _watch(state, int64(end), block)
        if tree.node[end].depth == FOLDED:
            _watch(state, int64(tree.node[end].parent), block)
            _watch_links(state, tree.arc[end], block)


@inlined
def _watch_links(state: State, arc: Record, block: int) -> None:
    if arc.factor != 0:
        _watch(state, len(state.tree.node) + arc.row, block)
    for entry in state.arcs.rest[arc.rest : arc.rest + arc.further]:
        _watch(state, len(state.tree.node) + entry.index, block)


@inlined
def _watch(state: State, dual: int, block: int) -> None:
    """Adds `block` to the watchers of a node or link. If there is no space, the shortlist is no longer watched."""
    tournament, scalars = state.tournament, state.scalars[0]
    first, word, bit = tournament.first_watcher[dual], block // WORD, 1 << block % WORD
    if first and tournament.watcher[first].word == word:
        tournament.watcher[first].bits |= bit
    elif scalars.watchers < len(tournament.watcher):
        watcher = tournament.watcher[scalars.watchers]
        watcher.bits, watcher.word, watcher.next, tournament.first_watcher[dual] = bit, word, first, scalars.watchers
        scalars.watchers += 1
    else:
        state.shortlist.header[0].watched = False


@inlined
def mark_watchers(state: State, dual: int) -> None:
    """Marks as stale the blocks that depend on `dual`, which numbers the nodes and then the links."""
    tournament = state.tournament
    position = tournament.first_watcher[dual]
    while position:
        watcher = tournament.watcher[position]
        tournament.stale[watcher.word] |= watcher.bits
        position = watcher.next


@inlined
def report_change(state: State, dual: int, now: Record, snapshot: Record) -> None:
    """Tells a watched shortlist that the prices of a node or link are `now` what they are, and were `snapshot`."""
    header = state.shortlist.header[0]
    if header.watched:
        mark_watchers(state, dual)
        if abs(now.second - snapshot.second) > header.steepest:
            header.steepest = abs(now.second - snapshot.second)
