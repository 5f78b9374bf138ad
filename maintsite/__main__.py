import sys

from maintsite.cli import main

sys.exit(main())
