"""Following one face through a video: a finder looks a few times a second, and flow carries the patches between.

The finder's places jitter by a pixel or so, which on uneven skin is as large as the pulse. So they only steer.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from sensors.camera.faces import Face, Finder
from sensors.camera.flow import Flow
from sensors.camera.frame import Frame
from sensors.camera.search import Search
from sensors.camera.traces import Points

LOOK_EVERY_S = 0.33
FLOW_EVERY_S = 0.03  # a head moves in a straight line for this long
STEERING_S = 2.0  # slower than any pulse
SLIPPED = 0.25  # of the face's width: patches this far from where they belong are placed anew
UNSEEN_S = 1.1  # how long flow may go on while the finder sees no face


@dataclass(frozen=True)
class Step:
    """A frame and its patches, if it has any."""

    frame: Frame
    corners: Points | None
    # A frame's patches are provisional until a look confirms the face. If it is lost first, they are void.
    confirmed: bool = False


class Tracker:
    def __init__(self, finder: Finder, near: tuple[float, float] | None) -> None:
        self.search, self._jitter = Search(finder, near), finder.jitter
        self.first: tuple[float, Face] | None = None  # when and where the face was first seen
        self._face: Face | None = None  # where it last was
        self._key: tuple[float, Face, Flow] | None = None  # None while it is lost
        self._error: Points = np.zeros(1, np.complex128)  # of the patches, averaged over the last looks
        self._steering: Points = self._error  # pixels a second
        self._looked_s = self._seen_s = -np.inf

    def follow(self, frames: Iterable[Frame]) -> Iterator[Step]:
        waiting: list[Frame] = []
        before: Step | None = None
        for frame in frames:
            waiting.append(frame)
            if before is None or not 0 <= frame.time_s - before.frame.time_s < FLOW_EVERY_S or len(waiting) > 32:
                steps = self._steps(before, waiting)
                yield from steps
                before, waiting = steps[-1], []
        if waiting:
            yield from self._steps(before, waiting)

    def _steps(self, before: Step | None, frames: list[Frame]) -> list[Step]:
        """The last frame is measured, and those since `before` lie on the way to it."""
        last = self._measured(frames[-1])
        if before is None or before.corners is None or last.corners is None:
            return [*(Step(frame, None) for frame in frames[:-1]), last]
        start_s = before.frame.time_s
        speed = (last.corners - before.corners) / max(last.frame.time_s - start_s, 1e-9)
        return [*(Step(frame, before.corners + speed * (frame.time_s - start_s)) for frame in frames[:-1]), last]

    def _measured(self, frame: Frame) -> Step:
        if self._key is not None:
            key_s, face, flow = self._key
            motion = flow.motion(frame)
            if motion is None:
                return self._lost(frame)
            steered = Face(face.corners + self._steering * (frame.time_s - key_s), face.outline)
            self._face = steered.moved(*motion)
        if abs(frame.time_s - self._looked_s) >= LOOK_EVERY_S:
            return self._looked(frame)
        return Step(frame, self._face.corners if self._key and self._face else None)

    def _looked(self, frame: Frame) -> Step:
        self._looked_s = frame.time_s
        found = self.search.find(frame, self._face)
        if self._key is None or self._face is None:
            if found is None:
                return Step(frame, None)
            self.first = self.first or (frame.time_s, found)
            self._face, self._error = found, np.zeros_like(found.corners)
        elif found is None:
            if frame.time_s - self._seen_s > UNSEEN_S:
                return self._lost(frame)
        else:
            error = found.corners - self._face.corners
            if np.abs(error).mean() > SLIPPED * found.width:
                return self._lost(frame)
            self._error = (2 * self._error + error) / 3
        excess = 1 - self._jitter * self._face.width / max(float(np.abs(self._error).mean()), 1e-9)
        self._steering = self._error * max(excess, 0) / STEERING_S
        self._key = frame.time_s, self._face, Flow(frame, self._face)
        self._seen_s = frame.time_s if found else self._seen_s
        return Step(frame, self._face.corners, confirmed=found is not None)

    def _lost(self, frame: Frame) -> Step:
        self._key = None
        return Step(frame, None)
