"""Vaisala PTB330 barometer. It speaks as the PTU300 does, and gives only pressure."""

from instruments.drivers.vaisala_ptu300 import VaisalaPtu300


class VaisalaPtb330(VaisalaPtu300):
    quantities = ("pressure_hpa",)
    _last_module = 4
