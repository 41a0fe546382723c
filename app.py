"""`python app.py` installs what is missing, serves the app, and opens it in the browser."""

import sys

from myoscope.cli import main
from myoscope.environment import ensure

if __name__ == "__main__":
    ensure(__file__)
    sys.exit(main())
