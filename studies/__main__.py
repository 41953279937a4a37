"""python -m hazardbench.studies is the hazardbench command."""

from .cli import main

if __name__ == "__main__":
    main()
