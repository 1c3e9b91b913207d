// What `eval`, `export`, `inspect` and `plot` tell of regions and walls, against closed forms.

#include <doctest/doctest.h>

#include "tests/support/process.hpp"

namespace qibem::test {
namespace {

/// Inside the rod u = -0.4 x, and outside it u = -x (1 - 0.6 / r^2). The first region is covered.
constexpr const char* rod_in_a_field = R"(
[problem]
domain = "exterior"
applied_field = [1, 0]
[[region]]
name = "buried"
circle = { center = [0, 0], radius = 0.5 }
permittivity = 9
[[region]]
name = '=<a>,"b"\'
circle = { center = [0, 0], radius = 1 }
permittivity = 4
)";

/// u is the imaginary part of sqrt(z^2 - 1), and the stream function its real part.
constexpr const char* flow_past_a_plate = R"(
[problem]
domain = "exterior"
applied_field = [0, -1]
[[curve]]
polyline = [[-1, 0], [1, 0]]
neumann = 0
)";

/// Solves the problem into p.h5, and runs a script that may call qibem() and draw().
void check_outputs(const std::string& problem, const std::string& script) {
  const TemporaryFolder folder;
  folder.write("p.toml", problem);
  const Outcome outcome = run_python(folder, R"(
import csv, json, re, subprocess, sys, numpy as np, xml.etree.ElementTree as xml
def qibem(line):
    return subprocess.run([sys.argv[1], *line.split()], stdout=subprocess.PIPE, text=True, check=True).stdout
def draw(line):
    qibem(f"plot {line} -o p.svg")
    global paths, texts
    paths, words = (list(xml.parse("p.svg").iter("{http://www.w3.org/2000/svg}" + tag)) for tag in ("path", "text"))
    texts = {e.text for e in words}
def lines(path):
    return [np.array(re.findall(r"-?[\d.]+", d), float).reshape(-1, 2) @ [1, -1j] for d in path.get("d").split("M")[1:]]
def stroked(colour, width, half):
    "The lines of one paint, in a view from -half to half."
    frame = lines(next(p for p in paths if p.get("stroke") == "#444"))[-1]
    return [(z - frame.mean()) / np.ptp(frame.real) * 2 * half for p in paths for z in lines(p)
            if p.get("stroke") in colour.split() and p.get("stroke-width") == width]
def column(rows, name):
    return np.array([float(row[name] or "nan") for row in rows])
name = '=<a>,"b"\\'
qibem("solve p.toml")
)" + script,
                                     {qibem_program});
  CHECK_MESSAGE(outcome.status == 0, outcome.err);
}

TEST_CASE("eval, inspect and the exports name the regions, and give both banks of an interface") {
  check_outputs(rod_in_a_field, R"(
at = "eval p.h5 --at 0.2,0 --at 0.999999,0 --at 1.000001,0"
points = json.loads(qibem(at + " --json"))["points"]
assert [p["region"] for p in points] == [name, name, None]
assert np.allclose([p["gradient"][0] for p in points], [-0.4, -0.4, -1.6], atol=1e-4)
rows = list(csv.reader(qibem(at).splitlines()))
assert [row[6:] for row in rows] == [["region"], ["'" + name], ["'" + name], [""]]

for file in ("p.toml", "p.h5"):
    found = json.loads(qibem(f"inspect {file} --json"))
    assert [(r["name"], r["coefficient"], r["present"]) for r in found["regions"]] == [("buried", 9, False), (name, 4, True)]
    assert [(c["condition"], c["media"]) for c in found["curves"]] == [("interface", {"left": name, "right": None})]
    assert re.search(r"buried +9 +no\n", qibem(f"inspect {file}"))
assert "energy_share" in found["regions"][1]

qibem("export p.h5 --grid 20,20 -o p.csv")
rows = list(csv.DictReader(open("p.csv")))
for row in rows:
    assert None not in row and None not in row.values(), row
    if row["part"] == "field":
        assert row["region"] == ("'" + name if np.hypot(float(row["x"]), float(row["y"])) < 1 else "")
rows = [row for row in rows if row["part"] == "boundary"]
assert {(r["conductor"], r["condition"], r["region"], r["back_region"]) for r in rows} == {("", "interface", "'" + name, "")}
for key, factor in {"potential": -0.4, "back_potential": -0.4, "density": -0.4, "back_density": 1.6}.items():
    assert abs(column(rows, key) - factor * column(rows, "x")).max() < 1e-4, key

import meshio
qibem("export p.h5 --grid 20,20")
mesh = meshio.read("p.vtu")
x, y, _ = mesh.points.T
assert (mesh.point_data["region"] == np.where(np.hypot(x, y) < 1 + 1e-9, 1, -1)).all()
assert np.allclose(mesh.point_data["back_density"][:len(rows)], 1.6 * x[:len(rows)], atol=1e-4)
assert {kind: set(c) for kind, c in mesh.cell_data_dict["condition"].items()} == {"line": {4}, "triangle": {-1}}
)");
}

