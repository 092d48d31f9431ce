"""The scripts that the workflow's rules run.

Each script has one function with the same name. The function's arguments are matched by name to the
rule's inputs, outputs, params and wildcards. Many of them read the *roster*, which is the file that
lists each study with its status and its fold.
"""
