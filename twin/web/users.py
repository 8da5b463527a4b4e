"""The users who may sign in. The data folder holds passwords as scrypt hashes and tokens as SHA-256."""

import hashlib
import hmac
import secrets
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from twin.files.atomic_write import write_whole
from twin.files.errors import InputError

Role = Literal["viewer", "operator"]
NAME = "users.json"
SHORTEST_PASSWORD = 10


class User(BaseModel):
    """A user's role, and the hashes of their password and tokens."""

    role: Role
    salt: str = ""
    password: str = ""  # its hash; empty for one who has only tokens
    tokens: list[str] = []

    def has_password(self, password: str) -> bool:
        return hmac.compare_digest(_scrypt(password, self.salt), self.password)

    def set_password(self, password: str) -> None:
        if len(password) < SHORTEST_PASSWORD:
            raise InputError(f"A password needs at least {SHORTEST_PASSWORD} characters.")
        self.salt = secrets.token_hex(16)
        self.password = _scrypt(password, self.salt)

    def new_token(self) -> str:
        """It is shown this once, and replaces the user's earlier one."""
        token = secrets.token_urlsafe(32)
        self.tokens = [digest(token)]
        return token


class UserFile(BaseModel):
    """The users by name, as they are stored."""

    format: Literal[1] = 1
    users: dict[str, User] = {}


def digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def _scrypt(password: str, salt: str) -> str:
    return hashlib.scrypt(
        password.encode(errors="replace"), salt=salt.encode(), n=2**15, r=8, p=1, maxmem=2**26
    ).hex()


def load_users(folder: Path) -> dict[str, User]:
    try:
        return UserFile.model_validate_json((folder / NAME).read_bytes()).users
    except FileNotFoundError:
        return {}
    except ValueError:
        raise InputError(
            f"{folder / NAME}: is damaged, or from a newer release. Restore it, or remove it."
        ) from None


def save_users(folder: Path, users: dict[str, User]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    write_whole(folder / NAME, UserFile(users=users).model_dump_json(indent=1), private=True)
