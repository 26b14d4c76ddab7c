"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Corpus = Annotated[Path | None, Option("--corpus", metavar="DIR", help="The corpus's folder.")]
CorpusFolder = Annotated[Path, Argument(metavar="CORPUS_DIR", help="The corpus's folder.")]
Confs = Annotated[
    list[str] | None, Option("--conf", metavar="NAME_OR_FILE", help="A system or a YAML file. Repeatable.")
]
Sets = Annotated[list[str] | None, Option("--set", metavar="KEY=VALUE", help="Override one config key. Repeatable.")]
Jobs = Annotated[int | None, Option("--nj", min=1, metavar="N", help="Parallel jobs.  [default: all cores]")]
Data = Annotated[Path, Option("--data", metavar="DIR", help="Where stage results are kept and reused.")]
Exp = Annotated[Path | None, Option("--exp", metavar="DIR", help="The experiment folder.  [default: under exp/]")]
Recipe = Annotated[str, Option("--recipe", metavar="NAME", help="The recipe whose settings apply.")]
Output = Annotated[Path, Option("-o", "--output", metavar="PATH", help="Where to write.")]
VOICE_HELP = "A .htspy file, an .htsvoice or an experiment folder."
OptionalVoice = Annotated[Path | None, Option("--voice", metavar="VOICE", help=VOICE_HELP)]
Language = Annotated[
    str | None, Option(metavar="CODE", help="The language of the text, such as de.  [default: the voice's own]")
]
Style = Annotated[str | None, Option(metavar="NAME", help="One of the styles that the voice was trained in.")]
StopStage = Annotated[str | None, Option("--stop-stage", "--stop_stage", metavar="S", help="End at this stage.")]
Lexicon = Annotated[Path | None, Option(metavar="FILE", help="Further pronunciations.")]
Table = Annotated[Path | None, Option(metavar="FILE", help="Further abbreviations, units and the like.")]
Speed = Annotated[float, Option(metavar="FACTOR", help="2 is twice as fast.")]
Pitch = Annotated[float, Option(metavar="SEMITONES", help="Raise or lower the pitch.")]
Volume = Annotated[float, Option(metavar="DB", help="Louder or quieter. Peaks are limited, never clipped.")]
