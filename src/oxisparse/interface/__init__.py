"""The Python interface. It takes the same steps as the workflow, in one process."""
