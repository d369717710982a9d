"""Run the command line, as `python -m netavail`."""

from netavail.cli.main import main

if __name__ == "__main__":
    main()
