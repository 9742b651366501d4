# Each result file's columns, or its keys.
sub-01/accuracy.csv: interval fiducial pressure model me_mmhg sde_mmhg mad_mmhg baseline_mad_mmhg rmse_mmhg outside_share n
sub-01/beats.csv: channel beat fiducial time_s quality rejected ectopic
sub-01/calibration.json: format simulated calibrations
sub-01/clocks.csv: recording aligned_by to events offset_s drift_ppm residual_ms tick_s
sub-01/continuous.parquet: interval time_s value_ms
sub-01/correlations.csv: interval fiducial pressure scope subject r ci_low ci_high p rho rho_ci_low rho_ci_high rho_p n
sub-01/estimates.csv: interval fiducial pressure model time_s estimate_mmhg reference_mmhg baseline_mmhg outside_range calibration
sub-01/findings.csv: code where message
sub-01/intervals.csv: interval fiducial beat time_s value_ms rejected end_beat pwv_m_s
sub-01/joined.csv: time_s phase rate_bpm sbp_mmhg dbp_mmhg map_mmhg pp_mmhg pat_ms pep_ms ptt_ms ptt_hand_ms
sub-01/markers.csv: channel time_s label
sub-01/noncontact.csv: subject sbp_mmhg dbp_mmhg ecg_beat_ms ecg_beat_sd_ms ecg_beat_n radar_beat_ms radar_beat_sd_ms radar_beat_n camera_beat_ms camera_beat_sd_ms camera_beat_n ppg_beat_ms ppg_beat_sd_ms ppg_beat_n pat_ms pat_sd_ms pat_n pep_ms pep_sd_ms pep_n camera_error_ms camera_error_sd_ms camera_error_n ptt_ms ptt_sd_ms ptt_n device_delay
sub-01/pairing.csv: interval from_s delay_ms correlation scatter_ms verdict
sub-01/phases.csv: phase measure n median change
sub-01/pressure.csv: channel beat time_s sbp_mmhg dbp_mmhg map_mmhg pp_mmhg rejected
sub-01/provenance.json: format ptt_study study subject inputs simulated seeds versions settings files
sub-01/readings.csv: channel pressure basis time_s value_mmhg rejected
sub-01/split.csv: pep ptt fiducial beat time_s pep_ms ptt_ms pat_ms rejected
sub-01/timing_audit.csv: from to interval aligned_by residual_ms drift_ppm trend_ppm seen trust
cohort/accuracy.csv: interval fiducial pressure model me_mmhg sde_mmhg mad_mmhg baseline_mad_mmhg beats_baseline rmse_mmhg gain_mmhg gain_ci_low_mmhg gain_ci_high_mmhg limit_low_mmhg limit_high_mmhg trend_agreement outside_share subjects n uses_test_mean
cohort/beat_agreement.csv: first second intervals r bias_ms sd_ms
cohort/best_methods.csv: subject pressure interval fiducial r rho p searched
cohort/comparisons.csv: pressure first second subjects r_first r_second z_difference ci_low ci_high p
cohort/confounders.csv: interval fiducial pressure outcome confounder subjects beta se p vif
cohort/continuous.csv: subject interval beats ptt_ms ptt_sd_ms cptt_ms cptt_sd_ms r r_pressure r_pulsation
cohort/correlations.csv: interval fiducial pressure scope subject r ci_low ci_high p rho rho_ci_low rho_ci_high rho_p n
cohort/descriptives.csv: subject measure fiducial unit n mean sd range
cohort/exclusions.csv: subject reason
cohort/findings.csv: subject code where message
cohort/gates.csv: subject gate removed
cohort/grades.csv: interval fiducial pressure model standard grade baseline_grade too_few_subjects too_little_change
cohort/lags.csv: subject interval fiducial pressure r_unshifted lag_s r p
cohort/noncontact.csv: subject sbp_mmhg dbp_mmhg ecg_beat_ms ecg_beat_sd_ms ecg_beat_n radar_beat_ms radar_beat_sd_ms radar_beat_n camera_beat_ms camera_beat_sd_ms camera_beat_n ppg_beat_ms ppg_beat_sd_ms ppg_beat_n pat_ms pat_sd_ms pat_n pep_ms pep_sd_ms pep_n camera_error_ms camera_error_sd_ms camera_error_n ptt_ms ptt_sd_ms ptt_n device_delay
cohort/phases.csv: subject phase measure n median change
cohort/provenance.json: format ptt_study study subjects inputs simulated seeds versions settings files
cohort/pwv_correlations.csv: interval fiducial pressure scope subject r ci_low ci_high p rho rho_ci_low rho_ci_high rho_p n
cohort/ranges.csv: interval fiducial pressure from_mmhg to_mmhg subjects r_mean r_sd
cohort/split.csv: subject intervals beats pep_ms ptt_ms pat_ms pep_share
cohort/summary.csv: subject interval fiducial beats median_ms q1_ms q3_ms pwv_m_s pairing trust
