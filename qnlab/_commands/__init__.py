"""One module for each subcommand of `qnlab`, loaded only when it is run."""
