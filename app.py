"""`python app.py` installs what is missing, serves the app, and opens it in the browser."""

import sys

if __name__ == "__main__":
    # Before any import, since an old Python cannot even read the other files.
    if sys.version_info < (3, 11) or sys.maxsize < 2**32:
        sys.exit(
            "Myoscope needs a 64-bit Python of version 3.11 or newer, and this one is too old or 32-bit.\n"
            "Install Python 3.13 from python.org/downloads, and start Myoscope again."
        )
    from myoscope.environment import ensure

    ensure(__file__)
    from myoscope.cli import main

    sys.exit(main())
