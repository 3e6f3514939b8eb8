"""Does a study find the change in RMSSD that is there, and none that is not?

python benchmarks/contrasts.py [--people 60] [--seed 101]

Each simulated person rests for a minute and then does a task, in one colour trace with no chest.
"""

import argparse
from multiprocessing import Pool

import numpy as np
from scorer import print_table

import hrvkit
from hrvkit.model.trace import BLOOD_RGB
from hrvkit.simulate.heart import blood_volume, smooth_noise

MINUTE_S, FPS = 60, 30
GOOD, POOR = 0.14, 0.28  # sensor noise in grey levels
# The task's slow waves and quick part, against those at rest, and the noise in each minute.
TASKS = {
    "Calms the slow waves, good video": (0.25, 1, GOOD, GOOD),
    "Calms the slow waves, poor video": (0.25, 1, POOR, POOR),
    "Halves the quick part, good video": (1, 0.5, GOOD, GOOD),
    "Halves the quick part, poor video": (1, 0.5, POOR, POOR),
    "Only turns good video into poor": (1, 1, GOOD, POOR),
}


def one_person(task, seed):
    slow_scale, quick_scale, *noises = TASKS[task]
    rng = np.random.default_rng(seed)
    period_s, breath_hz = 60 / rng.uniform(62, 92), rng.uniform(0.18, 0.38)
    even_s = np.arange(-4, 2 * MINUTE_S + 8, period_s)
    slow_s = rng.uniform(0.025, 0.055) * smooth_noise(even_s, rng, 0.015, 0.12)
    quick = smooth_noise(even_s, rng, 0.85 * breath_hz, 1.15 * breath_hz)
    quick += rng.uniform(0.3, 0.9) * rng.standard_normal(len(even_s))
    quick_s = quick * np.exp(rng.uniform(np.log(0.018), np.log(0.06))) / np.diff(quick).std()
    in_task = even_s > MINUTE_S
    ibi_s = period_s + slow_s * slow_scale**in_task + quick_s * quick_scale**in_task
    truth = hrvkit.IBISeries.from_beats(np.cumsum(ibi_s) - 4)

    t_s = np.arange(2 * MINUTE_S * FPS) / FPS
    rgb = [190, 140, 120] * (1 - 0.005 * blood_volume(t_s, truth.t_s, rng)[:, None] * BLOOD_RGB)
    rgb += np.where(t_s < MINUTE_S, *noises)[:, None] * rng.standard_normal(rgb.shape)
    spans = {"rest": (0, MINUTE_S), "task": (MINUTE_S, 2 * MINUTE_S)}
    segments = hrvkit.process_trace(rgb, fps=FPS, segments=spans).segments
    found = [segment.metrics["rmssd_ms"] for segment in segments]
    if any(estimate.value is None for estimate in found):
        return None
    true_ms = [truth.between(*span).hrv()["rmssd_ms"].value for span in spans.values()]
    return (
        segments[1].beat_noise_ms,
        np.log(true_ms[1] / true_ms[0]),
        np.log(found[1].value / found[0].value),
        np.mean([e.data_share for e in found]),
        np.mean([e.low <= ms <= e.high for e, ms in zip(found, true_ms, strict=True)]),
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=60)
    parser.add_argument("--seed", type=int, default=101)
    args = parser.parse_args()
    rows = [["The task", "Beat noise, ms", "True", "Found", "Data share", "In CI", "Given"]]
    with Pool() as pool:
        for task in TASKS:
            people = pool.starmap(one_person, [(task, [args.seed, n]) for n in range(args.people)])
            given = np.array([person for person in people if person])
            noise_ms, true, found, *shares = given.mean(axis=0).tolist()
            error = np.std(given[:, 2] - given[:, 1]) / np.sqrt(len(given))
            change = f"{found:.2f} ± {error:.2f}"
            rows.append([task, round(noise_ms), true, change, *shares, len(given) / len(people)])
    print_table(rows)
