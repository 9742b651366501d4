"""A simulated 640x480 video at 120 fps, from file to beats, beside decoding alone and landmarks in every frame."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from itertools import islice
from pathlib import Path

import av

import sensors
from ptt.simulate import Person, Scene, record_face, simulate_heart
from sensors.camera.faces import mediapipe_finder

RATE_HZ, SECONDS = 120, 10
ROUNDS = 3
LANDMARKED = 120  # frames, from which the cost of all is scaled


def ours(path: Path) -> object:
    return sensors.camera_beats(sensors.read_video(path, tracker="mediapipe", cache=False))


def decoding(path: Path, rgb: bool) -> None:
    with av.open(str(path)) as container:
        container.streams.video[0].thread_type = "AUTO"
        converter = av.video.reformatter.VideoReformatter()
        for frame in container.decode(video=0):
            if rgb:
                converter.reformat(frame, format="rgb24").to_ndarray()


def landmarks(path: Path) -> None:
    with mediapipe_finder(None) as finder, av.open(str(path)) as container:
        for frame in islice(container.decode(video=0), LANDMARKED):
            finder.faces(frame.to_ndarray(format="rgb24"))


def processor_seconds(*runs: Callable[[], object]) -> list[float]:
    """Summed over all threads, so that neither the number of cores nor other work decides. The runs take turns."""
    seconds: list[list[float]] = [[] for _ in runs]
    for _ in range(ROUNDS):
        for run, own in zip(runs, seconds, strict=True):
            started = time.process_time()
            run()
            own.append(time.process_time() - started)
    return [statistics.median(own) for own in seconds]


def peak_megabytes(path: Path) -> float:
    """Of a process of its own, with the decoder's and MediaPipe's. Linux only."""
    code = f"import sensors; sensors.read_video({str(path)!r}, cache=False); print(open('/proc/self/status').read())"
    status = subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, text=True).stdout
    return int(status.split("VmHWM:")[1].split()[0]) / 1000


with tempfile.TemporaryDirectory() as folder:
    heart, path = simulate_heart(4 * SECONDS, Person(), seed=1), Path(folder, "face.mp4")
    film = partial(record_face, path, heart, RATE_HZ, seed=1, scene=Scene(size=(640, 480)))
    for name, crf in (("Lossless", None), ("H.264 CRF 12", 12), ("H.264 CRF 18", 18)):
        film(duration_s=SECONDS, crf=crf)
        runs = partial(ours, path), partial(decoding, path, True), partial(decoding, path, False)
        ours_s, rgb_s, planes_s, every_s = processor_seconds(*runs, partial(landmarks, path))
        print(
            f"{name}, {8e-6 * path.stat().st_size / SECONDS:.1f} Mbit/s: {ours_s:.2f} s is {ours_s / rgb_s:.1f} times "
            f"decoding to RGB and {ours_s / planes_s:.1f} times bare decoding; "
            f"{every_s * RATE_HZ * SECONDS / LANDMARKED / ours_s:.1f} times as fast as landmarks in every frame"
        )
    if sys.platform == "linux":
        short_mb = peak_megabytes(path)
        film(duration_s=4 * SECONDS, crf=18)
        print(f"Peak memory: {short_mb:.0f} MB for {SECONDS} s, {peak_megabytes(path):.0f} MB for {4 * SECONDS} s")
