import pytest

from hydrodss.cells.units import VOLUMES, Basis, Quantity, find_unit, is_unit, unit_name


@pytest.mark.parametrize(
    ("text", "quantity", "factor"),
    [
        ("Mm³", Quantity.STORAGE, 11.574074),
        ("acre feet", Quantity.STORAGE, 1233.48184 / 86_400),
        ("KSFD", Quantity.STORAGE, 28.316847),
        ("MAF", Quantity.STORAGE, 14_276.41),
        ("m^3/sec", Quantity.FLOW, 1),
        ("cumecs", Quantity.FLOW, 1),
        ("ft³/s", Quantity.FLOW, 0.028316847),
        ("MW/kcfs", Quantity.POWER_PER_FLOW, 1 / 28.316847),
        ("€/kWh", Quantity.ENERGY_PRICE, 1000),
        ("NOK/Mm3", Quantity.WATER_PRICE, 0.0864),
        ("ft", Quantity.LEVEL, 0.3048),
        ("ML", Quantity.STORAGE, 1000 / 86_400),
        ("ML/day", Quantity.FLOW, 1000 / 86_400),
        ("1000 m3", Quantity.STORAGE, 1000 / 86_400),
        ("cubic feet per second", Quantity.FLOW, 0.028316847),
        ("aMW", Quantity.POWER, 1),
        ("acres", Quantity.SURFACE, 0.004046856),
        ("mi²", Quantity.SURFACE, 2.589988),
        ("in/d", Quantity.EVAPORATION, 25.4),
        ("MWh", Quantity.ENERGY, 0.001),
        ("cfs per hour", Quantity.RAMP, 0.028316847),
    ],
)
def test_factors(text, quantity, factor):
    assert find_unit(text, quantity).factor == pytest.approx(factor, rel=1e-6)
    assert is_unit(text)


def test_totals_and_levels_need_more_than_a_factor():
    assert find_unit("Mm3", Quantity.FLOW).basis is Basis.VOLUME
    assert find_unit("GWh", Quantity.POWER).basis is Basis.ENERGY
    assert find_unit("m", Quantity.STORAGE).basis is Basis.LEVEL


@pytest.mark.parametrize(
    ("text", "quantity"),
    [
        ("MW", Quantity.FLOW),
        ("k$/MWh", Quantity.ENERGY_PRICE),
        ("øre/kWh", Quantity.ENERGY_PRICE),
        ("ML/month", Quantity.FLOW),
        ("l/s", Quantity.STORAGE),
    ],
)
def test_an_unknown_unit_is_refused(text, quantity):
    with pytest.raises(ValueError, match="not a known unit"):
        find_unit(text, quantity)


def test_the_users_choice_of_unit_comes_before_the_workbooks():
    assert unit_name(VOLUMES, VOLUMES["kaf"]) == "kaf"
    assert unit_name(VOLUMES, VOLUMES["kaf"], ["cfs", "Mm³"]) == "Mm3"
