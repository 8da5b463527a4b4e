"""Measurements on a pilot trickling filter, and the same two tests in simulation.

The figures are tables 4 and 6 of T. Wik (1998), Nitrifikation i biobädd: adsorption av ammonium i
pilotanläggningarna vid Sjölundaverket, Control Engineering, Chalmers University of Technology.
"""

from math import nan

import numpy as np
import pandas as pd

import twin

PULSE_DEAD_TIME = 13.1  # s; the tables' times include it
STEP_DEAD_TIME = 19.7  # likewise

# Seconds, and outlet lithium in g/m3.
_PULSE = [
    (-40, 0.008), (20, 0.009), (40, 0.009), (55, 0.008), (70, 0.011), (85, 0.055), (100, 0.182),
    (110, 0.613), (120, 0.918), (130, 1.080), (140, 1.149), (150, 1.539), (165, 1.430), (180, 1.667),
    (195, 1.684), (210, 1.637), (225, 1.493), (240, 1.420), (255, 1.315), (270, 1.233), (285, 0.997),
    (300, 0.978), (320, 0.853), (340, 0.699), (360, 0.598), (380, 0.539), (400, 0.453), (420, 0.470),
    (480, 0.286), (540, 0.237), (600, 0.171), (750, 0.094), (900, 0.061), (1050, 0.044), (1200, 0.030),
    (1500, 0.024),
]  # fmt: skip
# Seconds, and outlet NH4, NOx and NO2 in g N/m3 and alkalinity in mol/m3; nan was not analysed.
_STEP = [
    (-15, 0.1695, 14.92, 0.186, 3.915), (30, 0.1674, 14.30, nan, nan), (60, 0.1610, 14.92, 0.192, 3.850),
    (90, 0.2059, 14.83, nan, nan), (120, 0.2276, 14.74, nan, nan), (150, 0.3290, 14.56, 0.240, 3.965),
    (180, 0.4592, 13.94, nan, nan), (220, 0.4851, 13.50, nan, nan), (260, 0.7576, 12.79, 0.462, 4.155),
    (300, 1.157, 11.90, nan, nan), (340, 1.443, 11.28, nan, nan), (380, 1.500, 11.90, 0.791, 4.315),
    (420, 2.052, 10.83, nan, nan), (480, 2.048, 10.92, 1.07, 4.415), (540, 2.252, 10.83, nan, nan),
    (600, 2.540, 10.92, 1.12, 4.425), (720, 2.778, 10.83, 1.17, 4.400), (840, 2.974, 11.01, 1.16, 4.440),
    (960, 3.254, 11.28, 1.27, 4.435), (1080, 3.288, 11.37, 1.26, 4.450), (1260, 3.348, 11.10, nan, nan),
    (1320, 3.266, 11.90, 1.26, 4.430), (1440, 3.300, 11.37, nan, nan), (1620, 3.398, 11.28, 1.15, 4.415),
    (1800, 3.318, 11.19, nan, nan), (2040, 3.232, 11.63, 1.24, 4.425), (2280, 3.182, 11.63, nan, nan),
    (2540, 3.202, 11.46, 1.21, 4.400),
]  # fmt: skip
PULSE = pd.DataFrame(_PULSE, columns=["s", "Li"]).set_index("s")
STEP = pd.DataFrame(_STEP, columns=["s", "NH4", "NOx", "NO2", "ALK"]).set_index("s")


def outlet(scenario, dead_time, **parameters):
    """The simulated outlet for an hour, indexed by the tables' seconds."""
    plant = twin.load_plant("trickling-filter", [scenario], parameters)
    table = twin.simulate(plant, "1h", every="2s").to_pandas().filter(like="outlet.")
    table = table.rename(columns=lambda name: name.removeprefix("outlet."))
    return table.set_axis(table.index * 86400 + dead_time)


def pulse(**parameters):
    return outlet("lithium-pulse", PULSE_DEAD_TIME, **parameters)


def step(**parameters):
    return outlet("step-up", STEP_DEAD_TIME, **parameters)


def misfit(simulated, measured):
    """Simulated less measured, for the samples of one column that were analysed."""
    measured = measured.dropna()
    return np.interp(measured.index, simulated.index, simulated[measured.name]) - measured.to_numpy()


def rmse(simulated, measured):
    return float(np.sqrt(np.mean(misfit(simulated, measured) ** 2)))
