"""The methods of ГОСТ Р 8.595-2004: in pipelines, on scales and in any calibrated vessel."""
