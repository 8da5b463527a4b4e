"""The command `twin user`, which keeps the list of who may sign in."""

from enum import StrEnum
from typing import Annotated

from typer import Argument, Option

from twin.cli.options import DataDir, PlantName, Sets, open_plant
from twin.files.errors import InputError, suggest


class UserAction(StrEnum):
    """What can be done with the list of users."""

    add = "add"
    token = "token"
    remove = "remove"
    list = "list"


class RoleName(StrEnum):
    """The choices of --role."""

    viewer = "viewer"
    operator = "operator"


def command(
    action: Annotated[UserAction, Argument(help="add also sets a new password; token prints a new token.")],
    plant: PlantName,
    name: Annotated[str, Argument(metavar="[NAME]")] = "",
    role: Annotated[RoleName | None, Option(help="[default: viewer, or the role that the user has]")] = None,
    sets: Sets = None,
    data_dir: DataDir = None,
) -> None:
    """Say who may sign in. A password is asked for, or read from TWIN_PASSWORD."""
    from twin.cli.output import print_table
    from twin.plant.connections import data_folder
    from twin.web.users import User, load_users, save_users

    users = load_users(folder := data_folder(open_plant(plant, None, sets), data_dir))
    if action is UserAction.list:
        rows = [
            [key, user.role, "yes" * bool(user.password), "yes" * bool(user.tokens)]
            for key, user in users.items()
        ]
        print_table(["Name", "Role", "Password", "Token"], rows)
        return
    if not (name.strip() and name.isprintable() and len(name) <= 80):
        raise InputError("NAME: give 1 to 80 printable characters.")
    if action is UserAction.remove and name not in users:
        raise InputError(f'There is no user "{name}".{suggest(name, users)}')
    user = users.setdefault(name, User(role="viewer"))
    user.role = role.value if role else user.role
    answer = f"{name} may sign in as {user.role}."
    if action is UserAction.add:
        user.set_password(_password())
    elif action is UserAction.token:
        answer = user.new_token()
    else:
        del users[name]
        answer = f"{name} is removed."
    save_users(folder, users)
    print(answer)


def _password() -> str:
    import os
    import sys
    from getpass import getpass

    if "TWIN_PASSWORD" in os.environ:
        return os.environ["TWIN_PASSWORD"]
    if not sys.stdin.isatty():
        raise InputError("There is no terminal to ask for a password on. Set TWIN_PASSWORD.")
    if (password := getpass()) != getpass("Again: "):
        raise InputError("The two passwords differ.")
    return password
