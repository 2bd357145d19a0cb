"""Record what a release offers, for the tests in this folder to hold later versions to.

Install a clean checkout of the release in an environment of its own. Then, from `tests/`:

    RELEASE/.venv/bin/python -m release.record RELEASE

This writes `release/<commit>/`, which the tests find by themselves. First add whatever the release
brought to LINKS, ADDRESSES, CALLS and CHOICES. Never record an old release's folder from newer code.

| in the folder | holds |
|---|---|
| `home/` | the stored home, as the server wrote it. Its `secret.key` guards nothing real. |
| `home.json` | its owners, uploads and links, and numbers from each link's tables |
| `downloaded/` | each link's study, as the page downloaded it |
| `views.json` | the blocks at each address |
| `results.json` | what the commands printed |
| `surface.json` | commands, functions, study keys, JSON keys, note codes, variables and routes |
"""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from release import plants, surface
from release.recordings import held_values, lost_columns, note_codes, sampled_columns
from release.visitor import Visitor

from pvtempfit import service
from pvtempfit.components.dashboard import create_app
from pvtempfit.service.workspace import demo_state

OWNER_COOKIE = "0123456789abcdef" * 2
PROXY_USER = "analyst"
METER = {"zone": "UTC", "stamp": "end", "date_order": "day_first", "decimal": ","}
PLAIN = {
    "site": plants.SITE | plants.RATINGS,
    "time": {"zone": "UTC-7", "stamp": "start"},
    "files": {"simulated-meter.csv.gz": METER},
    "intervals": {"days": 7},
}
CONTRACT = PLAIN | {
    "procedure": "e2848",
    "site": PLAIN["site"] | {"name": "Simulated mesa, Süd", "wind_height_m": 3},
    "columns": {
        "poa_global": ["POA 1 (W/m²)", "POA 2 (W/m²)"],
        "temp_air": "Ambient (°C)",
        "wind_speed": "Wind speed (m/s)",
        "temp_module": ["Module temperature 1 (°C)", "Module temperature 2 (°C)"],
        "power": "Power (kW)",
    },
    "units": {"power": "kW"},
    "intervals": {"single": True, "start": "2024-05-07", "end": "2024-05-19", "min_minutes": 700},
    "filters": {
        "min_irradiance": 450,
        "max_irradiance": 1050,
        "min_power_kw": 20,
        "first_hour": 8.5,
        "last_hour": 15.5,
        "min_power_factor": 0.988,
        "max_sensor_spread": 0.007,
        "max_instability": 0.025,
        "ranges": [{"column": "Wind speed (m/s)", "min": 1, "max": 6}],
    },
    "exclusions": [
        {"start": "2024-05-09 09:00", "end": "2024-05-09 11:30", "reason": "Modules being washed"},
        {"start": "2024-05-14", "end": "2024-05-14", "reason": "Grid work"},
    ],
    "sun_patches": [{"azimuth": [235, 250], "elevation": [50, 62], "reason": "A mast"}],
    "reporting": {"method": "mean", "wind_speed": 3},
    "expected": {"kind": "test_period", "time": {"stamp": "start"}},
    "test": {
        "tolerance": 0.03,
        "irradiance_uncertainty": 0.02,
        "power_uncertainty": 0.005,
        "temperature_uncertainty": 0.5,
        "wind_uncertainty": 0.3,
    },
    "surface": {"poa_global": 900, "temp_air": 25, "wind_speed": 2},
    "temperature": {"min_irradiance": 300, "transient": True, "wind_height_m": 10, "noct": 44},
}
TUNED = PLAIN | {
    "models": ["astm", "faiman", "ross"],
    "time": PLAIN["time"] | {"shift_minutes": {"temp_air": 5}},
    "intervals": {"days": 8, "average_minutes": 10},
    "filters": {"clear_sky": False, "clipping": False, "outlier_sigmas": 3},
    "reporting": {"percentile": 55, "temp_air": 22},
    "reference": {"gamma_pdc": -0.0039, "losses": 0.09, "degradation": 0.01, "u_c": 26, "u_v": 1.2},
    "test": {"model": "faiman"},
    "temperature": {"in_power_fits": True, "module_mass_kg": 24, "module_area_m2": 2},
}
SIGNED = PLAIN | {
    "procedure": "pvcaptest",
    "time": PLAIN["time"] | {"exclusion_zone": "America/Denver"},
    "columns": {"poa_global": CONTRACT["columns"]["poa_global"]},
    "input": {"detect": ["temp_air", "wind_speed", "temp_module", "power"]},
    "weights": {"poa_global": [3, 1]},
    "intervals": {"single": True},
    "filters": {"envelope_share": 0.03, "order": ["envelope", "reporting", "band", "outliers"]},
    "exclusions": CONTRACT["exclusions"],
    "reference": {"efficiency": 0.2, "wind_height_m": 8},
    "reporting": {"side": "expected", "method": "percentile"},
    "expected": {"kind": "test_period", "time": {"stamp": "start"}, "max_irradiance": 1100},
    "test": {"tolerance": 0.03, "guaranteed_kw": 440, "sensor_spread": True},
    "report": {"owner": "The owner", "clause": "7.2", "remarks": "Simulated.", "appendix": False},
}
# Its power is read an hour late, and the user has let that error stand.
ACCEPTED = PLAIN | {
    "time": PLAIN["time"] | {"shift_minutes": {"power": 60}},
    "accepted": [{"code": "power_shift", "reason": "Agreed by both parties"}],
}
CURVES = {
    "site": plants.SITE,
    "module": plants.MODULE,
    "diagnostics": {"albedo": 0.22, "min_irradiance": 60},
}
# Uploads and pinned links are named here, and get their ids from the server.
LINKS = {
    "plain": {"data": ["measured"], "study": PLAIN},
    "contract": {
        "data": ["measured"],
        "expected": ["expected"],
        "study": CONTRACT,
        "pinned": "plain",
    },
    "tuned": {"data": ["measured"], "study": TUNED},
    "signed": {"data": ["measured"], "expected": ["expected"], "study": SIGNED},
    "accepted": {"data": ["measured"], "study": ACCEPTED},
    "curves": {"data": ["curves"], "study": CURVES},
    "half-made": {"data": ["measured"], "study": PLAIN | {"intervals": {"days": 0}}},
    "demo-fixed": {"data": ["demo-fixed"], "study": {}},
    "demo-tracker": {"data": ["demo-tracker"], "study": {"intervals": {"days": 28}}},
    "demo-acceptance": demo_state("demo-acceptance").model_dump(exclude={"pinned"}),
}
VIEWS = [
    "overview",
    "data",
    "setup",
    "filters",
    "fit",
    "ranking",
    "residuals",
    "surface",
    "capacity",
    "wind",
    "interval",
    "temperature",
    "diagnostics",
    "compare",
    "export",
    "library",
]
# A link, the rest of the address, and the block whose numbers show that its last option was heeded.
ADDRESSES = [
    *(("contract", f"view={view}", None) for view in VIEWS),
    ("plain", "", None),
    ("plain", "view=capacity", None),
    ("plain", "view=wind", None),
    ("plain", "view=interval&interval=2024-05-06", "interval-capacities"),
    ("plain", "view=interval&interval=2024-05-20", None),
    ("plain", "view=surface&interval=2024-05-06", "surface-data"),
    ("plain", "view=residuals&model=faiman", "trends"),
    ("plain", "view=filters&from=2024-05-08&to=2024-05-08+23%3A59", "series"),
    ("plain", "view=filters&drag=exclude", None),
    ("plain", "view=data&file=simulated-meter.csv.gz", None),
    ("plain", "view=temperature&thermal=ross", "thermal-sensors"),
    ("plain", "view=diagnostics&map=residual", "sun-map"),
    ("plain", "view=diagnostics&map=residual&model=astm", "sun-map"),
    ("plain", "view=fit&open=parameters", None),
    ("signed", "view=capacity&procedures=yes", None),
    ("curves", "view=diagnostics", None),
    ("curves", "view=diagnostics&map=blue", "sun-map"),
    ("half-made", "view=overview", None),
    ("demo-fixed", "view=overview", None),
]
# A command, the link whose files and downloaded study it takes, and further flags.
CALLS = [
    ("inspect", "contract"),
    ("run", "contract"),
    ("run", "contract", "--quick"),
    ("temperature", "contract"),
    ("losses", "curves"),
    ("inspect", "curves"),
    ("run", "plain"),
    ("run", "tuned"),
    ("run", "signed"),
    ("run", "signed", "--sensitivity"),
]
_MODELS = "astm faiman sandia sandia_default ross"
_IRRADIANCE_UNITS = "W/m² kW/m² Wh/m² kWh/m² MJ/m²"
# What the docs list and a validator checks, so that the study's schema does not show it.
CHOICES = {
    "test.model": _MODELS,
    "site.mounting": "open_rack_glass_polymer open_rack_glass_glass close_mount_glass_glass "
    "insulated_back_glass_polymer",
    "time.zone": "UTC UTC-7 America/Denver",
    "time.exclusion_zone": "UTC UTC-7 America/Denver",
    **{
        f"units.{role}": units
        for roles, units in {
            "poa_global poa_rear poa_refcell ghi dni dhi ir_down": _IRRADIANCE_UNITS,
            "temp_air temp_module": "°C °F K",
            "wind_speed": "m/s km/h mph knots",
            "power": "kW W MW kWh Wh MWh",
            "beam_fraction blue_fraction": "fraction %",
            "spectrum": "W/m²/nm",
            "solar_zenith solar_elevation solar_azimuth": "°",
            "i_sc i_mp": "A mA",
            "v_mp v_oc": "V mV",
            "r_sc r_oc": "Ω",
        }.items()
        for role in roles.split()
    },
}
TABLES_WITHOUT_RESULTS = "notes.csv", "settings.csv", "inputs.csv", "versions.csv"
DEMO_TABLES = "capacities.csv", "intervals.csv", "parameters.csv"


