(* One batch dose a cycle: the twin's, or else the recipe. Keep the pump's interlocks after this block.
   Amounts are in the actuator's unit, times in minutes, and flows in that unit a minute. *)
FUNCTION_BLOCK TwinDose
VAR_INPUT
    TwinAlive : BOOL;
    Permitted : BOOL;      (* Permit, and this loop's own permit, and not its local mode *)
    CycleNumber : DINT;    (* the sequence's own, 0 or more; it must be retentive *)
    CycleMinutes : LREAL;  (* since the cycle began, or the dose's start_from phase; holds left out *)
    MayRun : BOOL;         (* the sequence runs, in one of the dose's phases *)
    RecipeAmount : LREAL;
    RecipeStart : LREAL;
    RecipeDuration : LREAL;
    Low : LREAL;
    High : LREAL;
    MaxFlow : LREAL;
    MeasuredFlow : LREAL;  (* with no meter: Flow while the pump runs, else 0 *)
    LowFlowShare : LREAL := 0.02;  (* of MaxFlow; while the pump rests, less is the meter's noise *)
    ScanSeconds : LREAL;   (* since the last call; more than 0 *)
    Amount : LREAL;        (* tag, written by the twin *)
    Start : LREAL;         (* tag, written by the twin *)
    Duration : LREAL;      (* tag, written by the twin *)
END_VAR
VAR_IN_OUT
    Cycle : DINT;          (* tag, written by the twin, last *)
    AbortCycle : DINT;     (* optional tag, written by the twin: the cycle whose dosing is to end *)
END_VAR
VAR_OUTPUT
    Flow : LREAL;          (* for the pump *)
END_VAR
(* What is retained keeps a restart in mid-cycle from dosing twice. *)
VAR_OUTPUT RETAIN
    Ack : DINT := -1;      (* tag *)
    Delivered : LREAL;     (* tag *)
END_VAR
VAR RETAIN
    Counting : DINT := -1;
    Pumped : LREAL;
    Pumping : BOOL;
    Done : BOOL;
END_VAR
VAR
    WasAlive : BOOL := TRUE;
    Owned : BOOL;
    PlanAmount : LREAL;
    PlanStart : LREAL;
    PlanDuration : LREAL;
END_VAR

Pumped := Pumped + Flow * ScanSeconds / 60.0;
IF MeasuredFlow > LowFlowShare * MaxFlow OR (Flow > 0.0 AND MeasuredFlow > 0.0) THEN
    Delivered := Delivered + MeasuredFlow * ScanSeconds / 60.0;
END_IF;

IF Counting <> CycleNumber THEN
    Counting := CycleNumber;
    Owned := FALSE;
    Pumping := FALSE;
    Done := FALSE;
    Pumped := 0.0;
    Delivered := 0.0;
END_IF;

(* Silence clears the request only once: a twin that returns writes it before it moves its heartbeat. *)
IF NOT Permitted OR (WasAlive AND NOT TwinAlive) THEN
    Cycle := -1;
    AbortCycle := -1;
    Owned := FALSE;
END_IF;
WasAlive := TwinAlive;

(* An aborted cycle counts as acknowledged and done, so neither a plan nor the recipe starts the pump again. *)
IF TwinAlive AND Permitted AND AbortCycle = CycleNumber THEN
    Ack := CycleNumber;
    Pumping := FALSE;
    Done := TRUE;
END_IF;

(* NaN fails every comparison. *)
IF TwinAlive AND Permitted AND Cycle = CycleNumber AND Ack <> CycleNumber AND Pumped <= 0.0
    AND ABS(Amount) < 1.0E30 AND ABS(Start) < 1.0E30 AND ABS(Duration) < 1.0E30 THEN
    PlanAmount := LIMIT(Low, Amount, High);
    PlanStart := Start;
    PlanDuration := Duration;
    Ack := CycleNumber;
    Owned := TRUE;
    Pumping := FALSE;
    Done := FALSE;
END_IF;

IF NOT Owned THEN
    PlanAmount := RecipeAmount;
    PlanStart := RecipeStart;
    PlanDuration := RecipeDuration;
END_IF;

IF MayRun AND NOT Done AND CycleMinutes >= PlanStart THEN
    Pumping := TRUE;
END_IF;
IF MayRun AND Pumping AND Pumped >= PlanAmount * 0.999999 THEN
    Pumping := FALSE;
    Done := TRUE;
END_IF;

Flow := 0.0;
IF MayRun AND Pumping THEN
    Flow := MIN(PlanAmount / MAX(PlanDuration, 1.0E-6), MaxFlow);
    Flow := MIN(Flow, (PlanAmount - Pumped) * 60.0 / ScanSeconds);
END_IF;
END_FUNCTION_BLOCK
