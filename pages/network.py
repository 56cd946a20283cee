"""Open a network, and edit its stages, sites and lanes."""

from bmtsp.ui import shell, solving
from bmtsp.ui.network import pointing, stages, toolbar, uploading, views

session = shell.page()
if (upload := session.bookmark.upload) and upload.pointing:
    pointing.show(session, upload)
else:
    toolbar.toolbar(session)
    uploading.show(session)
    views.show(session, stages.choose(session))
    solving.status(session)
