"""The `reliabkit` command. Each command imports what it needs only when it runs."""

import atexit
import gc
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated

import typer

import reliabkit as rk
from reliabkit.cli import analyses, campaigns, documents, plans
from reliabkit.cli.job import prepare_console, show_warning
from reliabkit.common.errors import InputError

BAD_INPUT = 2

app = typer.Typer(
    help="Reliability demonstration: which components to test, how much, and at what risk.",
    epilog="New here? Run `reliabkit init`, then `reliabkit campaign study.toml --rule table`.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in (
    documents.init,
    campaigns.campaign,
    campaigns.decide,
    analyses.assess,
    analyses.importance,
    analyses.cutsets,
    plans.plan,
    plans.validate,
    plans.update,
    campaigns.sensitivity,
    documents.report,
):
    app.command()(_command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"reliabkit {rk.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command, and exit: with 0 for any computed answer, and with 2 for bad input."""
    if arguments is None:
        # The process is ours. Collecting amid the imports, and at exit, would slow a short command.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
        # Idle OpenBLAS threads would spin for a tenth of a second each before they sleep.
        os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")
    prepare_console()
    with warnings.catch_warnings():
        warnings.showwarning = show_warning
        try:
            try:
                app(arguments, prog_name="reliabkit")
            finally:
                if sys.stdout:
                    sys.stdout.flush()
        except OSError as error:
            # Files have their own messages, so this is most often a full standard output.
            if not isinstance(error, BrokenPipeError):
                print(f"Error: {error.filename or 'output'}: {error.strerror}", file=sys.stderr)
            # Or Python would try again as it exits, and print the same failure.
            sys.stdout = None
            sys.exit(BAD_INPUT)
        except InputError as error:
            print(f"Error: {error}", file=sys.stderr)
            sys.exit(BAD_INPUT)
        except MemoryError:
            print("Error: this needs more memory than the machine allows", file=sys.stderr)
            sys.exit(BAD_INPUT)
