"""Simulated colour traces, from which only a real pulse may give beats."""

import numpy as np
import pytest
from scipy import signal as dsp

from ptt.simulate import Person, PulseWave, simulate_heart
from ptt.simulate.face import BLOOD, FACE_SITE, LIGHT_SKIN
from sensors import InputError, Signal, camera_beats, colour_traces
from sensors.camera.key_frames import keeps_time_with, without_key_steps

from truth import codes, errors_ms

SKIN = np.array(LIGHT_SKIN)[:, None]


def skin(person=None, seconds=30, rate_hz=30, noise=0.02, depth=0.006, seed=1):
    """Times, red, green and blue, and the true fiducials."""
    wave = PulseWave(simulate_heart(seconds, person or Person(), seed=seed), FACE_SITE)
    times_s = np.arange(seconds * rate_hz) / rate_hz
    colours = SKIN * (1 - depth * BLOOD[:, None] * wave.at(times_s))
    return times_s, colours + noise * np.random.default_rng(seed).standard_normal(colours.shape), wave.truth()


def beats_of(*patches, rate_hz=30, **settings):
    traces = colour_traces({f"patch {i}": [Signal(c, rate_hz) for c in patch] for i, patch in enumerate(patches)})
    return camera_beats(traces, **settings)


@pytest.mark.parametrize("method", ["green", "pos", "chrom"])
def test_every_method_is_upright_and_shifts_nothing(method):
    _, colours, truth = skin(noise=0.002, rate_hz=60)
    beats = beats_of(colours, rate_hz=60, method=method)
    assert beats.accepted.sum() >= 32
    for fiducial in ("tangent", "fraction", "max_slope"):
        errors = errors_ms(beats, fiducial, truth[fiducial])
        assert abs(errors.mean()) < 3
        assert errors.std() < 1


def test_the_published_method_takes_the_peak_of_brightness_below_2_hz():
    times_s, colours, _ = skin(Person(rate_bpm=80), rate_hz=120, noise=0)
    beats = beats_of(colours, rate_hz=120, method="published")
    smooth = np.convolve(colours[1], dsp.firwin(241, 2, fs=120), "same")
    errors = errors_ms(beats, "foot", times_s[dsp.find_peaks(smooth)[0]])
    assert list(beats.fiducials_s) == ["foot"]
    assert len(errors) >= 38
    assert np.abs(errors[2:-2]).max() <= 1000 / 240


@pytest.mark.parametrize(
    "person",
    [Person(rate_bpm=38), Person(rate_bpm=190), Person(fibrillation=True), Person(ectopic_share=0.15)],
    ids=["slow", "fast", "fibrillation", "ectopic"],
)
def test_any_rhythm_is_timed_beat_by_beat(person):
    _, colours, truth = skin(person)
    errors = errors_ms(beats_of(colours), "tangent", truth["tangent"])
    assert len(errors) >= 0.9 * truth["tangent"].between(0, 30).sum()
    assert errors.std() < 4


@pytest.mark.parametrize(("noise", "coarse"), [(0.04, False), (0.2, True)])
def test_the_stated_error_is_about_the_true_one(noise, coarse):
    _, colours, truth = skin(seconds=60, noise=noise)
    beats = beats_of(colours)
    assert 0.6 < beats.error_ms / errors_ms(beats, "tangent", truth["tangent"]).std() < 1.7
    assert ("coarse_timing" in codes(beats)) == coarse


def test_a_patch_without_pulse_counts_for_little():
    hair = skin(depth=0, noise=0.05, seed=2)[1] / 4
    beats = beats_of(skin(noise=0.03)[1], hair, skin(noise=0.12)[1])
    assert beats.weights[0] > 0.7
    assert beats.weights[1] < 0.05


@pytest.mark.parametrize(("lamp_hz", "colour"), [(1.5, {"pos", "chrom"}), (100.0, {"green"})])
def test_a_flickering_lamp_is_not_timed_in_place_of_the_pulse(lamp_hz, colour):
    times_s, colours, truth = skin()
    beats = beats_of(colours * (1 + 0.01 * np.sin(2 * np.pi * lamp_hz * times_s)))
    assert beats.colour in colour
    assert beats.accepted.sum() >= 30
    assert errors_ms(beats, "tangent", truth["tangent"]).std() < 7


