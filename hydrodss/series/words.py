"""What agencies call things, in the languages of the main hydro countries. All without accents, in lower case."""

import re
from functools import lru_cache

from hydrodss.cells.names import LONGEST, plain


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


TIME_PARTS = {
    "year": _set("year yr yyyy yy annee an ano anno jahr ar aar vuosi wy wateryear"),
    "quarter": _set("quarter qtr trimestre quartal kvartal"),
    "month": _set("month mon mo mm mois mes mese monat maned manad"),
    "week": _set("week wk semaine semana woche kw uke vecka"),
    "day of year": _set("doy yday jday julian"),
    "day": _set("day dd dy jour dia giorno tag dag"),
    "hour": _set("hour hours hr hh he hb hourending heure heures hora ora stunde time uhrzeit zeit tid klokkeslett"),
    "minute": _set("minute minutes mi"),
    "period": _set("period tp periodo periode"),
    "interval": _set("interval"),
}
# Words that may stand beside a part of the time without making it something else, as "peak" or "count" would.
TIME_QUALIFIERS = _set(
    "nu no nr num number of the water hydrological hydrologic calendar delivery trading trade settlement opr operating "
    "market local utc gmt ending end beginning begin start starting iso name est pst cst mst cet ept ppt"
)
DATES = _set("date dates datetime timestamp datum data dato fecha tidspunkt dt mtu instante yyyymmdd yyyymm stamp")
OTHER_DATES = _set("modified updated update prod created issued issue published retrieved revised max min peak")
ENDING = _set("he ending ended end hourending fin ende bis to intervalendtime")
BEGINNING = _set("hb beginning begin start starting debut von from intervalstarttime")
FIRST = BEGINNING | _set("first beginn inicio desde fra")
LAST = ENDING | _set("last until through thru fim hasta til slutt")
# A futures table has the day on which a price was quoted, and the period that it is for.
TRADE = _set("trade trading traded quote quoted handelstag")
DELIVERY = _set("delivery contract product maturity tenor lieferung lieferperiode")
MEMBERS = _set("member members ensemble ens trace realization realisation scenario membre miembro medlem")
UTC = _set("utc gmt")
CLOCKS = _set(
    "UTC GMT BST WET WEST CET CEST MEZ MESZ EET EEST NST NDT AST ADT EST EDT CST CDT MST MDT PST PDT AKST AKDT BRT "
    "BRST CLT CLST AEST AEDT ACST ACDT NZST NZDT"
)

KIND_WORDS = {
    "flow": _set(
        "flow flows inflow inflows outflow streamflow discharge runoff q qobs debit debits apport apports vazao vazoes "
        "caudal portata abfluss durchfluss zufluss vannforing vattenforing tilsig virtaama nbs 00060 qmj qmnj qmm"
    ),
    "load": _set("load demand consumption ail charge consommation demande carga demanda last verbrauch forbruk"),
    "level": _set(
        "level levels stage height elevation niveau hauteur cota nivel wasserstand vannstand 00062 00065 62614"
    ),
    "storage": _set("storage contents volume volumen inhalt magasinvolum 00054"),
    "price": _set("price prices lmp lbmp hoep rrp spp smp prix preco precio prezzo preis pris pld cmo"),
    "indicator": _set("swe wteq snowpack equivalent wc"),
}
NOT_MEANS = _set(
    "max maximum maxima maximo min minimum minima minimo peak forecast forecasted 00001 00002 qixnj qinnj qixm qinm"
)
OTHER_QUANTITIES = _set(
    "level stage height elevation depth niveau hauteur cota nivel pegel wasserstand vannstand temperature temp "
    "precipitation precip rain rainfall snow storage 00065 00010 00045"
)
VALUES = _set("value values valeur valor valore wert verdi varde resultat result mean average avg va")
FLAGS = _set(
    "flag flags sym symbol symbole cd qualifier qualifiers quality qual qualite qcode qc qa grade status statut "
    "approval code note notes comment comments remark remarks korrigert kontrollert interpolation count verified"
)
POSITIONS = _set("lat latitude lon long longitude x y")
IDENTITIES = _set(
    "id station stations site gauge gage param parameter parametre variable statistic node pnode zone area region "
    "location estacao estacion stasjon ptid name point subsistema grandeur measure unit units"
)
PARAMETERS = _set("param parameter parametre variable statistic grandeur")
UNITS = _set("unit units unite unidade unidad einheit enhet uom currency")


@lru_cache(maxsize=4096)
def words(text: str) -> frozenset[str]:
    """Of `TradingDate_utc`: trading, date and utc."""
    return frozenset(re.findall(r"[a-z]+|[0-9]+", plain(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text[:LONGEST]))))


def time_part(header: str) -> str:
    """The part of the time that a column of this name holds, or nothing."""
    if words(header) >= {"hh", "mm"} and not words(header) & {"dd", "yyyy"}:
        return "hour"
    own = words(re.sub(r"\(.*\)|\[.*\]", "", header[:LONGEST])) - TIME_QUALIFIERS
    if own == {"day", "year"} or own == {"julian", "day"}:
        return "day of year"
    return next((part for part, names in TIME_PARTS.items() if own and own <= names), "")


def names_time(header: str) -> bool:
    own = words(header)
    is_edge = own & (BEGINNING | ENDING) and own <= BEGINNING | ENDING | DELIVERY | {"period", "valid"}
    return bool(time_part(header) or own & (DATES | {"time"}) or own >= {"yyyy", "mm"} or is_edge)
