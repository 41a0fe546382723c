"""`python app.py` installs what is missing, serves the app, and opens it in the browser."""

import sys

from myoscope.environment import ensure

if __name__ == "__main__":
    ensure(__file__)  # first, since it also tells a Python that is too old for the rest
    from myoscope.cli import main

    sys.exit(main())
