"""The scorecard: a workbook whose formulas apply a table rule to the results that a lab types.

The sheet of results holds no formula, so `decide` can read it even if nothing was recalculated.
Where a row could be read in two ways, the workbook names it and gives no decision.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from reliabkit.common.errors import InputError
from reliabkit.files.campaigns import checksum_of
from reliabkit.files.export import put_text, saved
from reliabkit.model.bench import LATE
from reliabkit.model.study import requirement_of
from reliabkit.planning.campaigns.result import Campaign
from reliabkit.planning.deciding.decide import ON_TIME
from reliabkit.planning.rules.staged import ADAPTIVE
from reliabkit.planning.rules.wording import duration
from reliabkit.planning.statistics.estimate import DECIMALS, Estimate
from reliabkit.report.formula import Effect, Formula, Term, alike, effects_of

_FEWEST_ROWS, _MOST_ROWS, _MOST_STAGES, _MOST_CELLS = 100, 2000, 2000, 500_000
_TYPED = ("stage", "component", "serial", "time", "result", "mode", "count", "failures")
_OUTCOMES = ("survived", "passed", "failed", "void", "running")
_BOLD, _TINT = Font(name="Calibri", size=11, bold=True), PatternFill("solid", fgColor="E8EEF4")

# The columns of the sheet Rows, which has a row for each of Results. [name] is a typed cell,
# {name} one of this row, and <name> a column of the sheet Rule or of this one.
_ROW = {
    "filled": "IF(COUNTA(INDEX(Results!$A:$H,{row},0))>0,1,0)",
    "test": "IF({filled}=0,0,SUMPRODUCT(EXACT(TRIM(<name>),TRIM([component]))*<number>))",
    "stage": "N([stage])",
    "time": "N([time])",
    "count": 'IF([count]="",1,N([count]))',
    "result": "LOWER(TRIM([result]))",
    "planned": "IF({test}=0,0,INDEX(<planned>,{test}))",
    "source": "IF({test}=0,0,INDEX(<source>,{test}))",
    "only": 'IF({test}=0,"",INDEX(<only>,{test})&"")',
    "step": "IF({test}=0,0,INDEX(<inspected>,{test}))",
    "articles": 'IF(OR({test}=0,{result}="void",AND({result}="running",OR({planned}=0,'
    f"{{time}}<{{planned}}*(1-{ON_TIME})))),0,{{count}})",
    "places": "IF({source}=1,MIN({articles},1),{articles})",
    "failed": 'IF({articles}=0,0,IF({result}="failed",{articles},N([failures])))',
    "modes": 'IF({failed}=0,"",";"&LOWER(IF({only}<>"",{only},'
    'SUBSTITUTE(SUBSTITUTE(TRIM([mode]),"; ",";")," ;",";")))&";")',
    "midway": "IF({step}=0,{time},"
    f"({{time}}+{{step}}*MAX(-INT({LATE}-{{time}}/{{step}})-1,0))/2)",
    "serial": 'IF([serial]="","",{test}&":"&SUBSTITUTE(SUBSTITUTE([serial]," ",""),"-",""))',
    "departs": f"IF(AND({{articles}}>0,{{source}}=0,OR({{time}}>{{planned}}*(1+{ON_TIME}),"
    f"AND({{failed}}=0,{{time}}<{{planned}}*(1-{ON_TIME})))),1,0)",
}
_PROBLEMS = {
    "{test}=0": "choose its component from the list",
    "OR({stage}<1,{stage}<>INT({stage}))": "give its stage, as a whole number",
    "OR({count}<1,{count}<>INT({count}))": "count must be a whole number, or empty for 1",
    'AND([serial]<>"",{count}>1,[failures]="")': "a serial is one article, so its count is 1",
    'IF({serial}="",0,SUMPRODUCT(--(<serial>={serial})))>1': "this serial stands twice, or was "
    "tested before. Give each article one row",
    '{result}="void"': "",
    'AND([failures]="",' + ",".join(f'{{result}}<>"{word}"' for word in _OUTCOMES) + ")": "choose "
    "its result from the list",
    'AND([failures]<>"",OR({result}<>"",{planned}>0,{only}=""))': "failures is only for one "
    "pass/fail component, with no result beside it",
    'AND([failures]<>"",OR([count]="",NOT(ISNUMBER([failures])),{failed}<0,{failed}>{count},'
    "{failed}<>INT({failed})))": "failures must be a whole number, from 0 to the count",
    "AND({planned}>0,OR(NOT(ISNUMBER([time])),{time}<0))": "give its time, as a number",
    'AND({planned}=0,[time]<>"")': "a pass/fail test has no time",
    "AND({source}=1,{planned}>0,OR({failed}<>1,{count}<>1))": "give a source as one failure, at "
    "the life that it estimates",
    'AND({failed}=0,[mode]<>"")': "it has a mode, but has not failed",
    'IF(AND({failed}>0,{only}=""),SUMPRODUCT((<of>={test})*ISNUMBER(FIND(<key>,{modes})))<>'
    'LEN({modes})-LEN(SUBSTITUTE({modes},";",""))-1,FALSE)': "give what failed as its mode, or "
    "several with ;",
}
_INSTRUCTIONS = (
    "Type on the sheet Results only, one row for each article, with its stage.",
    "component: what was tested, from the list. time: as run, not multiplied by the acceleration.",
    "result: survived, passed or failed; void if the test went wrong; running if it is not over.",
    "mode: on a bench, the component that failed, or several with ; between them. For a failure "
    "found at an inspection, give the time of that inspection.",
    "count: for several articles alike. For demands, give count and failures, and no result.",
    "If no decision shows above, enable editing, so that the formulas are calculated.",
)


class _Formula(str):
    """Any other text is written as text."""


def _is(formula: str) -> _Formula:
    return _Formula(f"={formula}")


class _Sheet:
    def __init__(self, book: Workbook, title: str, widths: Sequence[float]) -> None:
        self.cells, self.row = book.create_sheet(title), 0
        self.cells.protection.sheet = title != "Results"
        self.cells.protection.formatColumns = False
        self.cells.sheet_format.defaultColWidth = 18
        self.cells.page_setup.fitToHeight = 0
        self.cells.sheet_properties.pageSetUpPr.fitToPage = True
        for column, width in enumerate(widths, start=1):
            self.cells.column_dimensions[get_column_letter(column)].width = width

    def add(self, *values: Any, heading: bool = False, digits: str = "General") -> int:
        """Write the next row, and give its number."""
        self.row += 1
        for column, value in enumerate(values, start=1):
            if isinstance(value, str) and not isinstance(value, _Formula):
                cell = put_text(self.cells, self.row, column, value)
            else:
                cell = self.cells.cell(self.row, column, value)
                cell.number_format = digits
            if heading:
                cell.font, cell.fill = _BOLD, _TINT
        return self.row

    def table(self, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> dict[str, str]:
        """Write it, and give the range of each column."""
        self.row += bool(self.row)
        first = self.add(*header, heading=True) + 1
        for row in rows:
            self.add(*row)
        letters = map(get_column_letter, range(1, len(header) + 1))
        ranges = (f"{self.cells.title}!${each}${first}:${each}${self.row}" for each in letters)
        return dict(zip(header, ranges, strict=True))


def scorecard(campaign: Campaign, title: str) -> bytes:
    """The xlsx file."""
    if campaign._rule.kind == ADAPTIVE:
        raise InputError(
            "the adaptive rule has no scorecard, since it needs the software to choose each stage: "
            "design the campaign with --rule table"
        )
    if not campaign.stages:
        raise InputError("this campaign holds no test, so it has no scorecard")
    return saved(_Scorecard(campaign, title).book)


class _Scorecard:
    def __init__(self, campaign: Campaign, title: str) -> None:
        self.campaign, self.study, self.rule = campaign, campaign.study, campaign._rule
        self.effects, self.stages = effects_of(campaign), range(1, self.rule.looks[-1].stage + 1)
        self.numbers = {test.name: n for n, test in enumerate(self.rule.options, start=1)}
        self.book = Workbook()
        self.book.remove(self.book.worksheets[0])
        front = _Sheet(self.book, "Decision", (34, 20, 18, 18))
        results = _Sheet(self.book, "Results", (8, 28, 14, 14, 12, 22, 9, 9))
        arithmetic = _Sheet(self.book, "Arithmetic", (44,))
        self.ranges = self._rule(_Sheet(self.book, "Rule", (12, 28)))
        articles = sum(self.rule.levels[-1].values())
        self.last = min(_FEWEST_ROWS + articles * 5 // 4, _MOST_ROWS)
        self._results(results)
        self.rows = self._rows(_Sheet(self.book, "Rows", ()))
        self._decision(front, title, self._arithmetic(arithmetic))

    def _rule(self, sheet: _Sheet) -> dict[str, str]:
        tests = []
        for test in self.rule.options:
            own = [each for each in self.effects if each.test is test]
            bench, timed = self.study.benches.get(test.name), any(each.shape for each in own)
            planned = min(test.hours or math.inf, 1e99) if timed else 0
            inspected = (bench and bench.inspect_every) or 0
            facts = planned, inspected, int(bool(test.source)), own[0].part * (len(own) == 1)
            counts = (level.get(test.name, 0) for level in self.rule.levels)
            tests.append((self.numbers[test.name], test.name, *facts, *counts))
        levels = (f"level {n}" for n in range(1, len(self.rule.levels) + 1))
        header = ("number", "name", "planned", "inspected", "source", "only", *levels)
        ranges = sheet.table(header, tests)
        self.first_cover = sheet.row + 3
        covers = (
            (self.numbers[each.test.name], each.part, _is(f'";"&LOWER(B{row})&";"'))
            for row, each in enumerate(self.effects, start=self.first_cover)
        )
        ranges |= sheet.table(("of", "covers", "key"), covers)
        lines = (
            (stage, level, max(low, -1), min(high, 2), decision, 0 if math.isnan(next_) else next_)
            for stage, level, low, high, decision, next_ in self.campaign.boundaries().to_numpy()
        )
        return ranges | sheet.table(("after", "at level", "from", "under", "do", "next"), lines)

    def _results(self, sheet: _Sheet) -> None:
        timed = f"time ({self.study.unit})"
        sheet.add(*(timed if key == "time" else key for key in _TYPED), heading=True)
        sheet.cells.freeze_panes, columns = "A2", sheet.cells.column_dimensions
        # With a format of its own, a cell cannot turn 007 into 7, or 672:00 into days.
        for column, digits in zip("BCDF", ("@", "@", "#,##0.0##", "@"), strict=True):
            columns[column].number_format = digits
        for column, cell in zip("ABCDEFGH", sheet.cells[1], strict=True):
            cell.alignment = columns[column].alignment = Alignment("center")
        columns["F"].hidden = not self.study.benches
        choices = {"B": self.ranges["name"], "E": f'"{",".join(_OUTCOMES)}"'}
        for column, words in choices.items():
            check = DataValidation(type="list", formula1=words, showErrorMessage=True)
            check.add(f"{column}2:{column}{self.last}")
            sheet.cells.add_data_validation(check)

    def _rows(self, sheet: _Sheet) -> dict[str, str]:
        """Typed cells are reached by their row's number, so rows may be sorted or deleted."""
        problem = '""'
        for condition, words in reversed(_PROBLEMS.items()):
            problem = f'IF({condition},"{words}",{problem})'
        formulas = _ROW | {"problem": f'IF({{filled}}=0,"",{problem})'}
        letters = dict(zip(formulas, map(get_column_letter, range(1, 99)), strict=False))
        held = [each for each in self.study.record if each.serial and not each.void]
        serials = "${0}$2:${0}${1}".format(letters["serial"], self.last + len(held))
        meanings = {f"<{key}>": where for key, where in (self.ranges | {"serial": serials}).items()}
        for key, letter in zip(_TYPED, "ABCDEFGH", strict=True):
            meanings[f"[{key}]"] = f"INDEX(Results!${letter}:${letter},{{row}})"
        templates = list(formulas.values())
        for word, meaning in meanings.items():
            templates = [each.replace(word, meaning) for each in templates]
        places = (
            {key: f"{letter}{row}" for key, letter in letters.items()} | {"row": str(row)}
            for row in range(2, self.last + 1)
        )
        rows = ([_is(each.format(**cells)) for each in templates] for cells in places)
        ranges = sheet.table([*formulas], rows)
        for each in held:
            serial = (each.serial or "").replace(" ", "").replace("-", "")
            key = f"{self.numbers.get(each.component)}:{serial}"
            sheet.add(*(key if name == "serial" else None for name in formulas))
        return ranges

    def _totals(self, number: int, effect: Effect) -> tuple[str, str]:
        """What one test has added to a component's failures and exposure, by the stage in row 1."""
        rows, time = self.rows, requirement_of(self.study).time
        own = f"({rows['test']}={self.numbers[effect.test.name]})*({rows['stage']}<=@$1)"
        failed = f"ISNUMBER(FIND(Rule!$C${self.first_cover + number},{rows['modes']}))"
        failures, exposure = f"{own}*{failed}*{rows['failed']}", f"{own}*{rows['articles']}"
        if not effect.shape:
            return f"SUMPRODUCT({failures})", f"SUMPRODUCT({exposure})"
        ran = f"ABS({rows['time']}+{failed}*({rows['midway']}-{rows['time']}))"
        exposure += f"*({effect.pace!r}*{ran}/{time!r})^{effect.shape!r}"
        weight = f"{effect.weight:g}*" * (effect.weight != 1)
        return f"{weight}SUMPRODUCT({failures})", f"{weight}SUMPRODUCT({exposure})"

    def _arithmetic(self, sheet: _Sheet) -> dict[str, int]:
        """A column for each stage, for which @ stands. Gives the rows that the decision reads."""
        columns, found = [get_column_letter(stage + 1) for stage in self.stages], self.ranges

        def line(label: str, formula: str, *, heading: bool = False) -> int:
            if len(columns) > _MOST_STAGES or sheet.row * len(columns) > _MOST_CELLS:
                raise InputError("this campaign is too large for a scorecard: use `decide`")
            cells = (_is(f'IF({c}$2=0,"",{formula.replace("@", c)})') for c in columns)
            return sheet.add(label, *cells, heading=heading)

        sheet.add("stage", *self.stages, heading=True)
        sheet.cells.freeze_panes = "B2"
        rows, last = {"level": sheet.add("level", 1)}, get_column_letter(6 + len(self.rule.levels))
        for name, number in self.numbers.items():
            level = f"INDEX(Rule!$G${number + 1}:${last}${number + 1},1,@$2)"
            run = f"SUMIFS({self.rows['places']},{self.rows['test']},{number},{self.rows['stage']}"
            line(f"{name}: still to run", f'MAX({level}-{run},"<="&@$1),0)')
        missing, units = f"SUM(@3:@{sheet.row})", dict[str, Term]()
        for credit in self.rule.credits:
            added = [self._totals(n, e) for n, e in enumerate(self.effects) if e.credit is credit]
            failures, exposure = (
                line(f"{credit.name}: {what}", "+".join([repr(start), *(t[k] for t in added)]))
                for k, (what, start) in enumerate(
                    [("failures, a + F", credit.failures), ("exposure, b + E", credit.exposure)]
                )
            )
            for share, own in alike(credit).items():
                ratio = f"{share!r}*@{failures}/@{exposure}"
                chance = f"EXP(-{ratio})" if credit.shape else f"1-MIN(1,{ratio})"
                units |= dict.fromkeys(own, Term(f"@{line(f'R({own[0]})', chance)}", "", 0.5))
        statistic, first = self.campaign._applied.statistic, sheet.row + 1
        assert isinstance(statistic, Estimate)
        *blocks, system = Formula(statistic.structure, units, lambda n: f"@{first + n}").lines
        operators = str.maketrans("×−", "*-", " ")
        for number, (_, what, term) in enumerate(blocks, start=1):
            line(f"R{number} ({what})", term.symbols.translate(operators))
        rounded = f"ROUND({system[2].symbols.translate(operators)},{DECIMALS})"
        rows["estimate"] = estimate = line("estimate", rounded, heading=True)
        fits = f"({found['after']}=@$1)*({found['at level']}=@$2)*({found['from']}<=@{estimate})"
        fits += f"*(@{estimate}<{found['under']})*ROW({found['after']})"
        place = line("row of the sheet Rule", f"SUMPRODUCT({fits})")
        said = f'IF({missing}>0,"not complete",INDEX(Rule!$E:$E,@{place}))'
        rows["decision"] = decision = line("decision", said, heading=True)
        rows["next"] = line(
            "next level", f'IF(@{decision}="continue",INDEX(Rule!$F:$F,@{place}),0)'
        )
        for before, column in pairwise(columns):
            sheet.cells[f"{column}2"] = f"=N({before}{rows['next']})"
        return rows

    def _decision(self, sheet: _Sheet, title: str, rows: dict[str, int]) -> None:
        def at(row: int, stage: object = "$B$6") -> str:
            return f"INDEX(Arithmetic!${row}:${row},1,{stage}+1)"

        def sound(formula: str) -> _Formula:
            return _is(f'IF($B$4="check the results","",{formula})')

        decision, problems, typed = at(rows["decision"]), self.rows["problem"], self.rows
        unfinished = f'{decision}="not complete"'
        wrong = f'MATCH(1,INDEX(({problems}<>"")*1,0),0)'
        read = f"INDEX(Results!$A:$A,1):INDEX(Results!$H:$H,{self.last})"
        beyond = f"COUNTA(Results!$A:$H)>COUNTA({read})"
        sheet.add(f"Scorecard: {title}")
        sheet.cells["A1"].font = Font(name="Calibri", size=14, bold=True)
        sheet.add(f"Checksum of the campaign: {checksum_of(self.campaign)}")
        sheet.add()
        verdict = f'IF(B5<>"","check the results",IF({unfinished},"continue",{decision}))'
        sheet.add("Decision", _is(verdict), heading=True)
        sheet.add(
            "Problem",
            _is(
                f'IF({beyond},"Rows after {self.last} are not read: join articles alike, with a '
                f'count",IF(SUMPRODUCT(({problems}<>"")*1)=0,"","Row "&({wrong}+1)&": "&'
                f"INDEX({problems},{wrong})))"
            ),
        )
        sheet.add("Stage", _is('COUNTIF(Arithmetic!$2:$2,">0")'))
        earlier = f'IF(B6=1,"",{at(rows["estimate"], "B6-1")})'
        estimate = f"IF({unfinished},{earlier},{at(rows['estimate'])})"
        sheet.add("Estimate, at the last complete stage", sound(estimate), digits="0.0000######")
        later = f'SUMIFS({typed["articles"]},{typed["stage"]},">"&B6)'
        sheet.add("Articles of later stages, not counted", sound(later))
        sheet.add("Rows that did not run as planned", sound(f"SUM({typed['departs']})"))
        to_run = (
            (test.name, sound(at(number + 2)), duration(test, self.study.unit))
            for number, test in enumerate(self.rule.options, start=1)
            if test.name in self.rule.levels[-1]
        )
        sheet.table(("Still to run in this stage", "articles", "each runs"), to_run)
        sheet.add()
        for text in _INSTRUCTIONS:
            row = sheet.add(text)
            sheet.cells.merge_cells(f"A{row}:D{row}")
            sheet.cells.row_dimensions[row].height = 16 * math.ceil(len(text) / 95)
        shown = ("level", "estimate", "decision")
        path = (
            (stage, *(sound(f'IF({stage}>$B$6,"",{at(rows[key], stage)})') for key in shown))
            for stage in self.stages
        )
        sheet.table(("Stages so far", "level", "estimate", "decision"), path)
        for cells in sheet.cells.iter_rows(min_row=4):
            for cell in cells:
                cell.alignment = Alignment("left", wrap_text=cell.column == 1)
