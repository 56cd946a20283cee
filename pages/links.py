"""Edit the links and the handovers."""

from bmtsp.ui import links, shell, solving

session = shell.page()
links.terms(session)
links.handovers(session)
solving.status(session)
