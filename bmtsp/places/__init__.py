"""Where sites are on the earth: the gazetteer, the land's outlines, and warnings about coordinates."""
