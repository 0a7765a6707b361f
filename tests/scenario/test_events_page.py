"""The commands of docs/events.md do what it says."""
import json
import os
import re
import subprocess

from support.programs import SOURCE, TICKVOL
from support.told import closes, date_of, day_variance

PAGE = (SOURCE / "docs" / "events.md").read_text()


def test_from_holdings_to_the_eve_of_a_report(tmp_path):
    rows = [f"{date_of(tick['time'])},{tick['symbol']},{tick['price']:.4f}"
            for seed, symbol in enumerate(["IBM", "AAPL"])
            for tick in closes(1200, seed=seed, symbol=symbol)
            if date_of(tick["time"]) <= "2024-04-24"]
    (tmp_path / "prices.csv").write_text("\n".join(["date,symbol,close", *rows]) + "\n")
    *files, ask = re.findall(r"```sh\n(.*?)```", PAGE, re.S)

    def run(block):
        return subprocess.check_output(
            ["bash", "-ec", block], cwd=tmp_path, text=True,
            env={**os.environ, "PATH": f"{TICKVOL.parent}:{os.environ['PATH']}"})

    run("".join(files))
    as_json = ask.strip() + " --format json"
    told, untold = (json.loads(run(command))
                    for command in (as_json, as_json.replace("--events events.csv", "")))
    assert day_variance(told) > 2 * day_variance(untold)
    assert told["value"] == untold["value"]
