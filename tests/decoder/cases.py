"""Assertions about one decoded message."""

import unittest

from beacon_bits import decode, findings


class MessageCase(unittest.TestCase):
    def check(self, text, errors=(), warnings=(), **expected):
        """The message has these values, in its record or its `fields`, and just these findings."""
        record = decode(text)
        values = {**record, **record["fields"], **(record["rls"] or {})}
        self.assertEqual({key: values[key] for key in expected}, expected, text)
        self.assertEqual(findings(record, "errors"), list(errors), text)
        self.assertEqual(findings(record, "warnings"), list(warnings), text)
        return record
