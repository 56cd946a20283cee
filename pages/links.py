"""Edit the design rules, the links and the handovers."""

from bmtsp.ui import shell, solving
from bmtsp.ui.links import editors, rule_list

session = shell.page()
rules, in_words = editors.terms(session)
editors.handovers(session)
solving.status(session)
with rules:  # After the solve, so that the rules and the links can show their values.
    rule_list.show(session)
with in_words:
    editors.sentences(session)
