"""`python -m jss_deap` is the `jss-deap` command."""

from jss_deap.cli.app import main

if __name__ == "__main__":
    main()