def record_link(owner, name, state, folder):
    link = {"id": owner.link(state), "state": state}
    query = f"study={link['id']}"
    export = owner.open(f"{query}&view=export")
    link["faults"] = export["faults"]
    if link["faults"]:
        return link
    (folder / "downloaded" / f"{name}.toml").write_bytes(owner.download("study.toml", query))
    offered = export["downloads"]
    if name.startswith("demo-"):
        offered = DEMO_TABLES
    elif "dc_capacity_kw" not in state["study"]["site"]:
        offered = ["roles.csv"]
    link["tables"] = {
        table: sampled_columns(owner.table(table, query))
        for table in offered
        if table.endswith(".csv") and table not in TABLES_WITHOUT_RESULTS
    }
    return link


def record_home(owner, uploads, home, folder):
    ids, links = {name: owner.upload(files) for name, files in uploads.items()}, {}
    for name, named in LINKS.items():
        state = {
            side: [ids.get(n, n) for n in named.get(side, [])] for side in ("data", "expected")
        }
        pinned = links[named["pinned"]]["id"] if "pinned" in named else None
        state |= {"study": named["study"], "pinned": pinned}
        links[name] = record_link(owner, name, state, folder)
    owner.save("Mesa acceptance test", links["contract"]["state"])

    os.environ["PVTEMPFIT_USER_HEADER"] = "X-User"
    colleague = Visitor(create_app().server, headers={"X-User": PROXY_USER})
    del os.environ["PVTEMPFIT_USER_HEADER"]
    colleague.save("Tuned reference", links["tuned"]["state"])

    passing = shutil.ignore_patterns("cache", "incoming", "*.lock")
    shutil.copytree(home, folder / "home", ignore=passing)
    stored = {p.read_bytes(): p.relative_to(home) for p in home.glob("uploads/**/*") if p.is_file()}
    return {
        "owner": {
            "cookie": OWNER_COOKIE,
            "library": owner.library(),
            "study": "Mesa acceptance test",
        },
        "proxy_user": {"name": PROXY_USER, "library": colleague.library()},
        "files": {n: stored[c].as_posix() for files in uploads.values() for n, c in files.items()},
        "links": links,
    }


