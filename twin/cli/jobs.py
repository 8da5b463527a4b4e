"""The commands, grouped by the job that they do, as `twin --help` and the manual list them."""

from typing import Any

from typer.core import TyperGroup

JOBS = {
    "Get started": ("demo", "list", "init", "check", "schema"),
    "Study a plant offline": ("steady", "simulate", "compare", "optimize", "tune", "profile", "rehearse"),
    "Work with recorded data": ("inspect", "replay", "calibrate"),
    "Go live": ("emulate", "browse", "run"),
    "Ask or tell a running twin": ("forecast", "lab", "vouch", "announce", "approve", "apply", "rearm"),
    "Use its history": ("report", "export"),
    "Look after it": ("user", "backup", "restore", "resend"),
}


class CommandsByJob(TyperGroup):
    """The `twin` command, whose help has a section for each job and cuts no sentence short."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for job, names in JOBS.items():
            with formatter.section(job):
                formatter.write_dl([(name.ljust(width), self.commands[name].help) for name in names])
