"""The bodies of the requests that carry an order."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field, StringConstraints

from twin.plant.schema.control import Mode

Name = Annotated[str, StringConstraints(max_length=200)]
Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=2000)]
Value = Annotated[
    float | Name | None, Field(description='A number in the unit shown, or text such as "2.5 mg/L"')
]
Lasting = Annotated[Name, Field(alias="for", description="A span such as 8h")]


class RequestBody(BaseModel):
    """A JSON body, in which an unknown key or a value of another type is refused."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, strict=True)


class AlarmBody(RequestBody):
    """An alarm on the list."""

    id: Name


class ShelveBody(AlarmBody):
    """An alarm to shelve, for how long, and why."""

    lasts: Lasting
    reason: Text


class ModeBody(RequestBody):
    """The mode to change to."""

    mode: Mode


class SettingBody(RequestBody):
    """A parameter or an actuator, and its new value."""

    name: Name
    value: Value


class ManualBody(RequestBody):
    """An actuator, and the value that an operator gives it."""

    name: Name
    value: Annotated[
        float | bool | Name | None,
        Field(description='A number in the unit shown, or text such as "2.5 mg/L"; for a switch, on or off'),
    ]


class PlanBody(RequestBody):
    """The decision on a plan."""

    id: int
    accept: bool


class LabBody(SettingBody):
    """A lab result for one of the model's signals."""

    at: Annotated[Name, Field(description="When it was sampled: ISO 8601, or how long ago")]
    unit: Annotated[Name, Field(description="That of a bare value, if it is not the state's")] = ""


class MaintenanceBody(RequestBody):
    """A sensor, and whether it is under maintenance."""

    name: Name
    on: bool


class VouchBody(RequestBody):
    """A sensor in doubt, whose reading is right."""

    name: Name


class AbortBody(RequestBody):
    """A batch dose whose present cycle is to get nothing more."""

    name: Name
    cycle: Annotated[int | None, Field(description="If given, the order is refused in any other cycle")] = (
        None
    )


class StopBody(RequestBody):
    """A production stop."""

    at: Annotated[
        Name | None, Field(description="ISO 8601, or a span from now; not needed to call it off")
    ] = None
    lasts: Lasting


class NoteBody(RequestBody):
    """A note for the log."""

    text: Text


class VersionBody(RequestBody):
    """The version of the plant file to apply."""

    version: Annotated[Name, Field(description="`on_disk` of the comparison that the operator has seen")]


class RollbackBody(RequestBody):
    """The version of the plant file to go back to."""

    version: Annotated[
        Name | None, Field(description="`roll_back.version` of the comparison that the operator has seen")
    ] = None
