"""The command that shows what is inside a voice."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from hts_py.cli.voices import VoiceArgument
from hts_py.errors import InputError, located, suggest
from hts_py.files import read_text, write_atomically

if TYPE_CHECKING:
    from hts_py.hmm.model import AcousticModel
    from hts_py.voice.trained import TrainedVoice

_PICTURES = (".png", ".svg", ".pdf")


def _contexts(voice: "TrainedVoice", label: str) -> tuple[str, ...]:
    from hts_py.text.labels import parse_labels

    if os.path.isfile(label):
        parsed = parse_labels(read_text(Path(label)), label)
    elif not (parsed := parse_labels(label, "--label")).has_context:
        raise InputError(f"--label {label}: is no file and no full-context label. `hts-py read --labels` makes those.")
    with located(label[:200]):
        return voice.fitting(parsed).contexts


def _print_paths(model: "AcousticModel", context: str) -> None:
    from hts_py.hmm.tree_reading import tied_streams, tree_path

    answers = model.answer([context]).to_questions[0]
    print(f"\n{context}")
    for name, tied in tied_streams(model).items():
        for tree in range(len(tied.forest.roots)):
            *nodes, leaf = tree_path(tied.forest, tree, answers)
            asked = tied.forest.nodes[nodes, 0]
            steps = [f"{model.questions[number].name}? {'yes' if answers[number] else 'no'}" for number in asked]
            state = f"[{tree + 2}]" if len(tied.forest.roots) > 1 else ""
            print(f"  {name}{state}: {' > '.join([*steps, f'leaf {~leaf}'])}")


def _draw(model: "AcousticModel", wanted: str, depth: int, contexts: tuple[str, ...], output: Path) -> None:
    from hts_py.evaluation.tree_drawing import draw_tree
    from hts_py.hmm.tree_reading import tied_streams, tree_path

    (name, _, state), streams = wanted.partition(":"), tied_streams(model)
    if name not in streams:
        raise InputError(f"--tree {wanted}: the voice has no such stream. {suggest(name, streams)}")
    forest = streams[name].forest
    states = [str(tree + 2) for tree in range(len(forest.roots))]
    if state and state not in states:
        raise InputError(f"--tree {wanted}: {name} has trees for the states {', '.join(states)}. Choose one of them.")
    if len(contexts) > 1:
        raise InputError("a drawing shows the path of one label. Give --label a single line.")
    tree = states.index(state) if state else len(states) // 2
    path = tree_path(forest, tree, model.answer(contexts).to_questions[0]) if contexts else []
    title, kind = f"{name}, state {states[tree]}" if len(states) > 1 else name, output.suffix.lower()[1:]
    write_atomically(
        output, draw_tree(forest, tree, model.questions, title=title, depth=depth, path=path, file_format=kind)
    )
    print(f"Wrote {output}")


def inspect(
    voice: VoiceArgument = None,
    label: Annotated[
        str | None, Option(metavar="LABEL_OR_FILE", help="Show this full-context label's path through each tree.")
    ] = None,
    tree: Annotated[
        str | None, Option(metavar="STREAM[:STATE]", help="Draw this tree, such as spectrum:4, log_f0:2 or duration.")
    ] = None,
    depth: Annotated[int, Option(min=1, help="How many levels of it to draw.")] = 5,
    output: Annotated[
        Path | None, Option("-o", "--output", metavar="FILE", help="The drawing: PNG, SVG or PDF.")
    ] = None,
) -> None:
    """Describe a voice, follow a label through its trees, or draw one of them."""
    from hts_py.cli.terminal import print_table
    from hts_py.hmm.tree_reading import question_shares
    from hts_py.voice.description import describe, tree_summary
    from hts_py.voice.loading import load_trained_voice

    if (tree or output) and not (tree and output and output.suffix.lower() in _PICTURES):
        raise InputError("a drawing needs a tree and a picture's name, as in --tree spectrum:4 -o tree.png.")
    loaded = load_trained_voice(voice)
    contexts = _contexts(loaded, label) if label else ()
    if loaded.networks and (label or tree):
        print("This voice speaks by its network. The trees are those of its .htsvoice.")
    if tree and output:
        _draw(loaded.model, tree, depth, contexts, output)
    for context in contexts:
        _print_paths(loaded.model, context)
    if not (label or tree):
        print_table(["Voice", ""], describe(loaded).items())
        print_table(["Stream", "Size", "Leaves", "Most-used questions"], tree_summary(loaded.model))
        if shares := question_shares(loaded.model):
            rows = ([kind, *(f"{share:.0%}" for share in row.values())] for kind, row in shares.items())
            print_table(["Questions about", *next(iter(shares.values()))], rows)
