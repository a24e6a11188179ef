#!/usr/bin/env python
"""The same commands as `marketportal`."""

from marketportal.cli import main

if __name__ == "__main__":
    main()
