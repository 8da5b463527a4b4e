"""The stored list of users."""

import shutil
from pathlib import Path

from twin.web.users import digest, load_users

STORED = Path(__file__).parents[1] / "live" / "stored"


def test_users_of_format_1_keep_their_passwords_and_tokens(tmp_path):
    shutil.copy(STORED / "users-1.json", tmp_path / "users.json")
    user = load_users(tmp_path)["shift"]
    assert (user.role, user.tokens) == ("operator", [digest("token-for-this-test")])
    assert user.has_password("only-for-this-test")
