"""Decode in a second thread while the first one tracks."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from hrvkit.video.frame import Frame

# Handing over frame by frame costs more in thread switches than it gains.
_BATCH_PIXELS = 4_000_000


def read_ahead(frames: Iterator[Frame]) -> Iterator[Frame]:
    """The same frames, with at most two small batches in memory."""

    def next_batch() -> list[Frame]:
        batch, pixels = [], 0
        for frame in frames:
            batch.append(frame)
            pixels += frame.width * frame.height
            if pixels >= _BATCH_PIXELS:
                break
        return batch

    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(next_batch)
        while batch := coming.result():
            coming = pool.submit(next_batch)
            yield from batch
