"""Judging what a notebook has drawn and said. checks/drawings.py says what each should show.

    wording    reads the words and numbers of a label, a tick or a sentence
    wanted     the terms in which a check describes a figure
    panels     compares a saved picture with that description
    ticks      checks an axis's ticks against their places
    rows       does as `panels` for the replay, which has a row of dots for each policy
    sentences  the true form of each notebook's sentences and printed lines that hold a number

Nothing here is shared with a notebook.
"""
