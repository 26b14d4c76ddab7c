"""Networks, as stages hand them on."""

from dataclasses import asdict
from pathlib import Path

from hts_py.network.acoustic import AcousticNetwork
from hts_py.plain import from_plain
from hts_py.stages.records.files import load_result, save_result


def save_network(folder: Path, network: AcousticNetwork) -> None:
    save_result(folder, "network", asdict(network))


def load_network(folder: Path) -> AcousticNetwork:
    return from_plain(AcousticNetwork, load_result(folder, "network"))
