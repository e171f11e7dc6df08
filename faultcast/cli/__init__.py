"""The command line. Commands import their work on use, so that `--help` stays quick."""
