"""Edit the links and the handovers."""

from bmtsp.ui import shell, solving
from bmtsp.ui.links import editors

session = shell.page()
in_words = editors.terms(session)
editors.handovers(session)
solving.status(session)
with in_words:  # After the solve, so that the links can show their values.
    editors.sentences(session)
