"""The base that cases and outages are measured from."""

from dataclasses import dataclass, replace
from functools import cache
from math import hypot, isfinite

from hydrodss.arrays import Floats
from hydrodss.cells.problems import refusal
from hydrodss.inputs.rates import project_at_rates_of
from hydrodss.planning.gain import Ends, EndSurface, Estimate, ends_of, gain, nets, same_futures
from hydrodss.planning.learn import retraining_options, train_project
from hydrodss.planning.plan import make_plan
from hydrodss.policy.policy import Options, Policy
from hydrodss.progress import Failure, Monitor
from hydrodss.project.project import Project
from hydrodss.project.results import Plan
from hydrodss.study.model.study import Study
from hydrodss.subtasks import part_of
from hydrodss.whatif.paired import cut_like, paired_gain


def check_base(project: Project) -> None:
    """Water values that are behind would make any alternative, which is trained afresh, look better than it is."""
    project.trained_policy()
    if project.policy_status != "done":
        raise refusal("Training", "The study has changed since training. Train again, so that the base is up to date.")
    if not project.policy_knows_forecast:
        raise refusal("Training", "The water values do not know this forecast. Update first, so that the base does.")


def as_trained(project: Project, options: Options) -> Options:
    """The method and the very grid of the project's water values: a finer one would pass for a gain."""
    policy = project.trained_policy()
    if policy.reservoirs == project.study.carried_names:
        options = replace(options, grid=policy.values.grid.shape)
    return retraining_options(project, options)


def retrained(project: Project, options: Options, monitor: Monitor, shown: bool = False) -> Project:
    """From the water values that it has, by their method."""
    trained = train_project(project, as_trained(project, options), part_of(monitor, "Training"), warm=True, shown=shown)
    monitor.advance("Training", 1)  # a stop leaves half-learned values, whose gain would mislead
    training = trained.trained_policy().training
    if "could not be solved" in training.stopped:
        raise Failure(f"Training stopped: {training.stopped}")
    return trained


@dataclass(frozen=True, eq=False)
class Base:
    project: Project
    plan: Plan  # up to date, and with nothing fixed by hand
    ends: Ends

    @classmethod
    def of(cls, project: Project, options: Options, monitor: Monitor) -> "Base":
        check_base(project)
        project = project.with_scenarios(monitor)
        known = [*project.plans[-1:], *(case.result.base for case in project.cases if case.result)]
        current = (p for p in known if project.plan_status(p) == "done" and "ends" in p.tables and not p.fixes)
        plan = next(current, None) or make_plan(project, monitor, options=options)
        return cls(project, plan, ends_of(project.changed(plans=(plan,)), monitor))

    def beside(self, other: Project, monitor: Monitor) -> Project:
        """The other, with the base's blank penalties and blank Imbalance cost."""
        return project_at_rates_of(other, self.project.study, monitor)

    def gain(self, other: Project, monitor: Monitor) -> Estimate:
        """On the same futures and, unless the other values its last water otherwise, the same end surface."""
        study, own = other.study, self.project.study
        shared = _reservoirs(study) == _reservoirs(own) and not study.has_end_values and not own.has_end_values
        surfaces = EndSurface.of(self.project), None if shared else EndSurface.of(other)
        cut = [cut_like(own, study), cut_like(study, own)]

        @cache
        def ends(side: int, policy: Policy) -> Ends:
            project = (self.project, other)[side]
            if policy is project.policy and cut[side] is project.study:
                return ends_of(other, monitor) if side else self.ends
            return ends_of(project.with_study(cut[side]).changed(policy=policy, plans=()), monitor)

        def gains(of_base: Policy, of_other: Policy) -> Floats:
            was, now = nets(ends(0, of_base), ends(1, of_other), *surfaces)
            return now - was

        policies = self.project.trained_policy(), other.trained_policy()
        if not same_futures(self.ends, ends(1, policies[1])):
            direct = gain(self.ends, ends(1, policies[1]), *surfaces)
            return replace(direct, error=hypot(direct.error, *(each.gap for each in policies if isfinite(each.gap))))
        is_averse = bool(own.settings.risk_weight or study.settings.risk_weight)
        return paired_gain(gains, *policies, self.ends.probability, is_averse)


def _reservoirs(study: Study) -> list[tuple[str, float, float]]:
    return [(stock.name, stock.least, stock.most) for stock in study.stocks if stock.carried]
