"""The lab's people, and what each may do."""

import re
from collections.abc import Sequence
from typing import Annotated, ClassVar

from pydantic import AfterValidator

from methods.fields import Label
from methods.inputs import Keyword, Name, Text
from methods.messages import Message, refuse
from station.registers.entries import ACCESS_LEVELS, AccessLevel, Entry

#: Numbers up to 001-001-998 were issued with no check digits.
_FIRST_CHECKED_SNILS = 1_001_999


def _to_snils(text: str) -> str:
    """Eleven digits, the last two of which check the first nine."""
    digits = re.sub(r"[\s-]", "", text)
    if digits and not re.fullmatch("[0-9]{11}", digits):
        raise refuse("", Message("must be 11 digits"))
    if digits and int(digits[:9]) >= _FIRST_CHECKED_SNILS:
        weighted = sum(int(digit) * (9 - place) for place, digit in enumerate(digits[:9]))
        if weighted % 101 % 100 != int(digits[9:]):
            raise refuse("", Message("has a mistyped digit: its check digits do not agree"))
    return digits


class Person(Entry):
    register: ClassVar[str] = "staff"
    kept_by: ClassVar[AccessLevel] = AccessLevel.ADMINISTRATOR

    last_name: Annotated[Name, Label("Surname")]
    first_name: Annotated[Name, Label("First name")]
    middle_name: Annotated[Text, Label("Patronymic")] = ""
    post: Annotated[Text, Label("Post")] = ""
    snils: Annotated[
        Text, AfterValidator(_to_snils), Label("SNILS", hint=Message("The ФСА file needs it"))
    ] = ""
    rank: Annotated[AccessLevel, Keyword, Label("Rights", choices=ACCESS_LEVELS)] = AccessLevel.OPERATOR
    approves_own: Annotated[
        bool,
        Label("May approve their own work", hint=Message("Clear it where a second person must review")),
    ] = True

    @property
    def name(self) -> str:
        return " ".join(filter(None, (self.last_name, self.first_name, self.middle_name)))

    @property
    def key(self) -> str:
        return name_key(self.name)

    @property
    def all_keys(self) -> tuple[str, ...]:
        """Work signed with an earlier name is still their own."""
        return (*self.formerly, self.key)

    def goes_by(self, name: str) -> bool:
        """Whether `name` is one that they have had, in full or as a surname with initials."""
        words = re.findall(r"[^\s.]+", name_key(name))
        given = 2 if self.middle_name else 1
        for key in self.all_keys:
            parts = key.split()
            surname, initials = parts[:-given], [part[0] for part in parts[-given:]]
            if key == name_key(name) or words in (surname + initials, initials + surname):
                return True
        return False


def find_verifier(staff: Sequence[Person], name: str) -> Person:
    """The one person with this full name, or else the one who goes by it."""
    found = [one for one in staff if one.key == name_key(name)] or [one for one in staff if one.goes_by(name)]
    if len(found) != 1:
        cause = Message("“{name}” must be exactly one person in the staff register", name=name)
        raise refuse("verifier", cause)
    return found[0]


def name_key(name: str) -> str:
    return " ".join(name.casefold().replace("ё", "е").split())


class Account(Entry):
    """A person's password, kept apart so that no form or listing of the staff ever holds it."""

    register: ClassVar[str] = "accounts"
    kept_by: ClassVar[AccessLevel] = AccessLevel.ADMINISTRATOR

    person: str
    password_hash: str

    @property
    def key(self) -> str:
        return self.person
