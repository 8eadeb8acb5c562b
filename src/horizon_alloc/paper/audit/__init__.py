"""The audit. workflow/claims.yaml says what is expected; the modules here observe.

A claim's `group` names a module, and its `id` a function in it. That function takes a Context, and
returns one number, or a Finding with the cases behind the number.
"""
