"""Stand-ins for a solver, in a module that another process can import."""

import os
import time


def process_and_seconds(seconds):
    print("what a solver prints")
    return os.getpid(), seconds


def dividing_by_zero(seconds):
    return seconds / 0


def ignoring_the_clock(seconds):
    time.sleep(600)
