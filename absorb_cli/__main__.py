from absorb_cli.common.errors import EXIT_INTERRUPTED


def main() -> None:
    # Imported here, so that Ctrl-C during start-up prints no traceback either.
    try:
        from absorb_cli.commands.main import main as run

        run()
    except KeyboardInterrupt:
        raise SystemExit(EXIT_INTERRUPTED) from None
    finally:
        # CPython takes a Ctrl-C that passed through a library's exec() as unhandled, and under
        # `python -m` ends with the signal in place of our status. Running any string clears that.
        exec("")


if __name__ == "__main__":
    main()
