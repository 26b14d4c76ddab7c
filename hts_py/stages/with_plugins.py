"""The stage graph, with the stages that a config's plugins and further corpora add."""

from pydantic import TypeAdapter

from hts_py import plugins
from hts_py.config.schema import Config
from hts_py.engine.graph import Graph, Stage
from hts_py.errors import InputError, suggest
from hts_py.stages.further_corpora import with_further_corpora
from hts_py.stages.graph import GRAPH
from hts_py.stages.plugin import PluginStage


def _as_stage(plugin: plugins.Plugin, config: Config) -> Stage:
    kind, name = plugin.get("STAGE"), plugin.name
    settings = getattr(config, name)
    if unknown := [section for section in kind.sections if not hasattr(config, section)]:
        raise InputError(f"{plugin.path}: reads the section {unknown[0]}. {suggest(unknown[0], Config.model_fields)}")
    return Stage(
        name,
        f"from the plugin {name}",
        plugin.module,
        sections=(name, *kind.sections),
        needs=tuple(kind.needs),
        gives=tuple(kind.gives),
        used=lambda _: bool(settings.get("enabled", True)),
        run=TypeAdapter(kind).validate_python(settings).run,
    )


def graph_for(config: Config) -> Graph:
    """Plugins that follow the same stage run in the order in which the config names them."""
    stages, added = list(GRAPH.stages), set()
    for plugin in filter(None, (plugins.find("STAGE", plugins.name_of(given)) for given in config.plugins)):
        kind, names = plugin.get("STAGE"), [stage.name for stage in stages]
        if not issubclass(kind, PluginStage):
            raise InputError(f"{plugin.path}: its STAGE must be a subclass of hts_py.stages.plugin.PluginStage.")
        if plugin.name in (*names, "config", "report", "downloads", "log", "all"):  # owners of files, and `--force all`
            raise InputError(f"{plugin.path}: the name {plugin.name} is taken. Rename the plugin.")
        if (after := getattr(kind, "after", "")) not in names:
            raise InputError(f"{plugin.path}: `after` must name the stage that it follows. {suggest(after, names)}")
        position = names.index(after) + 1
        while position < len(names) and names[position] in added:
            position += 1
        stages.insert(position, _as_stage(plugin, config))
        added.add(plugin.name)
    graph = Graph(with_further_corpora(stages, config))
    try:
        for declined in ((), [stage.name for stage in stages if stage.may_decline]):
            graph.inputs(config, declined)
    except ValueError as error:
        raise InputError(f"{error}. Correct that plugin's `needs` or `after`.") from None
    return graph
