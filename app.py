"""The dashboard: `streamlit run app.py`."""

from bmtsp.ui import shell

shell.run()
