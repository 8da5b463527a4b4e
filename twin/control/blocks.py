"""The control blocks of a plant file, each wired to its law in `controllers`. `LAWS` lists them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import casadi as ca

from controllers.laws import (
    BlockInputs,
    BlockMemory,
    OutputSource,
    PiTerms,
    is_earning,
    pi_step,
    smooth,
    value_step,
)
from controllers.logic import UNKNOWN, Value, every, first, known, no, some
from controllers.phases import Position, entered, skipped
from controllers.switching import Dwell, hysteresis, keep_times, position_of
from twin.control.requests import SetpointRequest
from twin.control.switch_request import SwitchRequest
from twin.control.wiring import Wiring
from twin.plant.plc_logic.switches import check_times, switch_times
from twin.plant.rows import AMOUNT
from twin.plant.schema.control import Controller

LATE_ENTRY = 3  # ticks; a phase first seen later than this counts as missed
FEWEST_FADING = 2  # ticks
AVERAGED_OVER = 1.0  # days, or Ti if that is shorter
RECENT = 0.25  # days; an integral is recent for so long, or for Ti if that is longer


@dataclass(frozen=True)
class ControllerContext:
    """One controller of the plant file, with all that its law may read."""

    name: str
    block: Controller
    inputs: BlockInputs  # the keys that all blocks share
    before: BlockMemory  # its output and source of the last tick
    setpoints: list[SetpointRequest]  # whose request is this controller's output and nothing else
    switches: list[SwitchRequest]  # likewise
    positions: dict[str, tuple[Position, Position]]  # of each SBR, now and at the last tick


def value_block(wiring: Wiring, context: ControllerContext) -> BlockMemory:
    """A formula. One that reads its own last value is a trim."""
    block = context.block
    assert block.value
    is_trim = context.name in block.value.names
    if is_trim and not block.initial:
        raise block.error("value", 'reads its own last value, so it needs an "initial" one.')
    now = value_step(wiring.value(block.value, block.unit), context.inputs, context.before, is_trim=is_trim)
    if block.smooth:
        wiring.model.require_positive(block.smooth)
        share = wiring.graph["dt"] / wiring.value(block.smooth)
        return replace(now, output=context.inputs.limit(smooth(now.output, context.before.output, share)))
    return _once_a_cycle(wiring, context, now, is_trim=is_trim) if block.at else now


def _once_a_cycle(
    wiring: Wiring, context: ControllerContext, now: BlockMemory, *, is_trim: bool
) -> BlockMemory:
    """The new output counts on entering the block's phase, and stands until the next entry."""
    block = context.block
    tick = wiring.plant.file.tick
    assert block.at
    reactor, name, phase = wiring.plant.phase(block.at, block, "at")
    own = reactor.block.phases[name]
    duration = own.ends.earliest if own.ends else own.duration
    too_short = block.error(
        "at", "this phase is shorter than the tick, and could pass unseen. Shorten the tick."
    )
    wiring.model.checks.append((lambda: wiring.model.value(duration) >= tick - 1e-12, too_short))
    position, seen = context.positions[reactor.name]
    age = wiring.from_model("clock.t") - wiring.given("plc", reactor.since_key)
    enters = entered(phase, position, seen)
    acts = every(enters, no(age > LATE_ENTRY * tick))
    missed = every(not is_trim, known(seen.phase), some(enters, skipped(phase, position, seen)))
    return BlockMemory(
        first((acts, now.output), (missed, UNKNOWN), otherwise=context.before.output),
        first((acts, now.source), (missed, OutputSource.NONE), otherwise=context.before.source),
    )


def pi_block(wiring: Wiring, context: ControllerContext) -> BlockMemory:
    """A PI law with feed-forward. It knows the limits and the active value of a set point that it drives."""
    pi = context.block.pi
    assert pi
    unit = context.block.unit
    wiring.model.require_positive(pi.Ti)
    integral = wiring.recall(f"{context.name}.integral", math.nan, AMOUNT)
    integral = first((known(integral), integral), otherwise=wiring.value(pi.integral, unit, 0))
    offset, usual = (wiring.recall(f"{context.name}.{part}", 0.0, AMOUNT) for part in ("offset", "usual"))
    before = replace(context.before, integral=integral, offset=offset, usual=usual)
    now_at = wiring.from_model("clock.t")
    earned_at = wiring.recall(f"{context.name}.earned_at", math.nan)
    inputs = context.inputs
    terms = PiTerms(
        proportional=wiring.value(pi.gain) * wiring.value(pi.deviation),
        share=wiring.graph["dt"] / wiring.value(pi.Ti),
        bias=wiring.value(pi.bias, unit, 0),
        has_bias=bool(pi.bias),
        fading=wiring.graph["dt"] / max(pi.fade, FEWEST_FADING * wiring.plant.file.tick),
        averaging=wiring.graph["dt"] / ca.fmin(wiring.value(pi.Ti), AVERAGED_OVER),
        is_recent=ca.fabs(now_at - earned_at) <= ca.fmax(wiring.value(pi.Ti), RECENT),
    )
    for request in context.setpoints:
        following = every(request.following, request.automatic)
        terms = replace(terms, active=request.standing, following=following, blocked=request.last.blocked)
        low, high = request.limits()
        inputs = replace(inputs, low=ca.fmax(inputs.low, low), high=ca.fmin(inputs.high, high))
        source = first((request.was_overruled, OutputSource.TRACKING), otherwise=before.source)
        before = replace(before, source=source)
    now = pi_step(terms, inputs, before)
    for part in ("integral", "offset", "usual"):
        wiring.keep(f"{context.name}.{part}", getattr(now, part))
    earns = is_earning(now.source, terms, inputs)
    wiring.keep(f"{context.name}.earned_at", first((earns, now_at), otherwise=earned_at))
    return now


def hysteresis_block(wiring: Wiring, context: ControllerContext) -> BlockMemory:
    """An on/off law. Where it drives a switch, it goes on from how that stands, whoever moved it."""
    keys = context.block.hysteresis
    assert keys
    check_times(wiring.model, wiring.plant, keys)

    def step(standing: Value, dwell: Dwell) -> BlockMemory:
        wanted = hysteresis(wiring.value(keys.on_when), wiring.value(keys.off_when), standing)
        kept = keep_times(wanted, dwell, switch_times(wiring.value, keys), wiring.plant.file.tick)
        return value_step(kept, context.inputs, context.before, is_trim=False)

    if context.switches:
        return step(context.switches[0].standing, context.switches[0].dwell)
    last = wiring.recall(f"{context.name}.position", math.nan)
    stood = wiring.recall(f"{context.name}.stood") + wiring.graph["dt"]
    now = step(last, Dwell(last, stood, stood))
    position = first((known(now.output), position_of(now.output)), otherwise=last)
    wiring.keep(f"{context.name}.position", position)
    wiring.keep(f"{context.name}.stood", first((position == last, stood), otherwise=0))
    return now


# By the key that chooses the law in a plant file.
LAWS: dict[str, Callable[[Wiring, ControllerContext], BlockMemory]] = {
    "value": value_block,
    "pi": pi_block,
    "hysteresis": hysteresis_block,
}
