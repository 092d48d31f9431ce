"""Makes the pages and files that ``oxisparse screen`` writes for a person's nights."""
