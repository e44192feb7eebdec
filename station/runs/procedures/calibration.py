"""The guided calibrations of a hydrometer, by weighing and by comparison, and the designs to pick from."""

from collections.abc import Iterator, Mapping, Sequence

from methods.conditions import Span
from methods.hydrometers import calibration, calibration_by_comparison
from methods.hydrometers.comparison import ComparedMark
from methods.hydrometers.designs import Design, DesignedHydrometer
from methods.hydrometers.procedure import ByComparison
from methods.hydrometers.weighings import Bath
from methods.messages import Message
from station.catalog import Pick
from station.lab.folder import Lab
from station.models.jobs import Job
from station.registers import HydrometerDesign
from station.runs.plan import Data, Task
from station.runs.procedures.comparison import ComparisonProcedure
from station.runs.procedures.hydrostatic import HydrostaticProcedure


def designs(lab: Lab) -> Mapping[str, Pick]:
    return {
        one.key: Pick(
            one.key,
            {
                "model": one.model,
                "range_kg_m3": one.range_kg_m3,
                "details": one.model_dump(mode="json", include=set(Design.model_fields)),
            },
        )
        for one in lab.registers.all(HydrometerDesign)
    }


class _DesignedBath(Bath):
    hydrometer: DesignedHydrometer


class CalibrationProcedure(HydrostaticProcedure):
    """It judges nothing, so it has no inspection to fail. A damaged hydrometer is set aside."""

    method = calibration.NAME
    bath = _DesignedBath

    def inspection(self, job: Job) -> Iterator[Task]:
        return iter(())

    def worksheet(self, job: Job) -> Data:
        return {"method": self.method} | self.measured(job) | self.confirmation(job)


class ComparisonCalibration(ComparisonProcedure):
    """It judges nothing, so it has no inspection to fail. A damaged hydrometer is set aside."""

    method = calibration_by_comparison.NAME
    hydrometer = DesignedHydrometer

    @staticmethod
    def asks_tension(operation: ByComparison) -> bool:
        """A certificate's corrections hold for one tension, whatever the procedure lets pass."""
        return True

    def inspection(self, job: Job) -> Iterator[Task]:
        return iter(())

    def zone(self, mark: float) -> Span:
        near_by = calibration_by_comparison.near_a_mark(self._scale)
        return mark - near_by, mark + near_by

    def excess(self, compared: ComparedMark) -> Message | None:
        return None

    def liquid_may_decide(self, jobs: Sequence[Job], mark: float) -> bool:
        """Every correction hangs on it."""
        return True

    def worksheet(self, job: Job) -> Data:
        head = {
            "method": self.method,
            "procedure": {"title": self.followed.title},
            **self.setup.sheet_keys(job),
        }
        return head | {"hydrometer": self.described(job)} | self.measured(job) | self.confirmation(job)
