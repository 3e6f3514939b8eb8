"""Remake the tables of all methods: python benchmarks/methods.py DATA [--keep DIR]

DATA holds the folders video/ and trace/ of real recordings. Writes reports/methods.md.
"""

import argparse
import csv
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from hrvkit.simulate.people import varied_people, write_people
from hrvkit.simulate.scene import MOTIONS, Scene
from hrvkit.version import VERSION

PEOPLE = [(64, 55, 0.1), (78, 35, 0.4), (95, 20, 0.7)]  # heart rate, RMSSD, skin tone
CONDITIONS = [motion for motion in MOTIONS if motion != "nodding"]  # those of PURE
TARGET = Path(__file__).resolve().parents[1] / "reports" / "methods.md"


def scenes() -> dict[str, Scene]:
    return {
        f"p{index}_{motion}": Scene(
            duration_s=40,
            hr_bpm=hr,
            rmssd_ms=rmssd,
            skin_tone=tone,
            motion=motion,
            seed=900 + index,
        )
        for index, (hr, rmssd, tone) in enumerate(PEOPLE)
        for motion in CONDITIONS
    }


def evaluate(dataset: Path, out: Path) -> dict[tuple[str, str], dict[str, str]]:
    """Each method's unchecked errors, and how often hrvkit refuses it otherwise."""
    command = [sys.executable, "-m", "hrvkit", "evaluate", dataset, "--out", out, "--quiet"]
    runs = []
    for options in (["--no-report"], ["--unchecked"]):
        subprocess.run([*command, *options], check=True)
        with (out / "summary.csv").open(encoding="utf-8") as file:
            runs.append({(row["method"], row["condition"]): row for row in csv.DictReader(file)})
    checked, unchecked = runs
    return {
        key: row | {f"checked_{name}": checked[key][name] for name in ("hr_refused", "hrv_refused")}
        for key, row in unchecked.items()
    }


def simulate(folder: Path, people: dict[str, Scene]) -> dict[tuple[str, str], dict[str, str]]:
    write_people(folder / "people", people, None)
    return evaluate(folder / "people", folder / "evaluation")


def cell(row: dict[str, str] | None, error: str, refused: str) -> str:
    if row is None:
        return "n/a"
    text = f"{float(row[error]):.1f}" if row[error] else "-"
    text += f" [{row[refused]}]" * (row[refused] != "0")
    return text + f" ({row[f'checked_{refused}']})" * (row[f"checked_{refused}"] != "0")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--keep", type=Path, help="keep videos, traces and full reports here")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(2) as pool:
        work = args.keep or Path(scratch)
        real = pool.map(lambda n: evaluate(args.data / n, work / n), ["video", "trace"])
        # The networks were trained on seed 0, and their beat finding developed on seeds 1 to 4.
        others = {name: replace(s, duration_s=30) for name, s in varied_people(20, 5).items()}
        drawn = pool.map(simulate, [work / "conditions", work / "varied"], [scenes(), others])
        (video, trace), (simulated, varied) = real, drawn
    columns = {"real video": (video, "all"), "real traces": (trace, "all")}
    columns |= {motion.replace("-", " "): (simulated, motion) for motion in CONDITIONS}
    columns |= {"varied people": (varied, "all")}
    lines = [
        "# All methods",
        "",
        f"Made by `benchmarks/methods.py` with hrvkit {VERSION}; "
        "see [the notes](../docs/comparison.md).",
        "",
        "Errors are those of each method's own numbers, with `--unchecked`. In square brackets:",
        "the recordings for which the method's own rules left no number. In round brackets: those",
        "for which hrvkit withholds the number without `--unchecked`.",
    ]
    for title, error, refused in [
        ("Heart rate: mean absolute error in bpm", "hr_mae_bpm", "hr_refused"),
        ("Intervals: mean absolute error in ms", "ibi_mae_ms", "hr_refused"),
        ("RMSSD: mean absolute error in ms", "rmssd_mae_ms", "hrv_refused"),
    ]:
        lines += ["", f"## {title}", "", "| method | " + " | ".join(columns) + " |"]
        lines.append("|---" * (len(columns) + 1) + "|")
        for method in dict.fromkeys(method for method, _ in video):
            cells = [
                cell(rows.get((method, key)), error, refused) for rows, key in columns.values()
            ]
            lines.append(f"| `{method}` | " + " | ".join(cells) + " |")
    TARGET.write_text("\n".join(lines) + "\n")
    print(TARGET.read_text())


if __name__ == "__main__":
    main()
