"""Who is working, and whether they may. Until someone has a password, anyone may do anything."""

from collections.abc import Callable

from sqlalchemy import Connection

from methods.inputs import not_one_of
from methods.messages import InputError, Message, Problem, refuse
from station.registers.entries import ACCESS_LEVELS, AccessLevel
from station.registers.staff import Account, Person, name_key
from station.store.database import Database
from station.store.queries import in_force

MIN_PASSWORD, MAX_PASSWORD = 8, 256


class SignInNeeded(InputError):
    def __init__(self) -> None:
        super().__init__(
            Problem("", Message("This lab has passwords: sign in first (in a terminal, with --user NAME)"))
        )


class Access:
    def __init__(self, database: Database, anonymous: Callable[[], str]) -> None:
        """`anonymous` names the author in a lab with no passwords."""
        self._database = database
        self._anonymous = anonymous
        #: As they were on signing in. Rights are read anew at each write.
        self.user: Person | None = None

    def people(self) -> list[Person]:
        """Those who can sign in. With nobody here, the lab needs no signing in."""
        with self._database.reading() as connection:
            return [person for person, _ in accounts(connection).values()]

    def sign_in(self, name: str, password: str) -> Person:
        """`name` is the full name, or a surname that only one account has."""
        from argon2 import PasswordHasher
        from argon2.exceptions import InvalidHashError, VerificationError

        with self._database.reading() as connection:
            known = accounts(connection)
        if not known:
            raise refuse("user", Message("nobody has a password in this lab, so open it without a user"))
        person, account = known[find_person([person for person, _ in known.values()], name).key]
        try:
            PasswordHasher().verify(account.password_hash, _encoded(password))
        except (VerificationError, InvalidHashError):
            raise refuse("password", Message("is wrong")) from None
        self.user = person
        return person

    def sign_out(self) -> None:
        self.user = None

    def require(self, rank: AccessLevel) -> str:
        """The name of the person who is working, if they have these rights."""
        with self._database.reading() as connection:
            return self.name_of(self.check(connection, rank))

    def name_of(self, person: Person | None) -> str:
        return person.name if person else self._anonymous()

    def check(self, connection: Connection, rank: AccessLevel) -> Person | None:
        """The person who is working, as the register has them now; None in a lab with no passwords."""
        if not (known := accounts(connection)):
            return None
        if self.user is None or self.user.key not in known:
            raise SignInNeeded
        person = known[self.user.key][0]
        if not person.rank.covers(rank):
            cause = Message(
                "{name} has the rights “{has}”; this needs “{needs}”",
                name=person.name,
                has=ACCESS_LEVELS[person.rank],
                needs=ACCESS_LEVELS[rank],
            )
            raise refuse("", cause)
        return person


def accounts(connection: Connection) -> dict[str, tuple[Person, Account]]:
    passwords = in_force(connection, Account)
    staff = in_force(connection, Person) if passwords else {}
    return {key: (person, passwords[key]) for key, person in staff.items() if key in passwords}


def find_person(people: list[Person], name: str) -> Person:
    wanted = name_key(name)
    found = [one for one in people if one.key == wanted]
    found = found or [one for one in people if name_key(one.last_name) == wanted]
    if len(found) != 1:
        raise not_one_of("user", name, (one.name for one in found or people))
    return found[0]


def hash_password(password: str) -> str:
    from argon2 import PasswordHasher

    if not MIN_PASSWORD <= len(password) <= MAX_PASSWORD:
        cause = Message("must have {low} to {high} characters", low=MIN_PASSWORD, high=MAX_PASSWORD)
        raise refuse("password", cause)
    return PasswordHasher().hash(_encoded(password))


def _encoded(password: str) -> bytes:
    return password.encode("utf-8", "backslashreplace")
