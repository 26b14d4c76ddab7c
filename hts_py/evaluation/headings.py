"""The scores in metrics.json, with their headings."""

STANDARD = {
    "mcd_db": "Mel-cepstral distortion (dB)",
    "gv_ratio": "Global variance ratio",
    "f0_rmse_hz": "F0 RMSE (Hz)",
    "f0_correlation": "Correlation of log F0",
    "vuv_error": "Voicing error",
    "duration_rmse_ms": "Phone duration RMSE (ms)",
    "audio_mcd_db": "From the audio: distortion (dB)",
    "audio_gv_ratio": "From the audio: global variance ratio",
    "lsd_db": "Log spectral distance (dB)",
    "periodicity_error": "Band periodicity error",
    "pesq": "PESQ",
    "likeness": "Predicted likeness to the speaker",
    "copy_lsd_db": "Copy synthesis: log spectral distance (dB)",
    "copy_periodicity_error": "Copy synthesis: band periodicity error",
    "copy_pesq": "Copy synthesis: PESQ",
}
# What `hts-py score` measures, by group. Users ask for `whisper` as `words`, with Whisper as the recogniser.
AUDIO_SCORES = {
    "distortion": {
        "mcd_db": "Distortion after time warping (dB)",
        "gv_ratio": "Variance ratio",
        "f0_rmse_cents": "F0 RMSE (cents)",
        "f0_correlation": "F0 correlation",
        "vuv_error": "Voicing error after time warping",
    },
    "pesq": {"pesq": "PESQ"},
    "words": {"wer": "Word error rate (PocketSphinx)"},
    "whisper": {"whisper_wer": "Word error rate (Whisper)", "whisper_cer": "Character error rate (Whisper)"},
    "opinion": {"opinion": "Predicted opinion (1 to 5)"},
    "taste": {"enjoyment": "Predicted enjoyment (1 to 10)", "quality": "Predicted production quality (1 to 10)"},
    "likeness": {"likeness": "Predicted likeness to the speaker"},
}
_FOLDERS = {
    "free": "Free synthesis",
    "aligned": "Aligned synthesis",
    "copy": "Copy synthesis",
    "natural": "Recordings",
    "prompts": "Prompts",
}
_REQUESTED = {
    f"{folder}_{name}": f"{title}: {heading}"
    for group in ("distortion", "words", "whisper", "opinion", "taste", "likeness")
    for folder, title in _FOLDERS.items()
    for name, heading in AUDIO_SCORES[group].items()
}
_OF_SOME_SYSTEMS = {
    "waveform_loglik_train": "Waveform log-likelihood a frame, training",
    "waveform_loglik_test": "Waveform log-likelihood a frame, test",
    "unstable_extracted": "Unstable frames, extracted",
    "unstable_generated": "Unstable frames, generated",
    "frame_distance_extracted_db": "Distance between frames, extracted (dB)",
    "frame_distance_generated_db": "Distance between frames, generated (dB)",
}
HEADINGS = STANDARD | _REQUESTED | _OF_SOME_SYSTEMS
