"""The command `relc`, which is the same program as outside Python."""
import os
import sys


def main() -> None:
    os.execv(os.path.join(os.path.dirname(__file__), "bin", "relc"), ["relc", *sys.argv[1:]])


if __name__ == "__main__":
    main()
