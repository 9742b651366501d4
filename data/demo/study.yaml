# A simulated cohort: no person was measured. Its recordings are written to simulated/ on first use,
# and simulated/participants.csv says which fault each subject shows.
# To start a study of your own, copy this file to another folder and delete the `simulate` line.
name: demo
simulate: {subjects: 8, seed: 2026}
subjects: simulated/participants.csv

recordings:
  wearable:
    path: simulated/sub-{subject}/wearable.csv
    time: t
    channels:
      ecg:    {kind: ecg, source: II}
      icg:    {kind: icg, source: dZdt}
      wrist:  {kind: ppg, source: wrist_ir, distance_cm: 72}
      finger: {kind: ppg, source: finger_ir, distance_cm: 90}
  monitor:
    path: simulated/sub-{subject}/monitor.csv
    time: t
    channels:
      artery: {kind: pressure, source: ABP, distance_cm: 68}
  camera:
    path: simulated/sub-{subject}/face.mp4
    channels:
      face: {kind: camera}
  radar:
    path: simulated/sub-{subject}/radar.csv
    time: t
    channels:
      chest: {kind: radar, source: [I, Q], carrier_ghz: 24.15}

per_subject:  # only subject 3 was filmed
  1: {face: null}
  2: {face: null}
  4: {face: null}
  5: {face: null}
  6: {face: null}
  7: {face: null}
  8: {face: null}

intervals:
  pat:       {from: ecg, to: finger}
  pep:       {from: ecg, to: icg}
  ptt:       {from: icg, to: finger}
  ptt_hand:  {from: wrist, to: finger, continuous: true}
  pat_face:  {from: ecg, to: face}
  noncontact: {from: chest, to: face}

phases:
  rest:     {start_s: 0}
  handgrip: {start_s: 60}
  recovery: {start_s: 130}
  standing: {start_s: 190}
  seated:   {start_s: 240}
