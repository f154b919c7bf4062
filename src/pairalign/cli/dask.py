"""`--scheduler`, which the commands that run many pairs share."""

import click


def _silence_dask(ctx: click.Context, param: click.Parameter, address: str | None) -> str | None:
    """Dask logs tracebacks of the very failures that the command reports in a line."""
    if address is not None:
        import logging

        logging.disable()
        ctx.call_on_close(lambda: logging.disable(logging.NOTSET))
    return address


scheduler_option = click.option(
    "--scheduler",
    metavar="ADDRESS",
    callback=_silence_dask,
    help="Run on the Dask cluster at this address, such as tcp://HOST:8786.",
)
"""The command passes the address on to its job as `client=`."""
