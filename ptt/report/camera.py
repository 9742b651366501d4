"""What a report says of camera channels."""

from ptt.camera import camera_summary, cameras
from ptt.figures.camera import pulse_spectrum, skin
from ptt.report.document import Block, Picture, Table
from ptt.results import Results

_REFERENCES = {
    "chrom": "de Haan G, Jeanne V. Robust pulse rate from chrominance-based rPPG. IEEE Transactions on Biomedical "
    "Engineering, 2013.",
    "pos": "Wang W, et al. Algorithmic principles of remote PPG. IEEE Transactions on Biomedical Engineering, 2017.",
    "published": "Yoshioka M, Bounyong S. Analysis of pulse transit time derived from imaging photoplethysmography "
    "and microwave sensor-based ballistocardiography. CVPR Workshops, 2020.",
}


def camera_blocks(results: Results) -> tuple[Block, ...]:
    if not any(cameras(results)):
        return ()
    return (
        Table(
            "camera",
            "Each camera channel: what placed its patches, and which mix of colours gave its pulse. The error is "
            "the SD that noise gives to one beat's time, as estimated from the wave itself.",
            camera_summary(results),
        ),
        Picture(
            "skin",
            "The patches of skin where they were first seen, and each one's weight in the pulse wave. Left and "
            "right are those of the picture.",
            skin(results),
        ),
        Picture(
            "pulse_spectrum",
            "The spectrum of the pulse wave's slope over time (grey), and the rate from each beat to the next. A "
            "pulse is an unbroken ridge under the beats, with others at its multiples.",
            pulse_spectrum(results),
        ),
    )


def camera_methods(results: Results) -> tuple[Block, ...]:
    used = {beats.colour for _, _, beats in cameras(results)}
    return tuple(f"Reference: {reference}" for method, reference in _REFERENCES.items() if method in used)
