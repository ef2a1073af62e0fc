"""Each module here holds one feature's models, and is found by itself."""

from importlib import import_module
from pkgutil import iter_modules

for _feature in iter_modules(__path__):
    import_module(f"{__name__}.{_feature.name}")
