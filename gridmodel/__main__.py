import sys

from gridmodel.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
