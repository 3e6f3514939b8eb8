"""`fusion` from top to bottom. docs/fusion.md explains each step."""

from dataclasses import replace

import numpy as np

from hrvkit.beats.timing.rhythm import Rhythm, find_rhythm
from hrvkit.beats.timing.search import best_account
from hrvkit.beats.timing.spans import Span, measure_spans
from hrvkit.breathing.at_beats import with_breath
from hrvkit.methods.fusion.flicker import flicker_lines_hz
from hrvkit.methods.fusion.patches import prepare_patches
from hrvkit.methods.fusion.presence import weigh_presence
from hrvkit.methods.fusion.weights import first_guesses, patch_mixer
from hrvkit.model.breathing import Breathing
from hrvkit.model.measurement import Measurement
from hrvkit.model.progress import Progress
from hrvkit.model.series import IBISeries
from hrvkit.model.trace import ColorTrace
from hrvkit.settings import Settings


def fusion(
    trace: ColorTrace,
    settings: Settings,
    *,
    breathing: Breathing | None = None,
    hurried: bool = False,
    progress: Progress | None = None,
) -> Measurement:
    """Measure a face with fitted weights and a fitted pulse shape. See `best_account`."""

    def measure(start_s: float, end_s: float) -> Span | None:
        patches = prepare_patches(trace.between(start_s, end_s).for_fitting(), settings.max_gap_s)
        if patches is None:
            return None
        mixer = patch_mixer(patches)

        def by_ridge() -> Rhythm:
            return find_rhythm(patches, mixer, first_guesses(patches), flicker_lines_hz(patches))

        found = best_account(patches, mixer, by_ridge, hurried=hurried)
        span = Span.of(patches, found, weigh_presence(patches, found.rhythm, found.timing))
        shares = np.full(len(span.ibi), round(found.timing.neighbour_share, 4))
        return replace(span, ibi=replace(span.ibi, neighbour_share=shares))

    def completed(series: IBISeries) -> IBISeries:
        return series if breathing is None else with_breath(series, breathing)

    return measure_spans(trace, measure, settings, progress, completed)
