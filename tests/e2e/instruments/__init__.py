"""Fake instruments, written from the makers' manuals and never from devicemaps/, so that they can show a map wrong."""
from instruments.c400 import C400
from instruments.h2scan import H2scan
from instruments.hanna import Hi510, Hi520
from instruments.htindustry import HtIndustry
from instruments.hydrovar import Hydrovar

__all__ = ["C400", "H2scan", "Hi510", "Hi520", "HtIndustry", "Hydrovar"]
