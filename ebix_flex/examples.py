"""A small made-up market, for the samples and the demo. Its IDs have right check characters."""

from collections.abc import Sequence
from datetime import date, time, timedelta
from decimal import Decimal

from ebix_flex.documents.ebix.answers import Limitation
from ebix_flex.documents.ebix.requests import RequestGridPrequalification, RequestProductPrequalification
from ebix_flex.documents.ebix.resources import (
    Address,
    AvailabilityWindow,
    Coordinate,
    GridAccountingPoint,
    GridResource,
    ProductResource,
)
from ebix_flex.documents.entsoe.schedule import DaySeries, Schedule
from ebix_flex.identifiers import with_eic_check, with_gs1_check

PROVIDER = with_eic_check("99X-FLEXCO-----")
GRID_QUALIFIER = with_eic_check("99X-GRIDQUAL---")
PRODUCT_QUALIFIER = with_eic_check("99X-PRODQUAL---")
SYSTEM_OPERATOR = with_eic_check("99X-NORTHGRID--")
MARKET_OPERATOR = with_eic_check("99X-FLEXMARKET-")
BALANCE_RESPONSIBLE = with_eic_check("99X-BALANCECO--")
TRADER = with_eic_check("99X-POWERTRADE-")
GRID = with_eic_check("99Y-NORTHGRID--")
POOL = with_eic_check("99W-POOL-NORTH-")
BATTERY = with_eic_check("99W-BATTERY-01-")
HEAT_PUMP = "heat-pump-7"
BATTERY_POINT = with_gs1_check("02000000000000101")
HEAT_PUMP_POINT = with_gs1_check("02000000000000102")


def grid_request(start: date) -> RequestGridPrequalification:
    site = GridAccountingPoint(
        id=BATTERY_POINT,
        address=Address(
            street_name="Hafenstraße",
            building_number="4",
            postcode="12345",
            city_name="Nordstadt",
            country_code="DE",
        ),
        maximum_flex_capacity="0.4 MW",
        coordinate=Coordinate(latitude=Decimal("53.1"), longitude=Decimal("8.8"), system="EPSG:4326"),
    )
    battery = GridResource(
        grid_connection_id="GC-4711",
        id=BATTERY,
        type="battery",
        maximum_capacity="330 kW",
        start_date=start,
        end_date=start + timedelta(days=730),
        availability_windows=[
            AvailabilityWindow(
                days="Mon Tue Wed Thu Fri", from_time=time(6), to_time=time(22), time_zone="Europe/Berlin"
            )
        ],
        regulation_direction="both",
        accounting_point=site,
    )
    heat_pump = GridResource(
        id=HEAT_PUMP,
        type="heat-pump",
        maximum_capacity="12.5 kW",
        start_date=start,
        regulation_direction="up",
        accounting_point=HEAT_PUMP_POINT,
    )
    return RequestGridPrequalification.create(
        provider=PROVIDER, qualifier=GRID_QUALIFIER, pool=POOL, resources=[battery, heat_pump]
    )


def export_limit() -> Limitation:
    return Limitation(
        resource_id=BATTERY,
        regulation_direction="up",
        maximum_capacity="250 kW",
        text="Transformer T121 has 250 kW of export headroom.",
    )


def product_request(start: date, product: str = "mFRR") -> RequestProductPrequalification:
    battery = ProductResource(
        id=BATTERY,
        maximum_capacity="250 kW",
        maximum_energy_storage="660 kWh",
        rebound_effect=True,
        activation_signalling="continuous",
        accounting_point=BATTERY_POINT,
    )
    return RequestProductPrequalification.create(
        provider=PROVIDER,
        qualifier=PRODUCT_QUALIFIER,
        pool=POOL,
        product=product,
        resources=[battery],
        start_date=start,
        end_date=start + timedelta(days=365),
        minimum_flex_capacity="100 kW",
        maximum_flex_capacity="250 kW",
        full_activation_time=timedelta(minutes=5),
        regulation_direction="up",
        minimum_duration=timedelta(minutes=15),
        maximum_duration=timedelta(hours=2),
    )


def trade(
    sender: str, day: date, values: Sequence[Decimal | int], *, id: str | None = None, revision: int = 1
) -> Schedule:
    """One side's schedule for a sale from the balance responsible party to the trader."""
    sale = DaySeries(id="SALE-1", out_party=BALANCE_RESPONSIBLE, in_party=TRADER, values=values)
    return Schedule.create(
        sender=sender, receiver=SYSTEM_OPERATOR, domain=GRID, day=day, series=[sale], id=id, revision=revision
    )
