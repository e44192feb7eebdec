"""The way of approved records to ФГИС «Аршин» and on to ФСА."""
