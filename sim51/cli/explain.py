from typing import Annotated

import typer


def command(
    code: Annotated[str | None, typer.Argument(metavar="[CODE]", help="Such as lcd-rw-high.")] = None,
) -> None:
    """Explain an error or warning, with a wrong and a right example. With no code, list them."""
    from sim51.ui.explaining import print_codes, print_explanation

    if code:
        print_explanation(code)
    else:
        print_codes()
