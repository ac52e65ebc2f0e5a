"""The Orekit engine is the only place that touches Java. The JVM starts with the first flight."""

from propagators.orekit.engine import OrekitPropagator
from propagators.orekit.integrator import Integration

__all__ = ["Integration", "OrekitPropagator"]
