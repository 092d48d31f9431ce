"""The subcommands of ``oxisparse``, one module each."""
