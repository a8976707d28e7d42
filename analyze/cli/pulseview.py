"""The commands that bring the decoders to PulseView: view and install."""

from pathlib import Path
from typing import Any

import click

from ..output.style import printable
from ..policy.verdict import Policy
from .console import emit, print_notice, wants_colour
from .options import ReadingOptions, reading_options


@click.command()
@click.argument("file")
@reading_options
def view(file: str, **options: Any) -> int:
    """Open a capture in PulseView, with the decoders attached."""
    from ..buses.files import analyse_file
    from ..commands.check import summarise
    from ..output.text import render_capture
    from ..sigrok.viewer import find_pulseview, prepared, show

    pulseview = find_pulseview()
    with (
        analyse_file(file, ReadingOptions.of(options).settings(file)) as analysis,
        prepared(analysis, file) as session,
    ):
        # These give the times to zoom in on, and the findings that need the end of the capture.
        checked = Policy().judge(summarise(file, analysis))
        emit(render_capture(checked, wants_colour(), with_timing=False))
        for notice in session.notices:
            print_notice(notice)
        show(pulseview, session)
    return 0


@click.command()
@click.option(
    "--dir",
    "folder",
    metavar="FOLDER",
    help="Install the decoders in this folder.  [default: where sigrok looks]",
)
@click.option("--dsview", is_flag=True, help="Install the decoders in DSView's folder instead.")
@click.option("--uninstall", is_flag=True, help="Remove the installed decoders.")
@click.option(
    "--zip",
    "archive",
    metavar="FILE.zip",
    help="Write the decoders to a zip file instead, for people without Python.",
)
def install(folder: str | None, dsview: bool, uninstall: bool, archive: str | None) -> int:
    """Put the decoders where PulseView and sigrok-cli find them."""
    from ..sigrok import installer

    if archive and (folder or dsview or uninstall):
        raise click.UsageError("--zip installs nothing; leave out --dir, --dsview and --uninstall")
    if folder and dsview:
        raise click.UsageError("give --dir or --dsview, not both")
    usual = installer.dsview_folder if dsview else installer.user_folder
    target = Path(folder) if folder else usual()
    if archive:
        lines = installer.write_zip(archive)
    else:
        lines = installer.uninstall(target) if uninstall else installer.install(target)
    emit(map(printable, lines))
    return 0
