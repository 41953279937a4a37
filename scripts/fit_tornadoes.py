"""Refit the shipped tornado climatology: python scripts/fit_tornadoes.py SPC-FILE."""

import sys

from hazardbench.scenarios.tornado import read_spc
from hazardbench.sim.tornado import fit_climatology
from hazardbench.sim.tornado.climatology import NATIONAL

if __name__ == "__main__":
    NATIONAL.write_text(fit_climatology(read_spc(sys.argv[1])).to_json() + "\n")