def record_views(owner, links):
    views = {}
    for link, address, telling in ADDRESSES:
        query = f"study={links[link]['id']}&{address}".rstrip("&")
        shown = owner.open(query)
        view = {"link": link, "query": query, "blocks": shown["blocks"], "tables": {}, "rows": {}}
        view["downloads"] = [name for name in shown["downloads"] if not name.startswith("view/")]
        if telling:
            name = f"view/{telling}.csv"
            table, without = (owner.table(name, q) for q in (query, query.rpartition("&")[0]))
            view["tables"][name] = sampled_columns(table)
            if not lost_columns(name, view["tables"][name], without):
                assert len(table) < len(without), f"{address} shows nothing of its own"
                view["rows"][name] = len(table)  # a zoom shows the same numbers, but fewer
        views[f"{link}?{address}"] = view
    return views


def record_results(uploads, folder, scratch):
    """The commands' results, and the types of their keys."""
    shutil.copytree(folder / "downloaded", scratch)
    for files in uploads.values():
        for name, content in files.items():
            (scratch / name).write_bytes(content)
    results, types = {}, {}
    for name, link, *flags in CALLS:
        files, expected = (
            [file for upload in LINKS[link].get(side, []) for file in uploads[upload]]
            for side in ("data", "expected")
        )
        given = {"study": f"{link}.toml"} | (
            {"expected": expected[0]} if expected and name == "run" else {}
        )
        options = [f"--{flag}={value}" for flag, value in given.items()]
        document = json.loads(
            surface.command(name, *files, *options, "--json", *flags, cwd=scratch)
        )
        alarms = [note["code"] for note in document["note_details"] if note["level"] != "info"]
        assert not alarms, f"{name} of {link} should be sound, but has {alarms}"
        key = " ".join([name, link, *flags])
        results[key] = {
            "command": name,
            "files": files,
            "given": given,
            "flags": flags,
            "notes": note_codes(document),
            "values": held_values(document),
        }
        surface.json_types(document, found=types.setdefault(" ".join([name, *flags]), {}))
    return results, {
        name: {path: sorted(kinds) for path, kinds in paths.items()}
        for name, paths in types.items()
    }


