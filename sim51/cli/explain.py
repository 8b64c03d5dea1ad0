import click


@click.command("explain")
@click.argument("code", required=False)
def command(code: str | None) -> None:
    """Explain an error or warning, with a wrong and a right example. With no code, list them."""
    from sim51.ui.explaining import print_codes, print_explanation

    if code:
        print_explanation(code)
    else:
        print_codes()
