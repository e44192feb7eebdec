"""`python -m station` is `areolab`."""

import sys

from station.cli import main

sys.exit(main())
