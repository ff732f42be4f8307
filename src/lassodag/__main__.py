import sys

from lassodag.cli import main

sys.exit(main())
