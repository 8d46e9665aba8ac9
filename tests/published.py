"""Problems whose optima are known from elsewhere. A stage of one hour there is a day here, hence the factor 24."""

from studies import PLANT_COLUMNS, book, settings

from hydrodss import Project


def hydro_thermal(scenarios="Scenario|Lake\n1|0\n2|50\n3|100", regimes=None, **more):
    """The three-stage problem of SDDP.jl's tutorial."""
    return Project(
        book(
            Study=settings("3 days", **more),
            Plants=f"{PLANT_COLUMNS}|Grid points\nLake|0|200|200|150|1|0|5",
            Load="All\n150",
            Thermal="When|Plant|Max|Cost\n2026-10-01|Gas|150|50\n2026-10-02|Gas|150|100\n2026-10-03|Gas|150|150",
            Scenarios=scenarios,
            Regimes=regimes,
        )
    )


def lasting_droughts():
    return hydro_thermal(
        "Scenario|Regime|Lake\n1|Dry|0\n2|Dry|50\n3|Wet|50\n4|Wet|100",
        "From|To|Probability\nDry|Dry|0.8\nDry|Wet|0.2\nWet|Dry|0.3\nWet|Wet|0.7",
        Start_regime="Dry",
    )
