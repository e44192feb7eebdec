"""The guided calibration of any hydrometer: the steps of clause 9.1, on the lab's own scale."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from methods.hydrometers import calibration
from methods.hydrometers.hydrostatic import Bath
from station.intake import Job
from station.procedures.hydrostatic import HydrostaticProcedure
from station.procedures.plan import Data, Task
from station.registers import HydrometerDesign
from station.works import Pick

if TYPE_CHECKING:
    from station.lab import Lab


def designs(lab: "Lab") -> Mapping[str, Pick]:
    return {
        one.key: Pick(
            one.key,
            {
                "model": one.model,
                "range_kg_m3": one.range_kg_m3,
                "details": one.model_dump(mode="json", include=set(calibration.Design.model_fields)),
            },
        )
        for one in lab.registers.all(HydrometerDesign)
    }


class _DesignedBath(Bath):
    hydrometer: calibration.DesignedHydrometer


class CalibrationProcedure(HydrostaticProcedure):
    """It judges nothing, so it has no inspection to fail. A damaged hydrometer is set aside."""

    method = calibration.NAME
    bath = _DesignedBath

    def inspection(self, job: Job) -> Iterator[Task]:
        return iter(())

    def worksheet(self, job: Job) -> Data:
        measured = self.measured(job)
        measured["surface_tension"] |= {"service_origin": job.model, "service_estimated": False}
        return {"method": self.method} | measured

    def described(self, job: Job) -> Data:
        return {**job.details, "serial": job.serial}

    def service_tension(self, job: Job, mark: float) -> float:
        return float(job.details["tension_mn_m"])
