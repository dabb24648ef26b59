from absorb_cli.errors import EXIT_INTERRUPTED


def main() -> None:
    # Imported here, so that Ctrl-C during start-up prints no traceback either.
    try:
        from absorb_cli.commands.main import main as run

        run()
    except KeyboardInterrupt:
        raise SystemExit(EXIT_INTERRUPTED) from None


if __name__ == "__main__":
    main()
