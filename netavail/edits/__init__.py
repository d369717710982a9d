"""The edits that can be made to a study, and what they cost.

`improve`, `capacity`, `diversity` and the app all change a study through `draft.edited`, so one
change gives one study and one cost, whoever makes it. An edit's own price is for what it installs
or builds. The capacity that follows from it is found by routing the study, in `costs.py`.
"""