TEST_CASE("field lines refract with equal fluxes between them, and the strength jumps") {
  check_outputs(rod_in_a_field, R"py(
draw("p.h5 --show lines --box -2,-2,2,2")
assert {name + ", k = 4", "elsewhere, k = 1", "interface"} <= texts and "buried, k = 9" not in texts
levels = []
for z in stroked("#1f5fa8", "0.9", 2):
    stream = z.imag * (1 + 0.6 / np.maximum(abs(z), 1) ** 2)
    assert np.ptp(stream) < 2e-3 and (np.diff(z.real) >= 0).all(), z
    if z[0].real < -1.999:
        levels.append(stream.mean())
        assert z[-1].real > 2
steps = np.diff(sorted(levels))
assert len(steps) > 30 and np.ptp(steps) < 0.02 * steps.mean(), steps

# The strength is 0.4 in the rod, and outside it from 0.4 to 1.6 in bands of 0.1.
draw("p.h5 --show field --box -2,-2,2,2")
assert "Field strength" in texts
frame = lines(next(p for p in paths if p.get("stroke") == "#444"))[-1]
outside, inside = ([p for p in g if p.tag.endswith("path")] for g in xml.parse("p.svg").iter() if g.get("clip-path") in ("url(#clip2)", "url(#clip3)"))
assert len(inside) == 5
for band in (7, 12, 14):
    z = (np.concatenate(lines(outside[band])) - frame.mean()) / np.ptp(frame.real) * 4
    z = z[(abs(z) > 1.02) & (abs(z) < 1.9)]
    assert len(z) > 10 and abs(abs(1 + 0.6 / z**2) - band / 10).max() < 4e-3, band
)py");
}

TEST_CASE("nothing is drawn or interpolated across a cut") {
  check_outputs(flow_past_a_plate, R"py(
def exact(z):
    return np.sqrt(z - 1) * np.sqrt(z + 1)
draw("p.h5 --show potential --box -2,-2,2,2")
contours = [z[abs(z.real) < 1.9] for z in stroked("#000 #fff", "0.6", 2)]
contours = [z[(abs(z.imag) < 1.9) & (abs(z * z - 1) > 0.1)] for z in contours]
assert sum(len(z) > 2 for z in contours) >= 19
for z in contours:
    assert len(z) == 0 or abs(exact(z).imag - np.round(exact(z).imag * 5) / 5).max() < 5e-3, z

draw("p.h5 --show lines,field --box -2,-2,2,2")
assert {"given flux", "Field strength (peaks cut off)"} <= texts
through = [z for z in stroked("#1f5fa8", "0.9", 2) if z[0].imag > 1.999 and z[-1].imag < -2]
assert len(through) > 20 and all(np.median(abs(exact(z).real - exact(z[0]).real)) < 0.01 for z in through)

import meshio
for grid in ("21,21", "20,20"):  # with points on the plate, and without
    qibem(f"export p.h5 --grid {grid} --box -2,-2,2,2")
    mesh = meshio.read("p.vtu")
    triangles = mesh.cells_dict["triangle"]
    a, b, c = corners = (mesh.points @ [1, 1j, 0])[triangles.T]
    areas = ((b - a).conj() * (c - a)).imag / 2
    assert areas.min() > -1e-12 and abs(areas.sum() - 16) < 0.1, (areas.min(), areas.sum())
    miss = mesh.point_data["potential"][triangles].mean(axis=1) - exact(corners.mean(axis=0)).imag
    assert abs(miss[abs(a.real) < 0.7]).max() < 0.03
on_plate = np.unique(mesh.cells_dict["line"])
x, _, _ = mesh.points[on_plate].T
assert np.allclose(mesh.point_data["back_potential"][on_plate], -np.sqrt(1 - x * x), atol=1e-4)
assert np.isnan(mesh.point_data["back_density"]).all()
assert qibem("eval p.h5 --at 0,1").startswith("x,y,inside,potential,du_dx,du_dy\n")
)py");
}

TEST_CASE("each condition has a line of its own, and a constant potential no field lines") {
  check_outputs(R"(
[problem]
domain = "interior"
[[curve]]
rectangle = [-3, -1, 3, 1]
robin = { transfer = 2, ambient = 5 }
[[curve]]
circle = { center = [-2, 0], radius = 0.5 }
dirichlet = 5
[[curve]]
circle = { center = [0, 0], radius = 0.5 }
charge = 0
[[curve]]
circle = { center = [2, 0], radius = 0.5 }
neumann = 0
)",
                R"(
draw("p.toml")
assert {"given potential", "floating conductor", "given flux", "Robin wall"} <= texts
symbols = [(p.get("stroke-width"), p.get("stroke-dasharray")) for p in paths if p.get("stroke") == "#222"]
assert len(set(symbols)) == 4, symbols
draw("p.h5")
assert {"Potential", "Field strength", "Field lines", "Density"} <= texts
assert not stroked("#1f5fa8", "0.9", 1)
assert json.loads(qibem("eval p.h5 --at 9,9 --json"))["points"][0]["region"] is None
)");
}

}  // namespace
}  // namespace qibem::test
