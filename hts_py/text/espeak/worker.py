"""A small program around eSpeak NG's library: `python worker.py LIBRARY DATA_FOLDER`.

The library keeps global state and can crash on odd text, so it gets a process of its own. That starts quickly because
this file imports nothing of ours. It first writes a line of JSON with the version and the voices. Then it answers each
line `[voice, [text, ...]]` with a line that holds each text's phonemes twice: in IPA, and in eSpeak's own names.
"""

import ctypes
import faulthandler
import json
import os
import signal
import sys
from itertools import takewhile
from typing import Any

SEPARATOR = "\u200c"  # between phonemes. It is what the program's --sep=z writes
SECONDS = 60  # allowed for one request
_NO_AUDIO_DEVICE, _DO_NOT_EXIT, _UTF8 = 2, 0x8000, 1
_OWN_NAMES, _IPA = 0, 2


class _VoiceRecord(ctypes.Structure):
    """The start of `espeak_VOICE`."""

    _fields_ = (("name", ctypes.c_char_p), ("languages", ctypes.c_void_p), ("identifier", ctypes.c_char_p))


def _voices(library: Any) -> list[tuple[str, list[tuple[str, int]]]]:
    """Each voice's file, and the languages that it serves with their priorities."""
    library.espeak_ListVoices.restype = ctypes.POINTER(ctypes.POINTER(_VoiceRecord))
    voices = []
    for pointer in takewhile(bool, library.espeak_ListVoices(None)):
        languages, address = [], pointer.contents.languages
        while entry := ctypes.string_at(address):  # a byte of priority, then the code
            languages.append((entry[1:].decode(), entry[0]))
            address += len(entry) + 1
        voices.append((pointer.contents.identifier.decode(), languages))
    return voices


def _phonemes(library: Any, text: str, notation: int) -> str:
    # Without the last space, the library may keep a character back and put it before the next text.
    buffer = ctypes.create_string_buffer(f"{text} ".encode())
    position, clauses = ctypes.c_void_p(ctypes.addressof(buffer)), []
    while position.value:
        clauses.append(library.espeak_TextToPhonemes(ctypes.byref(position), _UTF8, notation | ord(SEPARATOR) << 8))
    return b" ".join(filter(None, clauses)).decode(errors="replace")


def serve(library_path: str, data_folder: str) -> None:
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # the library prints remarks of its own
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # this ends when its input does
    library = ctypes.CDLL(library_path)
    library.espeak_Info.restype = library.espeak_TextToPhonemes.restype = ctypes.c_char_p
    os.chdir(os.path.dirname(data_folder))  # the library has little room for a path
    if library.espeak_Initialize(_NO_AUDIO_DEVICE, 0, b".", _DO_NOT_EXIT) <= 0:
        return
    print(json.dumps([library.espeak_Info(None).decode(), _voices(library)]), file=answers, flush=True)
    current = None
    for line in sys.stdin:
        voice, texts = json.loads(line)
        faulthandler.dump_traceback_later(SECONDS, exit=True)  # ends a hang, even on Windows, which has no alarm
        if voice != current and library.espeak_SetVoiceByName(voice.encode()):
            return
        current = voice
        found = [[_phonemes(library, text, notation) for notation in (_IPA, _OWN_NAMES)] for text in texts]
        faulthandler.cancel_dump_traceback_later()
        print(json.dumps(found), file=answers, flush=True)


if __name__ == "__main__":
    serve(*sys.argv[1:])
