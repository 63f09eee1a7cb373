"""`python -m seedvision`."""

from seedvision.cli.main import main

if __name__ == "__main__":
    main()
