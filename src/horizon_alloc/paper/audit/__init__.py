"""The audit. workflow/claims.yaml says what is expected; the modules here observe.

    claims/    observers of what the paper asserts
    checks/    observers of our own claims
    oracles/   second implementations and test instances
    drawn/     how a saved figure is compared with its table

A claim's `group` names a module of claims/ or checks/, and its `id` a function in it. That function
takes a Context, and returns one number, or a Finding with the cases behind the number.
"""
