"""The twin from Python. Run it as a script, or cell by cell in Jupyter, VS Code or Spyder.

In a notebook, the last value of a cell shows as a table or a figure.
"""

# %% Load a plant. A path to your own plant file works the same way.
import pandas as pd

import twin

plant = twin.load_plant("boulder-basin")
plant

# %% Simulate it with a higher ammonium load. The loaded plant itself never changes.
loaded = twin.load_plant(plant, overrides={"load": "11 g N/m3", "start": "initial"})
result = twin.simulate(loaded, "1d")
result

# %% Draw it. With no names, the panels are chosen for you.
result.plot(["nh4", "DO"])

# %% A table carries its units. With labels=True it is headed as the plant file words it.
table = result.to_pandas()
print(table["nh4"].max(), table.attrs["units"]["nh4"])
result.to_pandas(labels=True).tail()

# %% Compare two ammonium set points. Scenarios compare too: twin.compare(plant, ["as-fitted", "mismatch"]).
targets = {f"{value} mg N/L": twin.load_plant(plant, overrides={"nh4_setpoint": value}) for value in (1, 3)}
comparison = twin.compare(targets, span="1d")
comparison

# %%
comparison.plot()

# %% Readings come as a DataFrame. These are made up, by a plant whose load is 8 and not the file's 9.4.
other = twin.load_plant(plant, ["real-sensors"], {"load": 8})
readings = twin.simulate(other, "12h").to_pandas()[["nh4", "do6", "do7"]]
readings.index = pd.date_range("2026-03-02", periods=len(readings), freq="5min", tz="America/Denver")
readings.head()

# %% Replay them through the live twin, and see how good its forecasts were.
replayed = twin.replay(plant, readings, horizons=["1h"])
replayed

# %%
replayed.plot()

# %% Fit the load to them. fitted.save("fitted.yaml") would write the new plant file.
fitted = twin.calibrate(plant, readings, ["load"])
print(fitted)

# %% A slip raises InputError, which says what to do.
try:
    twin.simulate(plant, 14)
except twin.InputError as error:
    print(error)
