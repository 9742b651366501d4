# Every setting of format 1, at a value other than its default. No recordings belong to it.
format: 1
name: every-setting
subjects: ["01", "02"]
recordings:
  wearable:
    path: sub-{subject}/wearable.csv
    time: t
    time_unit: ticks
    tick_s: 0.001
    wrap_at: 60000
    encoding: cp1251
    decimal: ","
    day_first: true
    channels:
      ecg: {kind: ecg, source: II, polarity: upright, band_hz: [1, 35], keep_ectopic: true, scale: 0.001}
      wrist: {kind: ppg, source: 2, distance_cm: 72, fraction: 0.3}
      finger: {kind: ppg, source: finger_ir, distance_cm: 90, delay_ms: 12}
      artery: {kind: pressure, source: ABP, scale: 7.5}
      sync_a: {kind: trigger, source: sync, delay_ms: 1}
      notes: {kind: marker, source: Intervention, label: grip}
  chest:
    path: sub-{subject}/chest.csv
    time: 0
    time_unit: ticks
    duration_s: 345
    sync: {offset_s: 17, drift_ppm: 180}
    channels:
      icg: {kind: icg, recorded: z, guided_by: ecg, average_beats: 5}
      scg: {kind: scg}
      bcg: {kind: bcg}
      pcg: {kind: pcg}
  radar:
    path: sub-{subject}/radar.mat
    rate_hz: 956
    sync: {channel: sync_b, to: sync_a}
    channels:
      echo: {kind: radar, source: [i, q], carrier_ghz: 24.15, coupling: ac, guided_by: ecg}
      magnitude: {kind: radar, method: published}
      sync_b: {kind: trigger, source: sync}
  video:
    path: sub-{subject}/face.mp4
    channels:
      face:
        kind: camera
        method: pos
        tracker: mediapipe
        model: face_landmarker.task
        near: [0.4, 0.5]
        rotate: 90
        timestamps: "{name}.txt"
        timestamps_column: t
        timestamps_unit: ms
        show_face: true
      palm: {kind: camera, boxes: [[0.8, 0.5, 0.1, 0.2]], rate_hz: 120, slowed_by: 4}
  colours:
    path: sub-{subject}/colours.csv
    rate_hz: 30
    channels:
      cheek: {kind: camera, source: {left: [r, g, b]}}
  reference:
    path: sub-{subject}/cnap.csv
    time: t
    sync: {same_as: chest}
    channels:
      sbp: {kind: sbp, source: SYS, scale: 7.5}
      dbp: {kind: dbp, source: DIA}
      map: {kind: map, source: MEAN}
intervals:
  pat: {from: ecg, to: finger, fiducial: foot, start_at: q_onset, search_s: 3, average_beats: 10, remove_sawtooth: true}
  ptt: {from: wrist, to: finger, estimators: [tube_load], continuous: {method: published, window_s: 1, reach_s: 0.2}}
phases:
  rest: {start_s: 5, end_s: 50, hand_height_cm: 0}
  handgrip: {marker: grip, end_s: 60, hand_height_cm: 30}
pressure:
  reference: sbp
  reference_height_cm: 10
  epoch_stamp: end
  cuff_window_s: 20
  gates:
    sbp_mmhg: [60, 240]
    dbp_mmhg: null
    least_pp_mmhg: 15
    pressure_change_mmhg: 20
    interval_change_ms: 200
    interval_ms: {pat: [70, 350]}
  smoothing_s: 20
  fewest_pairs: 100
  model: linear
  calibration_share: 0.5
  recalibrate_every_s: 600
  hand_path_share: 0.4
  calibration: calibration.json
  longest_lag_s: 30
  confounders: [age]
exclude: {shorter_than_s: 1800, rate_outside_bpm: [40, 200]}
per_subject:
  "02": {wrist: null, finger: {polarity: inverted}}
