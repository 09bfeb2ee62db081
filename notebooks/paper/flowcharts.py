"""Figures 3.1 and 3.2 of the thesis, drawn from the numbered steps of its section 3.3."""

from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np
import seaborn as sns
from matplotlib.patches import Polygon

from reliabkit.plot.style import look, words


def _flowchart(steps, arrows):
    """`steps` maps a name to its column, row and text. A question gets pointed ends."""
    rows = max(row for _, row, _ in steps.values()) + 1
    _, ax = plt.subplots(figsize=(6.4, 0.68 * rows))
    ax.set(xlim=(-0.62, 1.46), ylim=(rows - 0.6, -0.4))
    size = "x-small" if (look().width or 140) < 120 else "small"  # The boxes shrink with the page.
    boxes, small = {}, {"size": size, "ha": "center", "va": "center"}
    starts = {start for start, _, _ in arrows}
    for name, (x, y, text) in steps.items():
        side = 0.34 if text.endswith("?") else 0.42
        corners = [(-0.42, 0), (-side, -0.3), (side, -0.3), (0.42, 0), (side, 0.3), (-side, 0.3)]
        shade = sns.color_palette("pastel")[1 if text.endswith("?") else 0 if name in starts else 2]
        boxes[name] = ax.add_patch(Polygon(np.add(corners, (x, y)), fc=(*shade, 0.5), ec="0.2"))
        ax.text(x, y, text, **small)
    for start, end, answer in arrows:
        (x0, y0, _), (x1, y1, _) = steps[start], steps[end]
        if y1 < y0:  # a loop goes back by the margin
            ax.plot([-0.42, -0.56, -0.56], [y0, y0, y1], color="0.2", linewidth=1)
        style = {"arrowstyle": "-|>", "color": "0.2", "shrinkA": 0, "shrinkB": 0}
        style |= {"patchA": boxes[start], "patchB": boxes[end], "linewidth": 1}
        ax.annotate("", (x1, y1), (-0.56, y1) if y1 < y0 else (x0, y0), arrowprops=style)
        place = (-0.49, y0 - 0.14) if y1 < y0 else (0.5, y0 - 0.14) if x1 else (0.08, y0 + 0.48)
        ax.text(*place, answer, **small)
    ax.set_axis_off()
    return ax


def planning_flowchart():
    yes, no = words("yes", "oui"), words("no", "non")
    steps = {
        "1": (
            0,
            0,
            words(
                "1. From each αᵢ and βᵢ,\nestimate R and Rₘᵢₙ",
                "1. Des αᵢ et βᵢ,\nestimer R et Rₘᵢₙ",
            ),
        ),
        "2": (0, 1, "2. R > R₀ ?"),
        "redesign": (
            1,
            1,
            words(
                "Improve or duplicate the component\nwith the largest Birnbaum measure",
                "Améliorer ou redonder le composant\nau plus grand facteur de Birnbaum",
            ),
        ),
        "3a": (0, 2, "3a. Rₘᵢₙ ≥ R₀ ?"),
        "plan": (1, 2, words("The test plan is found", "Le plan d'essais est obtenu")),
        "3b": (
            0,
            3,
            words(
                "3b. Is the limit\non rounds reached?",
                "3b. La limite de tours\nest-elle atteinte ?",
            ),
        ),
        "stop": (1, 3, words("The target is not shown", "L'objectif n'est pas démontré")),
        "4": (0, 4, words("4. Compute each Bier factor", "4. Calculer chaque facteur de Bier")),
        "5": (
            0,
            5,
            words(
                "5. Give the largest one test:\nαᵢ gains 1, and βᵢ one mean life",
                "5. Un essai au plus grand :\nαᵢ gagne 1, et βᵢ une vie moyenne",
            ),
        ),
        "6": (0, 6, words("6. Estimate Rₘᵢₙ again", "6. Estimer de nouveau Rₘᵢₙ")),
    }
    arrows = [("1", "2", ""), ("2", "redesign", no), ("2", "3a", yes), ("3a", "plan", yes)]
    arrows += [("3a", "3b", no), ("3b", "stop", yes), ("3b", "4", no)]
    arrows += [("4", "5", ""), ("5", "6", ""), ("6", "3a", "")]
    ax = _flowchart(steps, arrows)
    ax.set_title(words("Making the plan", "Estimation du plan d'essais"))
    return ax


def validation_flowchart():
    yes, no = words("yes", "oui"), words("no", "non")
    steps = {
        "1": (
            0,
            0,
            words(
                "1. Choose n, the number\nof simulations", "1. Choisir n, le nombre\nde simulations"
            ),
        ),
        "2": (
            0,
            1,
            words(
                "2. Start from the plan\nand the priors αᵢ, βᵢ",
                "2. Partir du plan\net des αᵢ, βᵢ a priori",
            ),
        ),
        "3": (
            0,
            2,
            words(
                "3. Draw each true rate,\nand compute the true reliability",
                "3. Tirer chaque taux vrai,\net calculer la fiabilité vraie",
            ),
        ),
        "4": (
            0,
            3,
            words(
                "4. Count the system as good\nif that reaches R₀",
                "4. Compter le système comme bon\nsi elle atteint R₀",
            ),
        ),
        "5": (
            0,
            4,
            words(
                "5. Draw the lives of the articles;\nupdate αᵢ, βᵢ and Rₘᵢₙ",
                "5. Tirer les durées des essais ;\nmettre à jour αᵢ, βᵢ et Rₘᵢₙ",
            ),
        ),
        "6": (
            0,
            5,
            words(
                "6. Count the system as passed\nif Rₘᵢₙ ≥ R₀",
                "6. Compter le système comme\nqualifié si Rₘᵢₙ ≥ R₀",
            ),
        ),
        "7a": (
            0,
            6,
            words("7a. Are n simulations done?", "7a. Les n simulations\nsont-elles faites ?"),
        ),
        "7b": (
            0,
            7,
            words(
                "7b. P(pass | bad) ≤ δ\nand P(good | fail) ≤ ε ?",
                "7b. P(qualifié | mauvais) ≤ δ\net P(bon | refusé) ≤ ε ?",
            ),
        ),
        "refused": (1, 7, words("The plan is not validated", "Le plan n'est pas validé")),
        "valid": (0, 8, words("The plan is validated", "Le plan est validé")),
    }
    arrows = [(start, end, "") for start, end in pairwise(list(steps)[:7])]
    arrows += [("7a", "2", no), ("7a", "7b", yes), ("7b", "refused", no), ("7b", "valid", yes)]
    ax = _flowchart(steps, arrows)
    ax.set_title(
        words(
            "Validating the plan against the risks δ and ε",
            "Validation du plan, aux risques δ et ε",
        )
    )
    return ax
