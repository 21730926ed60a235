"""The aggregation models, as DNV's "Assessment of independent aggregation models" (2024) describes them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

Route = Literal["perimeter", "meter"]


@dataclass(frozen=True)
class AggregationModel:
    correction: Route | None  # how the supplier's side is put right
    compensation: Literal["imbalance", "bilateral", "customer", "central", "shared"] | None
    supplier_sees: Literal["nothing", "totals", "customers", "everything"]  # only the last names the aggregator


MODELS: Mapping[str, AggregationModel] = {
    "integrated": AggregationModel(None, None, "everything"),
    "broker": AggregationModel(None, None, "everything"),
    "contractual": AggregationModel("perimeter", "bilateral", "everything"),
    "uncorrected": AggregationModel(None, "imbalance", "nothing"),
    "corrected-a": AggregationModel("meter", "customer", "nothing"),
    "corrected-b": AggregationModel("perimeter", "customer", "customers"),
    "central-settlement": AggregationModel("perimeter", "central", "totals"),
    "net-benefit": AggregationModel("perimeter", "shared", "totals"),
}
