(* The handshake. Call one instance on every scan, before the setpoints and doses. *)
FUNCTION_BLOCK TwinLink
VAR_INPUT
    TwinHeartbeat : DINT;     (* tag, written by the twin *)
    WatchdogSeconds : LREAL;  (* as opcua.watchdog in the plant file *)
    ScanSeconds : LREAL;      (* since the last call *)
END_VAR
VAR_OUTPUT
    Heartbeat : DINT;         (* tag *)
    TwinAlive : BOOL;
END_VAR
VAR
    Started : BOOL;
    LastBeat : DINT;
    SilentSeconds : LREAL;
END_VAR

Heartbeat := (Heartbeat + 1) MOD 30000;

(* A number that outlived the PLC's restart is no sign of life. *)
IF NOT Started THEN
    Started := TRUE;
    LastBeat := TwinHeartbeat;
END_IF;

IF TwinHeartbeat <> LastBeat THEN
    LastBeat := TwinHeartbeat;
    SilentSeconds := 0.0;
    TwinAlive := TRUE;
ELSIF TwinAlive THEN
    SilentSeconds := SilentSeconds + ScanSeconds;
    TwinAlive := SilentSeconds <= WatchdogSeconds;
END_IF;
END_FUNCTION_BLOCK
