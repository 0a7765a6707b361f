"""An installed Python package gives the command's numbers: python_job.py COMMAND FOLDER"""
import importlib.metadata
import io
import subprocess
import sys
from pathlib import Path

import pandas as pd

import tickvol

command, folder = sys.argv[1:]
package = Path(tickvol.__file__).parent
assert package.is_relative_to(folder) and (package / "py.typed").exists()
assert importlib.metadata.version("tickvol") == tickvol.__version__

Path("SIM.csv").write_bytes(subprocess.check_output([command, "simulate", "--count", "20000"]))
printed = subprocess.check_output([command, "filter", "SIM.csv"], stderr=subprocess.DEVNULL)
expected = pd.read_csv(io.BytesIO(printed), float_precision="round_trip").drop(columns="time")
assert len(expected) > 1000
frame = pd.read_csv("SIM.csv", float_precision="round_trip")
for data in "SIM.csv", frame, tickvol.read("SIM.csv")["price"]:
    table = tickvol.filter(data, "SIM").astype({"jump": int}).reset_index(drop=True)
    pd.testing.assert_frame_equal(table, expected, check_exact=True, check_dtype=False)
forecast = subprocess.check_output([command, "filter", "SIM.csv", "--set", "horizons=1td"],
                                   stderr=subprocess.DEVNULL)
rows = pd.read_csv(io.BytesIO(forecast), float_precision="round_trip").query("state == 'live'")
vol = tickvol.volatility(frame)
assert vol.iloc[rows["ticks"] - 1].tolist() == rows["forecast_vol_1"].tolist() and len(rows) > 1000
print(f"the Python package in {folder} works")
