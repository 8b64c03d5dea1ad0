from sim51.cli import options


def command(
    files: options.Files,
    dialect: options.Dialect = None,
    include_dirs: options.IncludeDirs = None,
    defines: options.Defines = None,
) -> None:
    """Print a program's bytes as source that assembles to the same bytes."""
    sources = options.setup_from(locals()).sources
    import asm

    print(asm.disassemble(sources.build().image), end="")
