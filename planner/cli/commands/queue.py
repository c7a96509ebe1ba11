from typing import Annotated

from typer import Option

import planner
from planner.cli.command import command
from planner.cli.output_flags import OutputFlags
from planner.cli.settings_flags import HeadcountFlags, SettingsFlags

Volume = Annotated[
    list[str],
    Option(
        "--volume", "--calls", metavar="N", help="Contacts in the interval: 100, or premium=30,standard=70."
    ),
]
HandleTime = Annotated[
    list[str], Option(metavar="TIME", help="Mean handle time: 180, or premium=3m,standard=4m.")
]


@command(omit=("staffing", "per_interval", "hours_per_week"))
def queue(
    volume: Volume,
    aht: HandleTime,
    staff: HeadcountFlags,
    flags: SettingsFlags,
    out: OutputFlags,
    interval: Annotated[str, Option(metavar="TIME", help="The time that the volume covers.")] = "30m",
) -> None:
    """One interval, no file: servers, and each class's waits out to the far tail."""
    out.check()
    volumes, times = ",".join(volume), ",".join(aht)
    out.deliver(planner.queue(volumes, times, flags.settings(), servers=staff.servers, interval=interval))
