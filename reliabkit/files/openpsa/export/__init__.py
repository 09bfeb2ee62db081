"""From a study to Open-PSA text."""