def every_note_code():
    """The first argument of each `Note(...)` or `..._notes(...)` whose note can reach the JSON."""
    return sorted(
        {
            node.args[0].value
            for node in surface.source_nodes(("data", "service"))
            if isinstance(node, ast.Call)
            and re.search("(Note|_notes)$", ast.unparse(node.func))
            and node.args
            and isinstance(node.args[0], ast.Constant)
        }
    )


def record_surface(server, checkout, json_keys):
    docs = {path.stem: path.read_text("utf-8") for path in checkout.glob("docs/*.md")}
    commands = re.findall(r"(?m)^    pvtempfit (\w+)", docs["commands"])
    functions = [name for name in service.__all__ if name.islower()]
    return {
        "commands": {name: surface.flags(name) for name in commands},
        "functions": {name: surface.arguments(getattr(service, name)) for name in functions},
        "study_keys": surface.study_keys(),
        "study_choices": {key: choices.split() for key, choices in CHOICES.items()},
        "json_keys": json_keys,
        "note_codes": every_note_code(),
        "variables": sorted(set(re.findall(r"PVTEMPFIT_\w+", docs["hosting"]))),
        "routes": surface.routes(server),
    }


def as_json(value, indent=""):
    """One line for whatever is short, which keeps the files small and readable."""
    line, inner = json.dumps(value, ensure_ascii=False), indent + " "
    if isinstance(value, dict) and len(line) > 200:
        rows = (f"{inner}{as_json(key)}: {as_json(item, inner)}" for key, item in value.items())
        return "{\n" + ",\n".join(rows) + f"\n{indent}}}"
    if isinstance(value, list) and len(line) > 200 and isinstance(value[0], dict):
        return "[\n" + ",\n".join(inner + as_json(item, inner) for item in value) + f"\n{indent}]"
    return line


def main(checkout, scratch):
    def git(*arguments):
        return subprocess.check_output(["git", "-C", checkout, *arguments], text=True).strip()

    if not Path(service.__file__).resolve().is_relative_to(checkout) or git("status", "-suno"):
        sys.exit("Run this with the Python of a clean checkout's own environment.")
    folder = Path(__file__).with_name(git("rev-parse", "--short=7", "HEAD"))
    if folder.exists():
        sys.exit(f"{folder.name} is recorded already. Delete its folder to record it again.")
    (folder / "downloaded").mkdir(parents=True)
    # Uploads are known by their hashes, so git must not convert line ends.
    (folder / ".gitattributes").write_text("* -text\nsecret.key binary\n")
    os.environ["PVTEMPFIT_HOME"] = str(scratch / "home")
    server, uploads = create_app().server, plants.uploads()
    owner = Visitor(server, OWNER_COOKIE)
    parts = {"home": record_home(owner, uploads, scratch / "home", folder)}
    parts["views"] = record_views(owner, parts["home"]["links"])
    parts["results"], json_keys = record_results(uploads, folder, scratch / "inputs")
    parts["surface"] = record_surface(server, checkout, json_keys)
    for name, part in parts.items():
        (folder / f"{name}.json").write_bytes(f"{as_json(part)}\n".encode())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1]).resolve(), Path(temporary))
