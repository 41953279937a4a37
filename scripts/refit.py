"""Refit a shipped climatology: python scripts/refit.py tornado|hurricane RECORD."""

import sys

from hazardbench.scenarios.hurricane import read_record
from hazardbench.scenarios.tornado import read_spc
from hazardbench.sim import hurricane, tornado
from hazardbench.sim.hurricane.climatology import ATLANTIC
from hazardbench.sim.tornado.climatology import NATIONAL

if __name__ == "__main__":
    match sys.argv[1:]:
        case ["tornado", record]:
            NATIONAL.write_text(tornado.fit_climatology(read_spc(record)).to_json() + "\n")
        case ["hurricane", record]:
            ATLANTIC.write_text(hurricane.fit_climatology(read_record(record)).to_json() + "\n")
        case _:
            sys.exit(__doc__)
