"""The headers of a table of results, as labs write them."""

from reliabkit.files.tables.layout import Column, Layout, combined
from reliabkit.files.tables.units import Kind

_NUMBER_OF = "number,number of,no,no of,qty,quantity,nb,nombre de"
_TIME = combined(
    ",test,total,cumulative,cum,accumulated,elapsed,operating,running,run,bench,actual,"
    "total test,cumulative test,number of,no of,nb,nb de,nombre de",
    "time,duration,UNIT,temps,durée",
    ",run,completed,on test,tested,achieved,elapsed,driven,reading,at inspection,at removal,"
    "to date,d'essai,cumulé,cumulés,cumulées",
)
_COLUMNS = {
    "component": Column(
        Kind.TEXT,
        "name,part,component name,composant,nom",
        required=True,
        weak="part name,component type,part type,assembly,description,désignation,test item,item,"
        "bench,test bench,rig,banc",
    ),
    "serial": Column(
        Kind.TEXT,
        combined("serial,ser", ",number,no,nr,num,id") + ",s/n,n° de série,no de série,"
        "numéro de série,n° série",
        weak=combined("sample,specimen,DUT,UUT,article,unit,device,échantillon", "id,no,number,")
        + ",barcode,VIN,tag,id",
    ),
    "hours": Column(
        Kind.TIME,
        f"{_TIME},UNIT count,UNIT counter,UNIT meter",
        weak="life,lifetime,age,exposure,readout,read point",
    ),
    "failed_at": Column(
        Kind.TIME,
        combined("time,UNIT", "to,at,of,until", "failure,fail")
        + ",failed at UNIT,failure time,failure UNIT,fail time,failed UNIT,TTF",
    ),
    "failed": Column(
        Kind.OUTCOME, "failure,défaillant,défaillance,panne", weak="fail,broken,NOK,event"
    ),
    "survived": Column(
        Kind.OUTCOME,
        "censored,right censored,is censored,suspended,suspension,passed,censuré,suspendu",
        weak="pass,OK,success,conforme",
    ),
    "result": Column(
        Kind.OUTCOME,
        combined(",test,final,overall,inspection,functional,check", "result,outcome,verdict")
        + ",pass/fail,pass or fail,fail/pass,P/F,OK/NOK,"
        "OK/NG,OK/KO,go/no go,résultat",
    ),
    "status": Column(
        Kind.OUTCOME,
        combined(",test,unit,sample,final,inspection", "status,state")
        + ",F/S,S/F,F or S,state F or S,failed/suspended,failure/suspension,"
        "failed/survived,état,statut",
        weak="censoring,censor,cens,censure,condition",
    ),
    "count": Column(
        Kind.COUNT,
        "qty,quantity,qté,quantité,tested,number in state,sample size,"
        + combined(_NUMBER_OF, "units,articles,samples,parts,tested"),
        weak="samples,articles,nombre,nb,units",
    ),
    "demands": Column(
        Kind.COUNT,
        combined(f",{_NUMBER_OF}", "demands,trials,shots,firings,attempts,sollicitations"),
    ),
    "failures": Column(
        Kind.COUNT,
        combined(_NUMBER_OF, "failures,failed") + ",fails,failure count,défaillances,pannes,échecs",
    ),
    "stage": Column(Kind.COUNT, "stage number,stage no,campaign stage,étape"),
    "mode": Column(Kind.REMARK, "modes,failure mode,failure modes,failed mode,mode de défaillance"),
    "revision": Column(
        Kind.REMARK, combined(",design,hardware,HW,part", "revision,rev") + ",design version"
    ),
    "successes": Column(Kind.COUNT, combined(_NUMBER_OF, "successes,passed") + ",passes,survivors"),
}

RESULTS = Layout(
    "results",
    _COLUMNS,
    most_rows=1_000_000,
    titles=("results", "resultats"),
    name_key="component",
    labels=("serial", "count", "mode", "revision"),
    also_needs=", time (or demands) and failed",
    renaming="Each row is one article, or one reading of an article with its serial",
    naming_the_encoding='--encoding cp1251, or encoding="cp1251" in Python',
    weighty={
        r"accel|\baf\b": "the study's own acceleration is applied to every result",
        r"\b(qty|qte|quantit\w+|count)\b": "each row is one article; name the column count",
        r"\b(failures|failed|fails)\b": "failures are read from one column, failed or failures",
        r"\b(cumul\w*|start|initial|offset)\b.*\b(hours|h|time|cycles|km)\b": (
            "each time must be the article's whole time on test"
        ),
    },
)
