"""Running a user's policy so that it scores what it would in a loop written by hand.

reach.py     what an object holds, and what its code can get at
chance.py    random generators
copies.py    a copy whose closures and views follow it
leaks.py     state that outlives a run
hooks.py     methods that would never be called
runs.py      a new rule for each run of `simulate` or a backtest
"""
