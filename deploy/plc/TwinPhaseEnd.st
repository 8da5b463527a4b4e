(* The end of one phase of an SBR, on a condition. Leave the phase when Done is true.
   Times are in minutes. A threshold that the twin requests comes from a TwinSetpoint. *)
FUNCTION_BLOCK TwinPhaseEnd
VAR_INPUT
    Running : BOOL;          (* the sequence is in this phase, and not on hold *)
    InPhase : BOOL;          (* the sequence is in this phase, on hold or not *)
    PhaseMinutes : LREAL;    (* since the phase began, holds left out *)
    Met : BOOL;              (* the condition, as in Ammonium < Threshold.Active *)
    ReadingsGood : BOOL;     (* no sensor in the condition reports a fault or is being cleaned *)
    Permitted : BOOL;        (* Permit *)
    Earliest : LREAL;
    Fixed : LREAL;           (* the phase's duration in the plant file *)
    Latest : LREAL;
    HeldFor : LREAL;
END_VAR
VAR_IN_OUT
    Doubt : BOOL;            (* optional tag, written by the twin *)
END_VAR
VAR_OUTPUT
    Done : BOOL;
    OnFixedTime : BOOL;      (* for the panel *)
END_VAR
VAR
    WasMet : BOOL;
    MetSince : LREAL;
    EndsAt : LREAL;
END_VAR

(* A doubt outlasts the twin's silence, since a twin that stops has not mended the probe. *)
IF NOT Permitted THEN
    Doubt := FALSE;
END_IF;
OnFixedTime := Doubt OR NOT ReadingsGood;

IF NOT InPhase THEN
    WasMet := FALSE;
ELSIF Running THEN
    IF Met AND NOT WasMet THEN
        MetSince := PhaseMinutes;
    END_IF;
    WasMet := Met AND NOT OnFixedTime;
END_IF;

IF OnFixedTime THEN
    EndsAt := Fixed;
ELSIF WasMet AND PhaseMinutes - MetSince >= HeldFor THEN
    EndsAt := Earliest;
ELSE
    EndsAt := Latest;
END_IF;
Done := Running AND PhaseMinutes >= EndsAt;
END_FUNCTION_BLOCK
