"""Finding faces in a picture, and the patches of skin on them."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from sensors.camera.frame import Picture
from sensors.camera.model import UnavailableError, landmark_model
from sensors.camera.traces import Box, Points

MOST_FACES = 4
PATCHES = (
    "forehead left",
    "forehead middle",
    "forehead right",
    "forehead top",
    "left cheek upper",
    "left cheek lower",
    "right cheek upper",
    "right cheek lower",
)  # left and right as the picture shows them
# Each patch's corners in MediaPipe's face mesh.
_CORNERS = (
    (67, 109, 108, 69),
    (109, 338, 337, 108),
    (338, 297, 299, 337),
    (109, 338, 338, 109),
    (117, 100, 142, 123),
    (123, 142, 216, 192),
    (346, 329, 371, 352),
    (352, 371, 436, 416),
)
_BROWS = {69: 66, 108: 107, 337: 336, 299: 296}  # the forehead's lower corners, and the brow below each
TOWARDS_BROW = 0.45
ABOVE_MESH = 0.6  # the mesh ends below most hairlines, so one patch reaches this share of the forehead's height higher
_LINES = (
    (10, 297, 284, 389, 454, 361, 397, 379, 400, 152, 176, 150, 172, 132, 234, 162, 54, 67, 10),  # face
    (33, 160, 158, 133, 153, 144, 33),  # eyes
    (263, 387, 385, 362, 380, 373, 263),
    (70, 105, 107),  # brows
    (300, 334, 336),
    (168, 4, 98, 2, 327, 4),  # nose
    (61, 39, 0, 269, 291, 405, 17, 181, 61),  # lips
)
# The same patches as shares of the box that OpenCV's cascade draws.
_BOXES = (
    (0.3, 0.09, 0.12, 0.13),
    (0.42, 0.09, 0.16, 0.13),
    (0.58, 0.09, 0.12, 0.13),
    (0.42, 0.03, 0.16, 0.06),
    (0.21, 0.52, 0.19, 0.08),
    (0.23, 0.6, 0.15, 0.11),
    (0.6, 0.52, 0.19, 0.08),
    (0.62, 0.6, 0.15, 0.11),
)


@dataclass(frozen=True, eq=False)
class Face:
    corners: Points  # four for each patch
    outline: Points  # lines to draw, with NaN between them

    @property
    def centre(self) -> complex:
        return complex(self.corners.mean())

    @property
    def width(self) -> float:
        """About that of the face, from the spread of its patches, which a tilt does not change."""
        return float(2.7 * self.corners.std())

    def moved(self, factor: complex, shift: complex) -> "Face":
        return Face(factor * self.corners + shift, factor * self.outline + shift)


@dataclass(frozen=True)
class Finder:
    faces: Callable[[Picture], list[Face]]
    jitter: float  # how far it may misplace a still face, as a share of the face's width


def box_corners(box: Box) -> Points:
    left, top, width, height = box
    return np.asarray(left + 1j * top + np.array([0, width, width + 1j * height, 1j * height]))


@contextmanager
def mediapipe_finder(model: Path | None) -> Iterator[Finder]:
    """Raises UnavailableError if the library or its model cannot be had."""
    try:
        import mediapipe
        from mediapipe.tasks.python import BaseOptions, vision
    except (ImportError, OSError) as error:
        raise UnavailableError(f"it cannot be imported ({error})") from None
    options = vision.FaceLandmarkerOptions(BaseOptions(model_asset_buffer=landmark_model(model)), num_faces=MOST_FACES)

    def faces(picture: Picture) -> list[Face]:
        found = landmarker.detect(mediapipe.Image(mediapipe.ImageFormat.SRGB, picture)).face_landmarks
        height, width = picture.shape[:2]
        return [_meshed(np.array([complex(width * point.x, height * point.y) for point in mesh])) for mesh in found]

    with ExitStack() as stack:
        try:
            with _silenced():
                landmarker = vision.FaceLandmarker.create_from_options(options)
                stack.callback(landmarker.close)
                faces(np.zeros((8, 8, 3), np.uint8))  # waits for its threads, which log as they start
        except (OSError, RuntimeError) as error:
            raise UnavailableError(f"it does not start on this machine ({error})") from None
        yield Finder(faces, jitter=0.02)


def _meshed(mesh: Points) -> Face:
    for corner, brow in _BROWS.items():
        mesh[corner] += TOWARDS_BROW * (mesh[brow] - mesh[corner])
    corners = mesh[np.array(_CORNERS)]
    corners[PATCHES.index("forehead top"), :2] += ABOVE_MESH * (mesh[[109, 338]] - mesh[[108, 337]])
    return Face(corners, np.concatenate([np.append(mesh[list(line)], np.nan) for line in _LINES]))


@contextmanager
def _silenced() -> Iterator[None]:
    """MediaPipe's native code logs its start straight to the process's stderr, and has no setting against it."""
    sys.stderr.flush()
    saved = os.dup(2)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)


@contextmanager
def opencv_finder() -> Iterator[Finder]:
    """The Haar cascade for frontal faces. It gives a box, in which the patches lie where they do on most faces."""
    cascade = cv2.CascadeClassifier(str(Path(cv2.__file__).parent / "data" / "haarcascade_frontalface_default.xml"))
    unit = Face(np.array([box_corners(box) for box in _BOXES]), box_corners((0, 0, 1, 1))[[0, 1, 2, 3, 0]])

    def faces(picture: Picture) -> list[Face]:
        least = max(24, min(picture.shape[:2]) // 6)
        boxes = cascade.detectMultiScale(cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY), 1.1, 5, minSize=(least, least))
        return [unit.moved(float(width), complex(left, top)) for left, top, width, _ in boxes]

    yield Finder(faces, jitter=0.08)
