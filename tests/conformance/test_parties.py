from importlib import import_module

from ebix_flex.samples import MODULES


def test_no_module_replaces_anothers_party():
    modules = [import_module(f"ebix_flex.samples.{name}") for name in ("parties", *MODULES)]
    names = [name for module in modules for name in getattr(module, "PARTIES", ())]
    assert "metered-data-responsible" in names and len(names) == len(set(names))
