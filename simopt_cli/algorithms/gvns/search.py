"""Which search runs."""

from simopt_cli.algorithms.gvns.cooling import Cooling
from simopt_cli.algorithms.gvns.flow_shop import sequence
from simopt_cli.algorithms.gvns.guards import make_safe
from simopt_cli.algorithms.gvns.judge import Judge
from simopt_cli.algorithms.gvns.published import Gvns
from simopt_cli.algorithms.gvns.settings import GvnsSettings
from simopt_cli.core.evaluator import Evaluator


def search(evaluator: Evaluator, settings: GvnsSettings) -> None:
    judge = Judge(evaluator)
    problem = judge.problem
    if not settings.polish:
        Gvns(judge, settings).run()
    elif not problem.pace.timed and not problem.noisy:
        sequence(judge, settings.effort)
    elif problem.noisy and problem.checks:
        cooling = Cooling(judge, settings.effort)
        cooling.run(0.6)
        make_safe(judge, cooling)
    else:
        Cooling(judge, settings.effort).run(1)
