"""A drawn face and palm: plain shapes, blurred until face detectors take them for a face."""

import cv2
import numpy as np
from numpy.typing import NDArray

Image = NDArray[np.float32]
Rgb = tuple[float, float, float]

DRAWN_HEIGHT = 960  # the shapes below are in pixels of a picture this high
WALL, HAIR, SHIRT = (96, 112, 128), (44, 32, 26), (60, 76, 110)
PALM_BOX = (0.82, 0.5, 0.1, 0.22)  # left, top, width and height of the palm's middle, as shares of the frame
TEXTURE = 0.03  # pores and blotches, without which a slipping region would cost nothing


def draw_scene(size: tuple[int, int], skin: Rgb, palm: bool, rng: np.random.Generator) -> tuple[Image, Image, Image]:
    """The picture in levels up to 255, and how much of each pixel is skin of the face, and of the palm."""
    width = round(DRAWN_HEIGHT * size[0] / size[1])
    # Red, green, blue, face, palm.
    layers = np.zeros((5, DRAWN_HEIGHT, width), np.float32)
    layers[:3] = np.reshape(WALL, (3, 1, 1))

    def oval(x: float, y: float, axes: tuple[int, int], rgb: Rgb, part: int = 0, tilt: int = 0) -> None:
        for layer, level in zip(layers, (*rgb, part == 1, part == 2), strict=True):
            cv2.ellipse(layer, (round(width / 2 + x), round(y)), axes, tilt, 0, 360, (float(level),), -1)

    def toned(red: float, green: float, blue: float) -> Rgb:
        return skin[0] * red, skin[1] * green, skin[2] * blue

    oval(0, 1010, (400, 210), SHIRT)
    oval(0, 740, (110, 130), toned(0.8, 0.8, 0.8), 1)
    oval(0, 390, (236, 270), HAIR)
    oval(0, 460, (208, 284), skin, 1)
    for side in (-1, 1):
        oval(side * 88, 412, (62, 36), toned(0.78, 0.75, 0.75), 1)
        oval(side * 90, 362, (56, 11), HAIR, tilt=side * 5)
        oval(side * 88, 416, (40, 17), (215, 210, 205))
        oval(side * 88, 416, (19, 18), (40, 30, 26))
        oval(side * 88, 401, (43, 5), HAIR)
    oval(0, 480, (18, 64), toned(1.07, 1.07, 1.07), 1)
    oval(0, 542, (46, 17), toned(0.8, 0.76, 0.76), 1)
    for side in (-1, 1):
        oval(side * 22, 546, (12, 7), toned(0.35, 0.3, 0.3))
    oval(0, 624, (74, 23), toned(0.82, 0.55, 0.6))
    oval(0, 622, (72, 4), toned(0.35, 0.22, 0.22))
    if palm:
        x = (PALM_BOX[0] + PALM_BOX[2] / 2 - 0.5) * width
        oval(x, 860, (70, 200), skin, 2)
        oval(x, 585, (112, 160), skin, 2)
        for finger in (-78, -26, 26, 78):
            oval(x + finger, 400 + abs(finger) / 2, (23, 130), skin, 2)

    across = (np.arange(width) - width / 2) / DRAWN_HEIGHT
    blotches = cv2.resize(rng.standard_normal((96, width // 10)), (width, DRAWN_HEIGHT), interpolation=cv2.INTER_CUBIC)
    layers[:3] *= 1 - 0.25 * across - 0.3 * across**2 + TEXTURE * blotches  # lit from one side
    small = [cv2.resize(cv2.GaussianBlur(layer, (0, 0), 4), size, interpolation=cv2.INTER_AREA) for layer in layers]
    scene = np.dstack(small).astype(np.float32)
    return scene[..., :3].copy(), scene[..., 3:4], scene[..., 4:]
