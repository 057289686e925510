"""The columns of the four tables for pricing."""

from dataclasses import replace
from typing import Any

from planner.io.column import Column, identity, position


def _needed(name: str, kind: Any, meaning: str, examples: str, *aliases: str) -> Column:
    cells = tuple(examples.split(","))
    return Column(name, kind, meaning, cells, aliases=aliases, required=True, filled=True)


def _optional(
    name: str, kind: Any, meaning: str, examples: str, default: str, *aliases: str
) -> Column:
    cells = tuple(examples.split(","))
    return Column(
        name, kind, meaning, cells, aliases=aliases, default=default, signed=name == "appeal"
    )


def _place(noun: str, ids: tuple[str, ...], *degrees: tuple[str, ...]) -> list[Column]:
    columns = [*identity(noun, ids), *position(*degrees)]
    return [
        replace(c, meaning=c.meaning.replace("distance table", "table of costs")) for c in columns
    ]


_SHIPPERS = "Hypothetical A,Hypothetical A,Hypothetical B"

PRICING = {
    "depots": (
        *_place(
            "depot",
            ("D1", "D2", "D3"),
            ("-73.9880", "-73.9790", "-73.9720"),
            ("40.6890", "40.6860", "40.6810"),
        ),
        _needed("capacity", "number", "The most demand that it can serve.", "150,100,80"),
        _needed("fixed_cost", "number", "Of having it open, for the same period.", "400,300,250"),
    ),
    "customers": (
        *_place(
            "customer",
            ("C1", "C2", "C3"),
            ("-73.9900", "-73.9800", "-73.9700"),
            ("40.6900", "40.6850", "40.6800"),
        ),
        _needed("demand", "number", "Parcels a period. Zero is allowed.", "60,40,90"),
        _needed("shipper", "text", "Whose customer it is.", _SHIPPERS),
        _optional(
            "category",
            "text",
            "A shipper accepts or refuses an offer for a whole category.",
            "homes,shops,homes",
            "all",
        ),
    ),
    "offers": (
        _needed("shipper", "text", "To whom this price may be offered.", _SHIPPERS),
        _optional(
            "service",
            "text",
            "The service level.",
            "standard,standard,express",
            "standard",
            "service_level",
        ),
        _needed("price", "number", "For one unit of demand.", "15,19,21"),
        _optional(
            "min_volume",
            "number",
            "The least demand, over all categories that get this price.",
            "100,0,0",
            "0",
            "minimum_volume",
        ),
        _optional(
            "capacity_factor",
            "number",
            "The capacity that one unit of demand takes.",
            "1,1,1.15",
            "1",
        ),
        _optional("cost_factor", "number", "Multiplies the unit cost.", "1,1,1.1", "1"),
        _optional("appeal", "number", "The offer's utility, before its price.", "4.5,4.5,5", "4.5"),
    ),
    "costs": (
        _needed("depot_id", "text", "A depot's id.", "D1,D2,D1", "depot"),
        _needed("customer_id", "text", "A customer's id.", "C1,C2,C3", "customer"),
        Column(
            "unit_cost",
            "number",
            "Of one unit of demand. A pair with no row is unreachable.",
            ("1.5", "2", "2.5"),
            required=True,
            default="unreachable",
        ),
    ),
}
