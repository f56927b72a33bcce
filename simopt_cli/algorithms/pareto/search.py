"""Which search runs."""

from simopt_cli.algorithms.pareto import published
from simopt_cli.algorithms.pareto.evolution import Evolution
from simopt_cli.algorithms.pareto.judge import Judge
from simopt_cli.algorithms.pareto.settings import ParetoSettings
from simopt_cli.algorithms.pareto.space import Space
from simopt_cli.core.blas import one_blas_thread
from simopt_cli.core.evaluator import Evaluator


def search(evaluator: Evaluator, settings: ParetoSettings) -> None:
    judge = Judge(evaluator, Space(evaluator.problem), settings.front)
    with one_blas_thread():
        if not judge.space.size:
            judge.resample(1)
            judge.offer(judge.score(judge.space.safe))
        elif settings.polish:
            Evolution(judge, settings.effort).run()
        else:
            published.run(judge, settings)
