import sys

from myoscope.cli import main

sys.exit(main())
