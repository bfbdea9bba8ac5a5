"""A contract for import-linter. Its own compare siblings, and miss a cycle through a package's `__init__`."""

import re
from graphlib import CycleError, TopologicalSorter

from importlinter import Contract, ContractCheck, output

# The extension has no source, so the graph shows these lines as imports of the package that holds it.
EXTENSION = re.compile(r"from (\.+|pygearkin) import _core|from (\.+|pygearkin\.)_core import .*")


def imported_by(graph, importer):
    return {
        imported
        for imported in graph.find_modules_directly_imported_by(importer)
        for found in graph.get_import_details(importer=importer, imported=imported)
        if not EXTENSION.fullmatch(found["line_contents"])
    }


class NoCycles(Contract):
    def check(self, graph, verbose):
        try:
            TopologicalSorter({module: imported_by(graph, module) for module in graph.modules}).prepare()
        except CycleError as error:
            return ContractCheck(kept=False, metadata={"cycle": error.args[1][::-1]})
        return ContractCheck(kept=True)

    def render_broken_contract(self, check):
        output.print_error(" -> ".join(check.metadata["cycle"]))
