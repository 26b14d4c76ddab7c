"""Train the clustered HMMs further as trajectory HMMs."""

from hts_py.stages.context import Context
from hts_py.stages.refinement import refine


def run(context: Context) -> None:
    refine(context, context.config.trajectory, "BC")