@pytest.mark.parametrize("monochrome", [False, True])
@pytest.mark.parametrize("kind", ["white", "drifting", "narrow", "steps", "lamp"])
def test_without_a_pulse_no_beat_is_accepted(kind, monochrome):
    for seed, seconds in enumerate((10, 20, 60)):
        rng = np.random.default_rng(seed)
        white = rng.standard_normal((3, 30 * seconds))
        noise = {
            "white": white,
            "drifting": white.cumsum(axis=1),
            "narrow": 5 * dsp.sosfilt(dsp.butter(3, (0.8, 2), "band", fs=30, output="sos"), white),
            "steps": (white * (rng.random(white.shape) < 0.05)).cumsum(axis=1) + 0.05 * white,
            "lamp": white + 0.2 * SKIN * np.sin(2 * np.pi * 1.2 * np.arange(30 * seconds) / 30),
        }[kind]
        beats = beats_of((SKIN + 0.05 * noise)[slice(1, 2) if monochrome else slice(3)])
        assert not beats.accepted.any()
        assert codes(beats) == {"low_quality"}


def test_a_grey_beat_in_the_shape_of_a_pulse_is_no_blood():
    _, colours, _ = skin(noise=0)
    beats = beats_of(SKIN * colours[1] / SKIN[1] + skin(depth=0)[1] - SKIN)
    assert np.mean(beats.rejected == "flicker") > 0.9


def test_a_clear_stretch_does_not_vouch_for_a_dead_one():
    beats = beats_of(np.hstack([skin()[1], skin(depth=0, seed=2)[1]]))
    assert beats.accepted.sum() >= 31
    assert beats.times_s[beats.accepted].max() < 30.5
    assert "low_quality" in codes(beats)


def test_single_missing_frames_are_bridged_and_a_long_run_is_a_gap():
    _, colours, truth = skin()
    colours[:, 7::31] = np.nan
    colours[:, 300:390] = 0  # as other tools write a frame without a face
    beats = beats_of(colours)
    accepted_s = beats.times_s[beats.accepted]
    assert len(accepted_s) >= 28
    assert not np.any((accepted_s > 9.9) & (accepted_s < 13.1))
    assert np.abs(errors_ms(beats, "tangent", truth["tangent"])).max() < 12
    assert codes(beats) == {"gap"}


@pytest.mark.parametrize("values", [np.full(600, 120.0), np.full(600, np.nan), np.array([120.0, 121.0])])
def test_a_dead_trace_is_a_finding(values):
    beats = beats_of([values] * 3)
    assert not beats.accepted.any()
    assert "low_quality" in codes(beats)


def test_traces_that_are_no_colours_are_refused():
    _, colours, _ = skin(seconds=5)
    with pytest.raises(InputError, match="below zero"):
        beats_of(colours - SKIN)
    with pytest.raises(InputError, match="three traces"):
        beats_of(colours[:2])
    with pytest.raises(InputError, match="10 frames a second are too few"):
        beats_of(colours, rate_hz=10)


def test_the_step_at_key_frames_goes_and_a_pulse_at_their_rate_stays():
    times_s, colours, _ = skin(Person(rate_bpm=60))
    keys, clean = np.arange(len(times_s)) % 30 == 0, colours.T[:, None]
    stepped = clean - 0.8 * np.exp(-(times_s % 1) / 0.2)[:, None, None]
    repaired, found = without_key_steps(times_s, stepped, keys)
    assert found
    assert np.std(repaired - clean) < 0.25 * np.std(stepped - clean)
    assert without_key_steps(times_s, clean, keys)[1] is False


def test_beats_on_the_key_frames_are_the_codecs():
    keys_s = np.arange(30.0)
    assert keeps_time_with(keys_s, keys_s[1:] - 0.02)
    assert not keeps_time_with(keys_s, np.arange(0, 29, 0.95))
