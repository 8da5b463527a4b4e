"""The part that the peers' scripts share. It needs numpy alone."""

import json
import sys
import time

import numpy as np

# S_I to S_ALK, then Q
CONSTANT_INFLUENT = [30, 69.5, 51.2, 202.32, 28.17, 0, 0, 0, 0, 31.56, 6.95, 10.59, 7, 18446]


def influent():
    return np.loadtxt(sys.argv[1], delimiter=",", skiprows=1)


def report(run):
    """`run` returns the effluent's ammonium and flow every 15 minutes, ending at day 14."""
    run()
    whole = time.process_time()
    ammonium, flow = run()
    warm = time.process_time() - whole
    week = slice(-673, -1)
    mean = float(np.average(ammonium[week], weights=flow[week]))
    print(json.dumps({"whole": whole, "warm": warm, "ammonium": mean}))
