"""What the research notebooks draw and word, kept out of their maths."""

from paper.contests import colours_of, draw_contest, draw_paired
from paper.flowcharts import planning_flowchart, validation_flowchart
from paper.tables import inputs, table

__all__ = [
    "colours_of",
    "draw_contest",
    "draw_paired",
    "inputs",
    "planning_flowchart",
    "table",
    "validation_flowchart",
]
