"""The open-circuit voltage."""

from charkit.model.elements.declaration import Element, Parameter

OCV = Parameter("ocv_v", "OCV", "voltage", "V")
ELEMENT = Element("open-circuit voltage", (OCV,))
