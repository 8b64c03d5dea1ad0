import sys

from sim51.cli import main

if __name__ == "__main__":
    sys.exit(main())
