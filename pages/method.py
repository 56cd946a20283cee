"""How the front was found."""

from bmtsp.ui import method, shell, solving

session = shell.page()
method.choose(session)
if front := solving.front(session):
    method.show(session, front)
