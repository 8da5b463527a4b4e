(* One on/off actuator: the twin's request within the least and most times, or else the timer.
   Hand Active to the motor, and keep its interlocks and its hand switch after this block. *)
FUNCTION_BLOCK TwinSwitch
VAR_INPUT
    TwinAlive : BOOL;
    Permitted : BOOL;         (* Permit, and this loop's own permit, and not its local mode *)
    TimerOnMinutes : LREAL;   (* the PLC's own timer *)
    TimerOffMinutes : LREAL;
    LeastOnMinutes : LREAL;   (* more than 0 *)
    LeastOffMinutes : LREAL;  (* more than 0 *)
    MostOnMinutes : LREAL := 1.0E30;
    MostOffMinutes : LREAL := 1.0E30;
    ScanSeconds : LREAL;      (* since the last call *)
END_VAR
VAR_IN_OUT
    Request : BOOL;           (* tag, written by the twin *)
END_VAR
(* What is retained keeps a restart from cutting a least time short. *)
VAR_OUTPUT RETAIN
    Active : BOOL := TRUE;    (* tag *)
END_VAR
VAR RETAIN
    StoodSeconds : LREAL;
END_VAR
VAR
    Started : BOOL;
    WasAlive : BOOL := TRUE;
    Least : LREAL;
    Most : LREAL;
    Lasts : LREAL;
END_VAR

IF Started THEN
    StoodSeconds := StoodSeconds + ScanSeconds;
END_IF;
Started := TRUE;

(* Silence clears the request only once: a twin that returns writes it before it moves its heartbeat. *)
IF NOT Permitted OR (WasAlive AND NOT TwinAlive) THEN
    Request := Active;
END_IF;
WasAlive := TwinAlive;

IF Active THEN
    Least := LeastOnMinutes;
    Most := MostOnMinutes;
    Lasts := TimerOnMinutes;
ELSE
    Least := LeastOffMinutes;
    Most := MostOffMinutes;
    Lasts := TimerOffMinutes;
END_IF;

IF TwinAlive AND Permitted AND Request = Active THEN
    Lasts := Most;
ELSIF TwinAlive AND Permitted THEN
    Lasts := Least;
END_IF;

(* The times bind the timer too, and the least comes first. *)
IF StoodSeconds >= 60.0 * MAX(Least, MIN(Lasts, Most)) THEN
    Active := NOT Active;
    StoodSeconds := 0.0;
    (* Or the old request would undo the timer's move when the twin returns. *)
    IF NOT (TwinAlive AND Permitted) THEN
        Request := Active;
    END_IF;
END_IF;
END_FUNCTION_BLOCK
