"""Run methods on a colour trace, and have what they find judged."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from hrvkit.breathing.shoulders import breathing_of
from hrvkit.methods.fusion.measure import fusion
from hrvkit.methods.registry import FUSION, Recipe
from hrvkit.methods.stages.colours import check_trace, lacks_colour
from hrvkit.methods.stages.run import run_recipe
from hrvkit.model.breathing import Breathing
from hrvkit.model.measurement import Measurement
from hrvkit.model.progress import Progress
from hrvkit.model.pulse import Pulse
from hrvkit.model.result import Result
from hrvkit.model.series import IBISeries
from hrvkit.model.signal import Signal
from hrvkit.model.source import Source
from hrvkit.model.trace import ColorTrace
from hrvkit.pipeline.request import Request, check_not_empty
from hrvkit.pipeline.result import build_result
from hrvkit.pipeline.second_look import with_second_looks
from hrvkit.pipeline.threads import one_thread
from hrvkit.quality.advice import advice, conditions
from hrvkit.quality.method import judge_method, judge_nothing
from hrvkit.quality.pulse import judge_pulse
from hrvkit.quality.recording import (
    LEAST_UNCHECKED_FPS,
    MIN_FPS,
    slow_motion_warnings,
    source_warnings,
    unusable,
)
from hrvkit.quality.rules import rhythm_warnings
from hrvkit.quality.verdict import UNCHECKED, Judged
from hrvkit.sensors.contact import measure_contact
from hrvkit.sensors.fingertip import fingertip_signal
from hrvkit.settings import Settings
from hrvkit.video.clock import on_sensor_clock

_GREY = "The picture is greyscale, so the pulse was sought in brightness alone."
_LEAST_SNR = 0.01  # keeps the decibels finite


@dataclass(frozen=True, eq=False)
class Footage:
    """A trace with what is known of it. What methods share is worked out once, if it is needed."""

    stored: ColorTrace  # with the frames' own stamps
    source: Source
    request: Request
    warnings: tuple[str, ...] = ()
    face_png: bytes | None = None
    hurried: bool = False  # see `best_account`
    progress: Progress | None = None

    def __post_init__(self) -> None:
        check_not_empty(len(self.stored.t_s), "sample")

    @cached_property
    @one_thread
    def fused(self) -> Measurement:
        """What `fusion` finds."""
        whole = self._fuse(-math.inf, math.inf, self.progress)
        return with_second_looks(whole, self._fuse, self.request, self._source)

    @one_thread
    def measure(self, recipe: Recipe, options: Mapping[str, object]) -> Result:
        """Run one method. `options` are only recorded."""
        trace, settings, stored = self._trace, self.request.settings, self.stored
        check_trace(trace, recipe)
        warnings = source_warnings(trace, self._finger, settings, self._clocked[1])
        least_fps = LEAST_UNCHECKED_FPS if recipe.unchecked else MIN_FPS
        reason = unusable(trace, settings, self.source.video, least_fps)
        judge = partial(judge_nothing if recipe.unchecked else _judge, settings=settings)
        if reason := reason or lacks_colour(trace, recipe):
            nothing = Measurement(Pulse.joined([]), IBISeries.joined([]), ())
            judged = Judged(nothing, nothing.ibi.hrv(), reason, figures=conditions(trace))
        else:
            found = replace(self._run(recipe), breathing=self._breathing)
            advised = judge if recipe.unchecked else partial(judge, advice=lambda: self._advice)
            judged = self._with_notes(advised(found))
        result = build_result(
            judged,
            judge,
            self.request,
            self._source,
            {**recipe.choices, **options},
            [*self.warnings, *warnings],
        )
        return replace(result, trace=stored, face_png=self.face_png)

    def _fuse(self, start_s: float, end_s: float, progress: Progress | None = None) -> Measurement:
        trace, settings = self._trace.between(start_s, end_s), self.request.settings
        if self._finger is None:
            return fusion(
                trace, settings, breathing=self._breathing, hurried=self.hurried, progress=progress
            )
        return measure_contact(
            self._finger.between(start_s, end_s),
            settings,
            keyframes_s=trace.keyframes_s,
            hurried=self.hurried,
            progress=progress,
        )

    @cached_property
    def _source(self) -> Source:
        t_s, fps = self.stored.t_s, round(self.stored.fps, 3)
        return replace(self.source, frames=len(t_s), fps=fps).lasting(t_s[0], t_s[-1])

    @cached_property
    def _clocked(self) -> tuple[ColorTrace, float]:
        return on_sensor_clock(self.stored)

    @property
    def _trace(self) -> ColorTrace:
        return self._clocked[0]

    @cached_property
    def _breathing(self) -> Breathing | None:
        return breathing_of(self._trace)

    @cached_property
    def _finger(self) -> Signal | None:
        if not self._trace.is_fingertip:
            return None
        return fingertip_signal(self._trace, self.request.settings.max_gap_s)

    @cached_property
    def _advice(self) -> str:
        evidence = self.fused.evidence
        return advice(self._trace, self.source.video, evidence.flicker_hz if evidence else ())

    def _run(self, recipe: Recipe) -> Measurement:
        if recipe.method == FUSION:
            return self.fused
        found = run_recipe(self._trace, recipe, self.request.settings)
        return found if recipe.unchecked else replace(found, witness=self.fused)

    def _with_notes(self, judged: Judged) -> Judged:
        trace, found = self._trace, judged.found
        figures = conditions(trace)
        if evidence := (found.witness or found).evidence:
            figures["pulse_log_odds"] = evidence.log_odds
            figures["beat_snr_db"] = 10 * np.log10(max(evidence.beat_snr, _LEAST_SNR))
        hr_bpm = None if judged.no_rate else judged.metrics["mean_hr_bpm"].value
        warnings = [*judged.warnings, *slow_motion_warnings(self.source.video, hr_bpm)]
        warnings += [_GREY] * trace.is_grey
        if not judged.checked:
            warnings.insert(0, UNCHECKED)
        elif not judged.no_rate:
            warnings += rhythm_warnings(found.ibi, judged.metrics, trace.seen.sum() / trace.fps)
        return replace(judged, warnings=tuple(warnings), figures=figures)


def _judge(found: Measurement, settings: Settings, advice: Callable[[], str] = str) -> Judged:
    fused = judge_pulse(found.witness or found, settings, advice)
    return judge_method(found, fused, settings) if found.witness else fused
