"""The guided way to a result: steps that know nothing of their front end, and resume from what is stored."""
