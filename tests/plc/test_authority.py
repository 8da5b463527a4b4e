"""When the twin may write."""

import math

from tests.plc.sbr_frames import SBR, frame
from twin import load_plant
from twin.plc.authority import Authority
from twin.plc.handshake import Arming, PlcHeartbeat
from twin.plc.tags import HEARTBEAT, PERMIT


def test_writing_needs_the_mode_the_permit_and_a_moving_heartbeat():
    def allowed(mode="control", beats=(1, 2), overrides=None, **values):
        plc_heartbeat = PlcHeartbeat(300)
        for wall, beat in enumerate(beats):
            plc_heartbeat.see(last := frame(wall / 3600, wall=wall, **{HEARTBEAT: beat}, **values))
        return Authority(load_plant(SBR, overrides=overrides), mode, Arming()).review(last, plc_heartbeat)

    assert allowed() == allowed(beats=(32767, -32768)) == ["ethanol"]
    assert allowed("advise") == allowed("monitor") == []
    assert allowed(**{PERMIT: 0}) == allowed(**{PERMIT: math.nan}) == allowed(**{"ethanol.permit": 0}) == []
    assert allowed(beats=(1,)) == allowed(beats=(1, *[2] * 9)) == allowed(beats=(1, math.nan)) == []
    assert allowed(overrides={"actuators.ethanol.mode": "advise"}) == []
