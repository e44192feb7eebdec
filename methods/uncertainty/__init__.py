"""Uncertainty by the GUM (JCGM 100) and its Monte Carlo supplement (JCGM 101), for any formula."""
