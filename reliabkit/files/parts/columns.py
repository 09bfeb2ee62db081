"""The headers of a parts list: a component's keys, and their usual names."""

from reliabkit.common.limits import MAX_COMPONENTS
from reliabkit.files.tables.layout import HOW_MANY, Column, Layout, combined
from reliabkit.files.tables.units import Kind

# Lives by which this share has failed, beside the B10 life that is a key of its own.
B_LIVES = {"b1_life": 0.01, "b5_life": 0.05, "b50_life": 0.5}

USING_A_SHAPE = (
    "a part that wears out has no constant rate. Name the column 'Weibull shape', and give those "
    "parts an MTTF, a B10 life or a scale"
)

_RATE = combined(",unit,predicted,part", "λ,lambda,failure rate,FR,hazard rate")
_SHAPE = combined("Weibull", "β,beta,slope,shape β,shape parameter,k")
_COLUMNS = {
    "name": Column(
        Kind.TEXT,
        "component,component name,part,part name,nom,composant",
        required=True,
        weak="description,désignation,event,item",
    ),
    "quantity": Column(
        Kind.COUNT,
        combined("qty,quantity", ",per,used,fitted,installed")
        + ",qté,quantité,no off,number off,Menge,Anzahl,cantidad",
        weak=combined("number,no", "of units,of parts,of items,used,fitted") + ",count,nombre,nb",
    ),
    "probability": Column(
        Kind.PROBABILITY, "probabilité,failure probability,probability of failure,PFD"
    ),
    "rate": Column(
        Kind.RATE,
        f"{_RATE},FIT rate,taux,taux de défaillance,taux de panne",
        weak="base failure rate,generic failure rate",
    ),
    "mtbf": Column(Kind.TIME, "mttf,mean life,mean time to failure,mean time between failures"),
    "alpha": Column(Kind.NUMBER, "α"),
    "beta": Column(Kind.TIME, "β"),
    "rate_min": Column(Kind.RATE, "λ min,lambda min,min rate,taux min"),
    "rate_max": Column(Kind.RATE, "λ max,lambda max,max rate,taux max"),
    "error_factor": Column(Kind.NUMBER, "ef,facteur d'erreur"),
    "sd": Column(Kind.RATE, "σ,standard deviation,écart type"),
    "weibull_shape": Column(
        Kind.NUMBER,
        f"{_SHAPE},β Weibull,beta Weibull,paramètre de forme,forme de Weibull",
        weak="shape,shape parameter,shape factor,shape β,shape beta,β shape,beta shape,slope",
        ranged=True,
    ),
    "scale": Column(
        Kind.TIME,
        "η,eta,weibull scale,weibull eta,weibull η,characteristic life,scale parameter,"
        "paramètre d'échelle,échelle",
    ),
    "b10": Column(Kind.TIME, combined("B10,L10", ",life,UNIT") + ",durée de vie B10"),
    **{key: Column(Kind.TIME) for key in B_LIVES},
    "reliability": Column(Kind.PROBABILITY, weak="fiabilité,R(t),R"),
    "time": Column(Kind.TIME, weak="at time,at,at UNIT,reliability time,mission time,mission"),
    "failures": Column(
        Kind.NUMBER,
        "field failures,number of failures,no of failures,défaillances,pannes,nb pannes,"
        "nombre de pannes",
    ),
    "hours": Column(Kind.TIME, "heures,field UNIT,field time", weak="UNIT"),
    "demands": Column(Kind.NUMBER, "trials,number of demands,sollicitations"),
    "units": Column(Kind.TEXT),
    "common_cause": Column(Kind.PROBABILITY, "beta factor,β factor,CCF,CCF beta,cause commune"),
    "test_cost": Column(
        Kind.COST,
        combined("cost per", "test,sample,article,specimen,test article")
        + ",cost sample,sample cost,article cost,coût d'essai,coût essai,coût par échantillon",
    ),
    "hour_cost": Column(
        Kind.HOURLY_COST, "cost per UNIT,cost UNIT,hourly cost,bench cost,coût horaire"
    ),
    "test_hours": Column(
        Kind.TIME, "test duration,test time,test length,test UNIT,durée d'essai", weak="duration"
    ),
    "acceleration": Column(
        Kind.NUMBER,
        "acceleration factor,AF,accel,accel factor,facteur d'accélération",
        ranged=True,
    ),
    "max_tests": Column(
        Kind.COUNT, combined("max,maximum", "tests,samples,articles") + ",samples available"
    ),
    "sources": Column(Kind.TEXT),
    "basis": Column(Kind.REMARK, weak="source of prior,prior source,data source,source"),
    "conditions": Column(Kind.REMARK, weak="test conditions"),
    "failure_criteria": Column(Kind.REMARK, weak="failure criterion"),
}

PARTS = Layout(
    "components",
    _COLUMNS,
    most_rows=MAX_COMPONENTS,
    titles=("parts", "components", "composants", "bom", "nomenclature"),
    name_key="name",
    labels=("quantity", "time", "basis", "conditions", "failure_criteria"),
    also_needs=" and a component's keys, such as rate, mtbf or b10",
    renaming='Say which column holds a key under [columns], as in name = "Description"',
    naming_the_encoding='encoding = "cp1251" at the top of the study',
    bare_units={"fit": "rate", "fits": "rate", "fpmh": "rate"},
    summaries=(
        r"(system|overall|predicted|target|required)( (mtbf|mttf|reliability|failure|rate|λ).*)?|"
        r"(mtbf|mttf|reliability|availability|failure rate|λ)\b.*"
    ),
    weighty={
        r"shape|slope|weibull|\bforme\b": USING_A_SHAPE,
        r"\b[bl]\d+d?\b|\blife|duree de vie": (
            "a life counts only as b10, mtbf or scale, in a row that gives no other knowledge"
        ),
        r"duty|utili[sz]ation|usage": "every part is taken to run all the time; scale its rate",
        r"\bpi\b|π|multiplier|derating|(environment|quality|stress)\w* factor": (
            "multiply it into the rate"
        ),
        r"accel|\baf\b": "name it acceleration, or say so under [columns]",
        r"confidence|\bcl\b": "a value is taken as the mean; say how sure it is with alpha",
        r"redundan": "redundancy is written in the structure, as in parallel(pump)",
        r"^(?!.*(total|rate|cost|price|λ)).*\b(qty|qte|quantit\w+)\b|" + HOW_MANY: (
            "each row counts once. If it is a quantity, name it so, or say so under [columns]"
        ),
    },
)
