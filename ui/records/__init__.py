"""Finished work: the journal, a result, and its documents."""
