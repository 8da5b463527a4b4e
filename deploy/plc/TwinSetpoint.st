(* One setpoint. Hand Active to the PLC's own loop, and keep its interlocks after this block. *)
FUNCTION_BLOCK TwinSetpoint
VAR_INPUT
    TwinAlive : BOOL;
    Permitted : BOOL;  (* Permit, and this loop's own permit, and not its local mode *)
    Fallback : LREAL;  (* the PLC's own value *)
    Low : LREAL;
    High : LREAL;
END_VAR
VAR_IN_OUT
    Request : LREAL;   (* tag, written by the twin *)
END_VAR
VAR_OUTPUT
    Active : LREAL;    (* tag *)
END_VAR
VAR
    WasAlive : BOOL := TRUE;
END_VAR

(* Silence clears the request only once: a twin that returns writes it before it moves its heartbeat. *)
IF NOT Permitted OR (WasAlive AND NOT TwinAlive) THEN
    Request := Fallback;
END_IF;
WasAlive := TwinAlive;

(* NaN fails every comparison. *)
IF TwinAlive AND Permitted AND ABS(Request) < 1.0E30 THEN
    Active := LIMIT(Low, Request, High);
ELSE
    Active := Fallback;
END_IF;
END_FUNCTION_BLOCK
