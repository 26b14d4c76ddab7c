"""Exporting a voice for hts_engine, Open JTalk and Festival."""

import re
from pathlib import Path

from hts_py.errors import InputError
from hts_py.files import write_atomically
from hts_py.text.formats import ENGLISH
from hts_py.voice.htsvoice_writer import htsvoice_bytes, htsvoice_losses
from hts_py.voice.trained import TrainedVoice

# Festival's stock US English analysis. Its durations and F0 targets are required, but the HMMs replace them.
_FESTIVAL_VOICE = """\
;; A Festival voice exported by hts-py. Load this file, then call (voice_{name}).
(require 'hts)
(require_module 'hts_engine)
(mapcar require '(radio_phones pos phrase tobi f2bf0lr))
(setup_cmu_lex)

(defvar {name}::folder
  (if (assoc '{name} voice-locations) (cdr (assoc '{name} voice-locations)) "{folder}"))

(define (voice_{name})
  "(voice_{name}) Speak with the HMM voice {name}."
  (voice_reset)
  (mapcar
   (lambda (setting) (Parameter.set (car setting) (cadr setting)))
   '((Language americanenglish) (PhoneSet radio) (Phrase_Method prob_models) (Duration_Method Default)
     (Duration_Stretch 1.0) (Synth_Method HTS)))
  (Parameter.set 'Int_Method Intonation_Tree)
  (Parameter.set 'Int_Target_Method Int_Targets_Default)
  (PhoneSet.select 'radio)
  (lex.select "cmu")
  (set! token_to_words english_token_to_words)
  (set! pos_lex_name "english_poslex")
  (set! pos_ngram_name 'english_pos_ngram)
  (set! pos_supported t)
  (set! guess_pos english_guess_pos)
  (set! phr_break_params english_phr_break_params)
  (set! int_accent_cart_tree f2b_int_accent_cart_tree)
  (set! int_tone_cart_tree f2b_int_tone_cart_tree)
  (set! postlex_rules_hooks (list postlex_apos_s_check))
  (set! postlex_vowel_reduce_cart_tree nil)
  (set! after_synth_hooks nil)
  (set! hts_feats_list nil)
  (set! hts_engine_params
        (list (list "-m" (path-append {name}::folder "hts/{name}.htsvoice"))
              '("-b" {postfilter}) '("-u" {threshold})))
  (set! current-voice '{name}))

(proclaim_voice '{name} '((language english) (dialect american) (description "An HMM voice trained by hts-py.")))
(provide '{name})
"""


def _write_festival(voice: TrainedVoice, data: bytes, folder: Path) -> Path:
    name = folder.name
    quoted = re.sub(r'["\\]', r"\\\g<0>", str(folder.resolve()))
    settings = voice.settings
    script = _FESTIVAL_VOICE.format(
        name=name, folder=quoted, postfilter=float(settings.postfilter), threshold=float(settings.voicing_threshold)
    )
    write_atomically(folder / "hts" / f"{name}.htsvoice", data)
    write_atomically(folder / "festvox" / f"{name}.scm", script)
    return folder / "festvox" / f"{name}.scm"


def export_voice(voice: TrainedVoice, path: Path, *, lossy: bool = False) -> list[Path]:
    """Write the `.htsvoice` at `path` and, for English, a Festival voice in a folder beside it. Returns both paths."""
    if (losses := htsvoice_losses(voice)) and not lossy:
        raise InputError(
            f"an .htsvoice cannot hold this voice. It would lose {'; '.join(losses)}. Pass --lossy to export the rest."
        )
    data = htsvoice_bytes(voice)
    write_atomically(path, data)
    if voice.reader.label_format != ENGLISH.name or voice.known_phones.rule_out("en"):
        return [path]
    name = re.sub(r"\W", "_", path.stem, flags=re.ASCII) + "_hts"
    return [path, _write_festival(voice, data, path.parent / (name if name[0].isalpha() else f"v{name}"))]
