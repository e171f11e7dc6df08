"""Options that choose what is read from a repository."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from config.errors import InputError
from config.rules import Convention, Rules
from faultcast.cli.options import PeriodOption, UntilOption, last_day, option
from faultcast.cli.progress import show_progress

if TYPE_CHECKING:
    from workers.pipeline.scan import Scan


@dataclass(frozen=True)
class ScopeOptions:
    ref: Annotated[str | None, option("--ref", "The branch, tag or commit. Default: HEAD.", "REF")] = None
    since: Annotated[str | None, option("--since", "Start after a tag, or on a day.", "REF|DATE")] = None
    exclude: Annotated[list[str] | None, option("--not", "Leave out what this ref has. Repeatable.", "REF")] = None
    paths: Annotated[list[str] | None, option("--path", "Only these files. Repeatable.", "GLOB")] = None
    convention: Annotated[Convention | None, option("--convention", "What a fault is. Default: paper.")] = None
    require_reference: Annotated[
        bool, option("--require-reference", "Count only changes that name an issue or request.")
    ] = False
    config: Annotated[Path | None, option("--config", "Take the counting rules from here.", "FILE")] = None
    project: Annotated[str | None, option("--project", "Whose rules, if the file has several.", "NAME")] = None
    until: UntilOption = None
    period: PeriodOption = None

    def scan(
        self, source: str, *, intervals: bool = False, origins: bool = False, flags: tuple[str, ...] = ()
    ) -> "Scan":
        """`flags` are those of the command itself that a suggested command must repeat."""
        from harvester.records import GitScope
        from workers.pipeline.scan import ScanRequest, scan

        rules = self.rules()
        request = ScanRequest(
            source=source,
            scope=GitScope(
                ref=self.ref, since=self.since, exclude=tuple(self.exclude or ()), until=last_day(self.until)
            ),
            paths=tuple(self.paths or ()),
            period=self.period,
            intervals=intervals,
            origins=origins,
            rules=rules,
            repeated_flags=(*self._rule_flags(rules), *flags),
        )
        with show_progress() as progress:
            return scan(request, progress)

    def _rule_flags(self, rules: Rules) -> tuple[str, ...]:
        """Those that give the same rules again. The default convention is named only to override a file."""
        names_convention = rules.convention is not Rules.convention or (self.convention and self.config)
        flags = ["--convention", str(rules.convention)] if names_convention else []
        flags += ["--require-reference"] if self.require_reference else []
        for flag, value in (("--config", self.config), ("--project", self.project)):
            flags += [flag, str(value)] if value else []
        return tuple(flags)

    def rules(self) -> Rules:
        rules = Rules()
        if self.config:
            from config.loading import load_rules

            rules = load_rules(self.config, self.project)
        elif self.project:
            raise InputError("--project names a project in a configuration file. Give that file with --config.")
        return replace(
            rules,
            convention=self.convention or rules.convention,
            require_reference=self.require_reference or rules.require_reference,
        )
