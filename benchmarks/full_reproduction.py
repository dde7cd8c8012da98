"""The time and peak memory of `relmeta reproduce --full`, and its output as Markdown."""

import sys

from measure import run_watched


def main():
    command = [sys.executable, "-m", "relmeta", "reproduce", "--full", "--markdown"]
    output, seconds, megabytes = run_watched(command)
    print(f"{output}\n\n{seconds / 60:.1f} minutes; peak memory {megabytes:.0f} MB")


if __name__ == "__main__":
    main()
