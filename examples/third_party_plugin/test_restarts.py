"""The plugin's own tests: run `pytest` here once it is installed."""

import jss_deap as jd


def test_the_mutation_conforms():
    jd.check_plugin("mutate", "scramble")


def test_the_method_conforms():
    jd.check_plugin("method", "restarts")
