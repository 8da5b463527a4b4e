"""The shape of a forecast, for /openapi.json. A forecast is large, and is sent without passing through it."""

from pydantic import BaseModel, Field

from twin.live.state import LimitRisk
from twin.runs.results.captions import Caption


class ForecastQuantiles(BaseModel):
    """The values below which 5, 50 and 95 % of the members lie."""

    p05: float
    p50: float
    p95: float


class ForecastDifference(ForecastQuantiles):
    """A KPI of the what-if less that of the baseline, member by member."""

    mean: float


class ForecastBand(BaseModel):
    """One signal's mean and quantiles over the members, at each of `times`."""

    mean: list[float | None]
    p05: list[float | None]
    p50: list[float | None]
    p95: list[float | None]


class ForecastCourse(BaseModel):
    """One course that the plant may take. A signal or KPI that has no value is left out."""

    final: dict[str, float] = Field(description="Each signal at the end, as the mean over the members")
    mean: dict[str, float] = Field(description="Each signal's mean over time and members")
    kpis: dict[str, float] = Field(description="The mean over the members")
    totals: dict[str, float] = Field(description="Of each KPI that adds up, its sum over the horizon")
    total_quantiles: dict[str, ForecastQuantiles]
    quantiles: dict[str, ForecastQuantiles] = Field(description="Of each signal at the end")
    kpi_quantiles: dict[str, ForecastQuantiles]
    limits: dict[str, LimitRisk]
    failed: int = Field(description="Members that could not be solved, and are left out")
    bands: dict[str, ForecastBand] = Field(description="By signal")


class ForecastAnswer(ForecastCourse):
    """A forecast from the twin's present state."""

    plant: str
    time: str = Field(description="Its start, in ISO 8601 on the plant's clock")
    members: int
    times: list[str] = Field(description="Of the points of the bands")
    after_s: list[int] = Field(description="The same, in seconds from the start")
    units: dict[str, str] = Field(description="By signal")
    kpi_units: dict[str, str]
    highlights: dict[str, str] = Field(
        description="The signals worth a chart, each with its kind: sensor, actuator, loop or signal"
    )
    notes: list[str] = Field(description="Sentences to show with the answer")
    corrected: list[str] = Field(
        description="Sensors whose forecast, and that of what they measure, has the learned correction"
    )


class ForecastCaptions(BaseModel):
    """The labels of an answer's names, and the units in which the plant file gives its numbers."""

    plant: str
    signals: dict[str, Caption] = Field(description="Of the highlights and the bands")
    kpis: dict[str, Caption]
    periods: dict[str, str] = Field(description="By KPI: cycle, day or run")
    limits: dict[str, str]
    phases: dict[str, str] = Field(description="Of an SBR")
    interest: dict[str, str] = Field(
        description="Why a signal may deserve a panel, such as judged or measured"
    )


class ToldChange(BaseModel):
    """One change, in words and on the plant's clock."""

    text: str
    begins: str = Field(alias="from")
    until: str | None


class WhatIfAnswer(ForecastAnswer):
    """A forecast under the changes that were asked for, beside one without them."""

    baseline: ForecastCourse = Field(description="If the plant carries on as now")
    difference: dict[str, ForecastDifference] = Field(description="By KPI")
    total_difference: dict[str, ForecastDifference] = Field(description="By KPI that adds up")
    captions: ForecastCaptions
    changes: list[ToldChange]
    summary: str = Field(description="The answer in a sentence or two")
    id: str = Field(description="By which /api/v1/what-if gives this answer again")
