"""Instance files for the tests of the readers."""

import io

import openpyxl

from solvers import read_instance

# One instance, of 4 parts and 3 tools with capacity 2, in each format that numbers them.
NEEDS = [{0, 2}, {1}, {0, 1}, {2}]
ROW_PER_TOOL = "1 0 1 0\n0 1 1 0\n1 0 0 1\n"
ROW_PER_PART = "1 0 1\n0 1 0\n1 1 0\n0 0 1\n"
PUBLIC = f"4 3 2\n{ROW_PER_TOOL}"
TOOL_LISTS = "0:0,2#\n1:1#\n2:1,0#\n3:2#\n"
NUMBERED = {
    "one-line header": PUBLIC,
    "three-line header": f"4\n3\n2\n\n{ROW_PER_TOOL}",
    "stray spaces": " 4  3 2 \n\n" + ROW_PER_TOOL.replace("\n", " \n "),
    "decimals": PUBLIC.replace(" ", ".0 "),
    "from a spreadsheet": f"4,3,2,\n{ROW_PER_TOOL.replace(' ', ',')}",
    "title and remark": f"Week 12\n{PUBLIC}\nbest known value: 3\n",
    "digits side by side": f"4 3 2\n{ROW_PER_TOOL.replace(' ', '')}",
    "one problem": f"n=4\nm=3\nmin=1\nc=2\n\nproblem 1:\n---\n{ROW_PER_TOOL}",
    "JSON": (
        '{"N_JOBS": 4, "N_TOOLS": 3, "MAGAZINE_SIZE": 2,\n'
        '"matrix": [[1,0,1],[0,1,0],[1,1,0],[0,0,1.0]]}'
    ),
    "MiniZinc": (
        "% note\nJ = 4;\nT = 3;\nC = 2;\njob_tools = [| 1,0,1\n| 0,1,0\n| 1,1,0 | 0,0,1 |];\n"
    ),
}

# Another, in each format that names its parts and tools.
SHOP = {"Façade": {"Drill 5", "Tap"}, "Lid": {"Mill"}, "Hub": {"Drill 5", "Mill"}}
NAMED = {
    "pairs": "Part,Tool\nFaçade,Drill 5\nFaçade,Tap\nLid,Mill\nHub,Drill 5\nHub,Mill\n",
    "pairs, other columns": (
        "qty;TOOL;part\n1;Drill 5;Façade\n1;Tap;Façade\n1;Mill;Lid\n2;Drill 5;Hub\n2;Mill;Hub\n"
    ),
    "pairs with flags": (
        "Part,Tool,Needed\nFaçade,Drill 5,1\nFaçade,Tap,1\n"
        "Lid,Tap,0\nLid,Mill,1\nHub,Drill 5,1\nHub,Mill,1\n"
    ),
    "merged cells": "Part,Tool\nFaçade,Drill 5\n,Tap\nLid,Mill\nHub,Drill 5\n,Mill\n",
    "lists": (
        "Week 12, line 2\n\npart name , tools\n"
        'Façade, "Drill 5, Tap"\n,\nLid ,Mill\nHub,"Drill  5,Mill"\n'
    ),
    "unquoted lists": "Part,Tools\nFaçade,Drill 5,Tap\nLid,Mill\nHub,Drill 5,Mill\n",
    "lists with tabs": "Part\tTools\nFaçade\tDrill 5; Tap\nLid\tMill\nHub\tDrill 5; Mill\n",
    "a column per tool": "Part,Tool 1,Tool 2\nFaçade,Drill 5,Tap\nLid,Mill,\nHub,Drill 5,Mill\n",
    "lists by tool": 'Tool,Parts\nTap,Façade\nMill,"Lid, Hub"\nDrill 5,"Façade, Hub"\n',
    "matrix": (
        "sep=;\nTooling;;;\n;;;\nPart;Drill 5;Tap;Mill\n"
        "Façade;x;X;\nLid;;;1,0\nHub;yes;0;x\nTotal;2;1;2\n"
    ),
    "matrix with remarks": (
        "```csv\nPart,Qty,Drill 5,Tap,Mill,Notes\n"
        "Façade,1,x,x,,new\nLid,1,,,1E+00\nHub,1,x,,x\n,,,,,ok\n```"
    ),
    "matrix by tool": "Tool,Façade,Lid,Hub\nDrill 5,1,0,1\nTap,1.0,0,0\nMill,0,1,1\n",
    "matrix with counts": "Part,Tools,Drill 5,Tap,Mill\nFaçade,2,x,x,\nLid,1,,,x\nHub,2,x,,x\n",
    "JSON": (
        '// Week 12\n{"parts": '
        '{"Façade": ["Drill 5", "Tap"], "Lid": ["Mill"], "Hub": ["Mill", "Drill 5"]}}'
    ),
}


def read_saved(folder, content, **options):
    """Save text or bytes in a file without an extension, and read it."""
    file = folder / "file"
    file.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_instance(file, **options)


def needs_by_name(instance):
    return {
        name: {instance.tool_names[tool] for tool in part}
        for name, part in zip(instance.part_names, instance.needs, strict=True)
    }


def workbook(**sheets):
    """The bytes of an xlsx file, from each sheet's rows."""
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
