"""Picking the same person out of every picture."""

from itertools import product

import cv2
import numpy as np

from sensors.camera.faces import Face, Finder
from sensors.camera.frame import Frame, Picture

LONGEST_PX = 1920  # a larger frame is shrunk before it is searched
SEARCHED_PX = 960  # and the finders are given no more than this
SAME_PLACE = 0.6  # of a face's width
CLOSE_UP = 2.5  # faces' widths
DIM = 100  # a picture whose highlights are darker than this is brightened, as 12 bits stored in 16 need


class Search:
    """The person is the one nearest to `near`, or else the largest face of the first picture that shows any."""

    def __init__(self, finder: Finder, near: tuple[float, float] | None) -> None:
        self._finder, self._near = finder, near
        self._others: list[Face] = []  # where other people were last seen
        self._misses = 0
        self.most_faces = 0

    def find(self, frame: Frame, last: Face | None) -> Face | None:
        """The person's face, given where it last was."""
        picture = frame.picture(LONGEST_PX)
        scale = max(frame.size) / max(picture.shape)

        def within(centre: complex, side: float) -> list[Face]:
            left, top = (max(0, round((middle - side / 2) / scale)) for middle in (centre.real, centre.imag))
            part = picture[top : top + round(side / scale), left : left + round(side / scale)]
            return [face.moved(scale, scale * complex(left, top)) for face in self._faces(part)]

        width, height = frame.size
        faces = within(complex(width, height) / 2, max(width, height) + 2 * scale)
        face = self._chosen(faces, last, frame.size)
        if face is None and last is not None:
            face = self._chosen(within(last.centre, CLOSE_UP * last.width), last, frame.size)
        if face is None and self._misses % 3 == 0:
            # The finders overlook a face that is small in the picture, so now and then search it part by part.
            side = min(width, height) / 2
            steps = [np.linspace(side / 2, size - side / 2, int(np.ceil(2 * size / side)) - 1) for size in frame.size]
            for seen in (seen for x, y in product(*steps) for seen in within(complex(x, y), side)):
                if not any(_together(seen, other) for other in faces):
                    faces += [close for close in within(seen.centre, CLOSE_UP * seen.width) if _together(close, seen)]
            face = self._chosen(faces, last, frame.size)
        self._misses = 0 if face else self._misses + 1
        if face:
            others = [other for other in faces if not _together(other, face)]
            self._others = others or self._others
            self.most_faces = max(self.most_faces, 1 + len(others))
        return face

    def _faces(self, picture: Picture) -> list[Face]:
        if min(picture.shape[:2]) < 8:
            return []
        shrink = -(-max(picture.shape) // SEARCHED_PX)
        small = cv2.resize(picture, None, fx=1 / shrink, fy=1 / shrink, interpolation=cv2.INTER_AREA)
        highlights = max(float(np.percentile(small[::8, ::8], 99)), 1.0)
        small = cv2.convertScaleAbs(small, alpha=2 * DIM / highlights) if highlights < DIM else small
        return [face.moved(shrink, 0) for face in self._finder.faces(np.asarray(small, dtype=np.uint8))]

    def _chosen(self, faces: list[Face], last: Face | None, size: tuple[int, int]) -> Face | None:
        if not faces:
            return None
        if last is None:
            if self._near is None:
                return max(faces, key=lambda face: face.width)
            spot = complex(self._near[0] * size[0], self._near[1] * size[1])
            face = min(faces, key=lambda face: abs(face.centre - spot))
            return face if abs(face.centre - spot) < face.width else None
        face = min(faces, key=lambda face: abs(face.centre - last.centre))
        if any(abs(face.centre - other.centre) < abs(face.centre - last.centre) for other in self._others):
            return None
        # A face in a new place is the same person only if no one else has ever been in view.
        alone = len(faces) == 1 and not self._others and self._misses > 0
        return face if _together(face, last) or alone else None


def _together(one: Face, other: Face) -> bool:
    return abs(one.centre - other.centre) < SAME_PLACE * max(one.width, other.width)
