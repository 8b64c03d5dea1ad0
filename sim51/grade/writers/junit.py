from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from xml.etree import ElementTree

from asm.diagnostics import printable
from sim51.grade.results import SubmissionResult

_ELEMENTS = {"failed": "failure", "error": "error", "skipped": "skipped"}


def junit_xml(title: str, results: Sequence[SubmissionResult]) -> bytes:
    root = ElementTree.Element("testsuites", name=printable(title))
    for result in results:
        name, counts = printable(result.name), Counter[str](test.status for test in result.tests)
        totals = {
            "failures": counts["failed"],
            "errors": counts["error"],
            "skipped": counts["skipped"],
            "tests": len(result.tests),
        }
        suite = ElementTree.SubElement(
            root, "testsuite", {key: str(count) for key, count in totals.items()}, name=name
        )
        properties = ElementTree.SubElement(suite, "properties")
        for key, value in (("score", result.score), ("max_score", result.max_score)):
            ElementTree.SubElement(properties, "property", name=key, value=f"{value:g}")
        for test in result.tests:
            case = ElementTree.SubElement(suite, "testcase", name=printable(test.name), classname=name)
            if test.status in _ELEMENTS:
                lines = [printable(line) for line in test.message(result.arguments).split("\n")]
                ElementTree.SubElement(case, _ELEMENTS[test.status], message=lines[0]).text = "\n".join(lines)
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True))
