"""Reading hts_engine's `.htsvoice` format, version 1.0."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from hts_py.dsp.analysis import Analysis
from hts_py.dsp.framing import Grid
from hts_py.errors import InputError, require
from hts_py.excitation.bap import BAP, FILTERS, BandAperiodicity
from hts_py.excitation.pulse_noise import LOW_PASS
from hts_py.files import read_bytes
from hts_py.hmm.gaussians import Gaussians
from hts_py.hmm.model import AcousticModel
from hts_py.hmm.streams import Stream, duration_stream
from hts_py.hmm.trees import Forest, TiedStream
from hts_py.text.formats import ENGLISH, asks_festival_spelling
from hts_py.text.questions import Question, parse_question
from hts_py.text.reader import Reader
from hts_py.types import LOG_F0, SPECTRUM
from hts_py.voice.band_filters import filters_for
from hts_py.voice.carried_reader import unpack_reader
from hts_py.voice.trained import TrainedVoice
from hts_py.voice.validation import MOST_WINDOWS, check_grid, check_voice
from hts_py.voice.vocoder import Vocoder

# What a file may call its first, second and third stream. hts_engine goes by position alone, but RHVoice's third
# stream is not hts_engine's, so a name that we do not know could mean anything.
_STREAM_NAMES = (
    dict.fromkeys(("MCP", "MGC", "MCEP", "LSP", "LSF"), SPECTRUM),
    dict.fromkeys(("LF0", "LOGF0"), LOG_F0),
    {"LPF": LOW_PASS, "BAP": BAP},
)
_LARGEST_TAP = 4.0  # a low-pass filter's are under 1, and aperiodicities in dB go far beyond


class _UnknownStream(Exception):
    """The file is sound, but we cannot play it."""


def _parse_tree(rows: list[list[str]], questions: dict[str, int], leaves: int) -> Forest:
    def leaf(name: str) -> int:
        number = int(re.findall(r"\d+", name)[-1])
        require(1 <= number <= leaves, f"leaf {name} has no Gaussian")
        return ~(number - 1)

    if len(rows[0]) == 1:
        return Forest(np.array([leaf(rows[0][0])]), np.zeros((0, 3), np.int64), np.array([leaves]))
    table = {int(number): rest for number, *rest in rows}
    order, nodes = [0], []
    for number in order:  # breadth first, so that children come after their parent
        question, no, yes = table.pop(number)
        nodes.append([questions[question.strip('"')]])
        for child in (no, yes):
            if re.fullmatch(r"-?\d+", child):
                order.append(int(child))
                nodes[-1].append(len(order) - 1)
            else:
                nodes[-1].append(leaf(child))
    return Forest(np.array([0]), np.array(nodes), np.array([leaves]))


class _VoiceFile:
    def __init__(self, data: bytes) -> None:
        marker = re.search(rb"\[DATA\]\r?\n", data)
        if not marker:
            raise ValueError("it has no [DATA] section")
        lines = data[: marker.start()].decode(errors="replace").splitlines()
        self.header = {key: value.strip() for key, _, value in (line.partition(":") for line in lines)}
        self.body = data[marker.end() :]
        self.questions: dict[Question, int] = {}

    def blocks(self, key: str) -> list[bytes]:
        spans = [[int(number) for number in span.split("-")] for span in self.header[key].split(",")]
        require(len(spans) <= MOST_WINDOWS, f"{key} lists too many blocks")
        require(all(start <= last < len(self.body) for start, last in spans), f"{key} lies past the end of the file")
        return [self.body[start : last + 1] for start, last in spans]

    def _forest(self, key: str, leaf_counts: list[int]) -> Forest:
        names: dict[str, int] = {}
        trees: list[list[list[str]]] = []
        for line in map(str.strip, self.blocks(key)[0].decode().split("\n")):
            if line.startswith("QS"):
                try:
                    question = parse_question(line, key)[1]
                except InputError as error:  # its remedy is for question files
                    raise ValueError(error) from None
                names[question.name] = self.questions.setdefault(question, len(self.questions))
            elif re.fullmatch(r"\{.*\}\[\d+\].*", line):
                require(line.startswith("{*}"), "trees for single phones are not supported")
                trees.append([])
            elif line not in ("", "{", "}"):
                trees[-1].append(line.split())
        return Forest.join([_parse_tree(rows, names, count) for rows, count in zip(trees, leaf_counts, strict=True)])

    def tied(self, stream: Stream, trees: int, prefix: str, suffix: str = "") -> TiedStream:
        block = self.blocks(f"{prefix}_PDF{suffix}")[0]
        counts = np.frombuffer(block, "<i4", trees).tolist()
        size = stream.dimensions
        values = np.frombuffer(block, "<f4", offset=4 * trees).reshape(sum(counts), 2 * size + stream.multi_space)
        gaussians = Gaussians(
            values[:, :size], values[:, size : 2 * size], values[:, 2 * size :].repeat(stream.spaces, 1)
        )
        return TiedStream(stream, self._forest(f"{prefix}_TREE{suffix}", counts), gaussians)

    def stream(self, name: str, suffix: str) -> Stream:
        windows = tuple(tuple(map(float, block.split()[1:])) for block in self.blocks(f"STREAM_WIN{suffix}"))
        return Stream(name, int(self.header[f"VECTOR_LENGTH{suffix}"]), windows, self.header[f"IS_MSD{suffix}"] == "1")


def _stream_names(kinds: list[str]) -> list[str]:
    for position, kind in enumerate(kinds):
        if position >= len(_STREAM_NAMES) or kind.upper() not in _STREAM_NAMES[position]:
            raise _UnknownStream(f"its stream {position + 1} is {kind!r}, which we cannot play there")
    return [known[kind.upper()] for known, kind in zip(_STREAM_NAMES, kinds, strict=False)]


def _vocoder(analysis: Analysis, streams: dict[str, TiedStream], path: Path) -> Vocoder:
    if tied := streams.get(BAP):
        require(not tied.stream.multi_space, "its BAP is a multi-space stream")
        filters = filters_for(path, tied.stream.size, analysis.grid.sample_rate)
        return Vocoder(analysis, BandAperiodicity(), {FILTERS: filters})
    if (tied := streams.get(LOW_PASS)) and np.abs(tied.gaussians.mean).max() > _LARGEST_TAP:
        raise _UnknownStream("its stream 3 is called LPF, but holds no low-pass filters")
    return Vocoder(analysis)


def _parse(data: bytes, path: Path) -> TrainedVoice:
    file = _VoiceFile(data)
    header = file.header
    require(header["HTS_VOICE_VERSION"] == "1.0", f"it has version {header['HTS_VOICE_VERSION']}, and we read 1.0")
    states, kinds = int(header["NUM_STATES"]), header["STREAM_TYPE"].split(",")
    require(states > 0 and len(kinds) >= 2, "it needs states, and two or three streams")
    suffixes = [f"[{kind}]" for kind in kinds]
    duration = file.tied(duration_stream(states), 1, "DURATION")
    streams, global_variance = {}, {}
    for name, suffix in zip(_stream_names(kinds), suffixes, strict=True):
        streams[name] = file.tied(file.stream(name, suffix), states, "STREAM", suffix)
        if header.get(f"USE_GV{suffix}") == "1":
            global_variance[name] = file.tied(Stream(name, streams[name].stream.size), 1, "GV", suffix)
    options = dict(re.findall(r"(\w+)=([^,]+)", header.get(f"OPTION{suffixes[0]}", "")))
    lsf = int(options.get("GAMMA", 0)) != 0
    require(not lsf or (options["GAMMA"], options.get("LN_GAIN")) == ("1", "1"), "its LSPs need GAMMA=1 and LN_GAIN=1")
    patterns = tuple(re.findall(r'[^",\s]+', header.get("GV_OFF_CONTEXT", "")))
    model = AcousticModel(tuple(file.questions), duration, streams, global_variance, patterns)
    grid = Grid(
        int(float(header["SAMPLING_FREQUENCY"])), int(float(header["FRAME_PERIOD"])), float(options.get("ALPHA", 0))
    )
    check_grid(grid)  # band-pass filters are sized by it
    analysis = Analysis(
        grid,
        round(0.025 * grid.sample_rate),
        streams[SPECTRUM].stream.size - 1,
        coding="mel_lsf" if lsf else "mel_cepstrum",
    )
    label_format = header.get("FULLCONTEXT_FORMAT", "")
    carried = unpack_reader(header.get("COMMENT", ""), file.body)
    silences = tuple(match[1] for pattern in patterns if (match := re.fullmatch(r"\*-(.+)\+\*", pattern)))
    reader = carried or Reader.for_format(label_format, silences)
    if label_format == ENGLISH.name and asks_festival_spelling(model.questions):
        reader = replace(reader, festival_spelling=True)
    about = {"comment": header["COMMENT"]} if header.get("COMMENT") and not carried else {}
    return check_voice(TrainedVoice(model, _vocoder(analysis, streams, path), reader, about=about))


def load_htsvoice(path: Path) -> TrainedVoice:
    data = read_bytes(path)
    try:
        with np.errstate(invalid="ignore"):
            return _parse(data, path)
    except _UnknownStream as error:
        raise InputError(
            f"{path}: {error}. We read a spectrum (MCP), log F0 (LF0), and then hts_engine's LPF or RHVoice's BAP. "
            "Use the engine that the voice was made for."
        ) from None
    except (KeyError, ValueError, IndexError, OverflowError, RecursionError) as error:
        fault = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"{path}: is a truncated, damaged or unsupported .htsvoice: {fault}. Copy it again.") from None
