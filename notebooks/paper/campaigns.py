"""Figures and tables of campaigns. The French is model-written."""

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.axes import Axes

import reliabkit as rk
from reliabkit.plot.style import BLUE, FAINT, GREY, INK, ORANGE, RED, words


def draw_stopping(campaign: rk.Campaign) -> tuple[Axes, pd.DataFrame]:
    """The share of campaigns with each outcome after each stage, and its numbers."""
    so_far = 100 * campaign.schedule()[["accept", "reject"]].cumsum()
    so_far.insert(1, "continue", (100 - so_far.sum(axis=1)).round(6).clip(lower=0))
    so_far.columns = words("accepted,still testing,rejected", "accepté,en essai,refusé").split(",")
    style = {"color": [BLUE, FAINT, RED], "width": 0.7, "figsize": (6.4, 1.4 + 0.45 * len(so_far))}
    ax = so_far.plot.barh(stacked=True, xlim=(0, 100), **style)
    for bars, ink in zip(ax.containers, ("white", INK, "white"), strict=True):
        shares = [f"{share:.0f}%" if share >= 6 else "" for share in bars.datavalues]
        ax.bar_label(bars, shares, label_type="center", color=ink)
    ax.invert_yaxis()
    ax.set_ylabel(words("After stage", "Après l'étape"))
    ax.set_xlabel(words("Campaigns so far (%)", "Campagnes, en cumul (%)"))
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return ax, so_far


def draw_path(campaign: rk.Campaign, step: rk.Step) -> Axes:
    """The path of the estimate through the table, titled with its verdict."""
    ax = rk.plot.boundaries(campaign, step)
    verdict = {
        "accept": words("Accepted after stage {}", "Accepté après l'étape {}"),
        "reject": words("Rejected after stage {}", "Refusé après l'étape {}"),
        "continue": words("Stage {} is still to run", "L'étape {} reste à faire"),
    }
    ax.set_title(verdict[step.decision].format(step.stage))
    return ax


def draw_costs_and_risks(table: pd.DataFrame, need: rk.Requirement) -> plt.Figure:
    """A bar for each row's `cost` and risks. A risk over its limit is orange."""
    figure, panels = plt.subplots(1, 3, figsize=(7.2, 2.6), sharey=True, layout="constrained")
    panels[0].barh(table.index, table["cost"], color=GREY)
    panels[0].set_xlabel(words("Expected cost", "Coût moyen"))
    panels[0].locator_params(axis="x", nbins=3)
    panels[0].invert_yaxis()
    risks = {
        "consumer_risk": words("Consumer's risk (%)", "Risque client (%)"),
        "producer_risk": words("Producer's risk (%)", "Risque fournisseur (%)"),
    }
    for ax, (column, label) in zip(panels[1:], risks.items(), strict=True):
        limit, risk = getattr(need, column), table[column].fillna(0)
        ax.barh(table.index, 100 * risk, color=[ORANGE if x > limit else BLUE for x in risk])
        ax.axvline(100 * limit, color=INK, linestyle="--", linewidth=1)
        ax.set_xlabel(label)
    return figure
