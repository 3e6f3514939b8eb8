"""Switch off each further start, special case and allowance in turn, and print what changes.

python benchmarks/rules.py WORK FOLDER... [--only WORD]

Each FOLDER is a data set as in accuracy.py, whose rendered videos are in WORK/SEEDS/rendered. Give
hard recordings, contact pulses and irregular rhythms too: most rules act on only a few of them.
"""

import argparse
from importlib import import_module
from multiprocessing import Pool
from pathlib import Path

import numpy as np
from scorer import figures, print_table, recordings_in, score_one

# Under `hrvkit.`: the name that holds each rule, and the value that switches it off.
RULES = {
    "Textbook start": ("beats.timing.search.textbook_beats_s", lambda *_: np.empty(0)),
    "An upstroke wins over a sine": ("beats.timing.search._SINE", 0),
    "A slower start must win by more": ("beats.timing.search._SLOWER_SHARE", 0),
    "A faint, varied pulse is withheld": ("quality.rules._FAINT_SNR", 0),
    "Two beats in one shape": ("beats.timing.search._SECOND_BEAT", np.inf),
    "No head start for a strained chain": ("beats.timing.search._STRAINED", np.inf),
    "A paced chain that is irregular": ("beats.timing.search._is_chaotic", lambda _: False),
    "Abrupt slowing": ("beats.timing.sequence.SLOWING_ODDS", 0),
    "A long interval may hide a beat": ("beats.timing.sequence.LONG_FROM", 9),
    "Ceiling on a beat's evidence": ("beats.timing.sequence.MOST_SNR", np.inf),
    "Sharpening by noise": ("beats.timing.template.LEAST_RESPONSE", 1),
    "An oversized beat is noise": ("beats.timing.template.MAX_SIZE", 99),
    "A small beat is timed as such": ("beats.timing.template.SMALL_ERRORS", 300),
    "Run-off in a pause": ("beats.timing.template._OVERRUN", 9),
    "Neighbours' share": ("beats.timing.template.SINE_NEIGHBOUR_SHARE", 0),
    "Large bends cost less": ("beats.timing.beat_times._BEND_TAILS", np.inf),
    "Holes are timing noise": ("beats.timing.channels._HOLE_SD_SHARE", 0),
    "Near folds count more": ("beats.timing.mixer._MEMORY_S", np.inf),
    "Weights for each band": ("beats.timing.mixer.OWN_SHARE", 0),
    "The ridge backs the beats": ("beats.timing.odds._RIDGE_WEIGHT", 0),
    "An unusual rate needs more evidence": ("beats.timing.odds._UNUSUAL_COST", 0),
    "Heavy tails of faint beats": ("beats.timing.verdicts.TAILS_PER_SNR", (1e6, 1e6)),
    "Disturbed beats": ("beats.timing.verdicts._DISTURBED_SHARE", 0),
    "Unsupported intervals": ("beats.timing.verdicts._unsupported", lambda *_: False),
    "Passed-over beats": ("beats.timing.verdicts._PASSED_OVER", (9, 9)),
    "One beat out of place": ("beats.timing.verdicts._cancels", lambda _: False),
    "The chest in the rhythm model": ("beats.rhythm_model._LEAST_BREATHING_SHARE", 2),
    "Allowance: spread": ("hrv.allowances._MODEL_ERROR", 0),
    "Allowance: pulse shape": ("hrv.allowances._SHAPE_ERROR_MS", (0, 0)),
    "Allowance: assumed spectra": ("hrv.allowances._SPECTRUM_ERROR", 0),
    "Allowance: unseen time": ("hrv.allowances._UNSEEN_SPREAD", 0),
    "Allowance: faint beats": ("hrv.allowances._SLIP_PER_FAINT", 0),
    "Allowance: sudden steps": ("hrv.allowances._ABRUPT_STEP", 9),
    "Allowance: doubtful runs": ("hrv.allowances._SLIP_PER_DOUBT", 0),
    "Allowance: doubtful intervals may be true": ("hrv.noise._BRIEF_BEATS", 0),
}
SHOWN = ["hr_refused", "hr_wrong", "hr_inside", "hrv_refused", "ibi_mae_ms", "sdnn_mae_ms"]
SHOWN += ["rmssd_mae_ms", "rmssd_inside", "rmssd_width_ms", "irregular_given", "pulseless_given"]


def switch_off(rule):
    if rule in RULES:
        path, value = RULES[rule]
        module, name = f"hrvkit.{path}".rsplit(".", 1)
        getattr(import_module(module), name)  # a rule that has moved must not pass for idle
        setattr(import_module(module), name, value)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--only", default="", help="the rules whose names hold this word")
    args = parser.parse_args()
    jobs = [(one, args.work / "traces") for folder in args.folders for one in recordings_in(folder)]
    rows = [["Without", *SHOWN]]
    for rule in ["Nothing", *(name for name in RULES if args.only in name)]:
        with Pool(initializer=switch_off, initargs=(rule,)) as pool:
            found = figures(pool.starmap(score_one, jobs, 1))
        rows.append([rule, *(found[name] for name in SHOWN)])
    print_table(rows)
