"""Keys that have two names: one in the scale's unit, and the one in kg/m³ that it had first.

A worksheet keeps each as it was typed. The field `nominal_` holds the key `nominal`, which leaves that name
for the property that gives the value under either.
"""

import difflib
import functools
from collections.abc import Mapping
from typing import Any

from pydantic import ConfigDict, SerializerFunctionWrapHandler, model_serializer, model_validator

from methods.fields import describe, key_of
from methods.inputs import Model, brief, fold_keys, unknown_key
from methods.messages import MISSING, Message, refuse

IN_KG_M3 = "_kg_m3"


@functools.cache
def _former_keys(model: type[Model]) -> Mapping[str, str]:
    return {spec.label.now: spec.key for spec in describe(model) if spec.label.now}


class TwoNames(Model):
    model_config = ConfigDict(alias_generator=key_of)

    @model_validator(mode="before")
    @classmethod
    def _each_is_given_once(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        keys, pairs = fold_keys(data), _former_keys(cls)
        for key, former in pairs.items():
            if keys.get(key) is not None and keys.get(former) is not None:
                raise refuse(former, Message("is given twice: leave out either this or “{key}”", key=key))
        known = [*map(key_of, cls.model_fields)]
        for key in (brief(key) for key in keys if key not in known):
            if difflib.get_close_matches(key, [*pairs, *pairs.values()], cutoff=0.8):
                raise refuse(key, unknown_key(key, known))
        return keys

    @model_serializer(mode="wrap")
    def _by_its_keys(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {key_of(name): value for name, value in dump(self).items()}

    def typed_as(self, key: str) -> str:
        """The name that the worksheet has for this key, for a refusal."""
        former = _former_keys(type(self))[key]
        return key if getattr(self, former) is None else former

    @property
    def in_kg_m3(self) -> list[str]:
        """The keys that are given by a name that says kg/m³."""
        formers = _former_keys(type(self)).values()
        return [key for key in formers if key.endswith(IN_KG_M3) and getattr(self, key) is not None]

    def require(self, *keys: str) -> None:
        for key in keys:
            former = _former_keys(type(self))[key]
            if getattr(self, f"{key}_") is None and getattr(self, former) is None:
                raise refuse(former if self.in_kg_m3 else key, MISSING)

    def check_unit(self, unit: Message, prefix: str = "") -> None:
        """For a scale that is not in density."""
        for key in self.in_kg_m3:
            cause = Message(
                "is in kg/m³, and this scale is in {unit}: use “{key}”",
                unit=unit,
                key=key.removesuffix(IN_KG_M3),
            )
            raise refuse(prefix + key, cause)
