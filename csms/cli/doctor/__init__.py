"""`csms doctor`."""

from dataclasses import asdict

from chassis.cli import ConfigOption, JsonOption, print_table, progress
from chassis.errors import UserError


def doctor(config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """Check the settings, storage, ports, certificates and partners. The server may be running or not."""
    from csms.settings import load_settings

    settings = load_settings(config)
    from csms.cli.doctor.checks import Result, examine

    findings = []
    with progress("Checking") as (bar, task):
        for finding in examine(settings):
            findings.append(finding)
            bar.update(task, description=f"Checked {finding.check}")
    print_table(map(asdict, findings), ["result", "check", "detail"], as_json=as_json)
    if failed := [finding.check for finding in findings if finding.result is Result.FAILED]:
        raise UserError(f"failed: {', '.join(dict.fromkeys(failed))}")
