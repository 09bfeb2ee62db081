"""What the research notebooks draw and word, kept out of their maths."""

from paper.campaigns import draw_costs_and_risks, draw_path, draw_stopping
from paper.contests import colours_of, draw_contest, draw_paired
from paper.flowcharts import planning_flowchart, validation_flowchart
from paper.lab import made_up_results
from paper.tables import inputs, table

__all__ = [
    "colours_of",
    "draw_contest",
    "draw_costs_and_risks",
    "draw_paired",
    "draw_path",
    "draw_stopping",
    "inputs",
    "made_up_results",
    "planning_flowchart",
    "table",
    "validation_flowchart",
]
