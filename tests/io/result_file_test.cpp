#include "io/hdf5/result_file.hpp"

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <csignal>
#include <random>
#include <thread>

#include "core/geometry/shapes.hpp"
#include "core/section/survey.hpp"
#include "io/files/output_file.hpp"
#include "io/hdf5/checksum.hpp"
#include "io/hdf5/sweep_file.hpp"
#include "tests/support/forked.hpp"
#include "tests/support/process.hpp"

namespace qibem::test {
namespace {

namespace fs = std::filesystem;
using doctest::Contains;
using Names = std::vector<std::string>;

const Provenance provenance{"[mesh]\ndegree = 2 # \u00e9\n", "qibem solve 'a b.toml'"};

/// A circle, a rational arc joined to a line, and a triangle.
std::vector<Outline> outlines(double radius = 9) {
  const Nurbs arc{2, {0, 0, 0, 1, 1, 1}, {{1, 0}, {1, 1}, {0, 1}}, {2, 0.7, 1}};
  return {{circle_path(0, radius), "wall", ""},
          {nurbs_path(arc), "two\nlines", ""},
          {polyline_path(std::array<Point, 2>{{{0, 1}, {-1, 1}}}), "", ""},
          {polyline_path(std::array<Point, 4>{{{3, 3}, {4, 3}, {3, 4}, {3, 3}}}), "", ""}};
}

/// Seeded values in every field; they solve no problem.
struct Sample {
  Solution solution;
  std::vector<double> rhs;
  Report report;

  explicit Sample(int parts, int level = 0) {
    std::mt19937_64 engine(parts);
    const auto random = [&] { return std::normal_distribution<double>()(engine); };
    solution.boundary = make_boundary(outlines(), Domain::interior);
    std::vector<Mesh> meshes;
    for (const Curve& curve : solution.boundary.curves) {
      Mesh& mesh = meshes.emplace_back();
      CurveFunction& data = solution.data.emplace_back();
      for (const Segment& segment : curve.segments) {
        for (int k = 0; k < parts; ++k) {
          mesh.breaks.push_back(advance({segment.t0}, k, (segment.t1 - segment.t0) / parts));
        }
        data.breaks.push_back({segment.t0});
        std::ranges::generate(data.series.emplace_back(), random);
      }
      mesh.breaks.push_back({curve.t1()});
      data.breaks.push_back({curve.t1()});
      mesh.multiplicities.assign(mesh.breaks.size(), 1);
      if (!curve.closed) mesh.multiplicities.front() = mesh.multiplicities.back() = 3;
      report.elements += mesh.elements();
    }
    solution.space = Space(2, std::move(meshes));
    report.dofs = solution.space.size();
    for (auto* values : {&solution.coefficients, &rhs}) {
      values->resize(report.dofs);
      std::ranges::generate(*values, random);
    }
    solution.constant = random();
    solution.jumps = {{2, 1, {4, 3}, {3.3, 3.3}, random()}};
    report.level = level;
    report.error = random();
    report.fluxes = {{"wall", 0.1}, {"other", {}}};
    report.capacitance = Capacitance{{"wall", "other"}, Matrix(2, 2), {}, 4};
    report.capacitance->maxwell(0, 1) = random();
  }

  [[nodiscard]] ResultView view(MatrixSource matrix = {}) const {
    return {solution, rhs, report, std::move(matrix)};
  }
};

/// Every field of a solution, as numbers.
std::vector<double> flattened(const Solution& solution) {
  std::vector<double> all = solution.coefficients;
  const auto add = [&](auto... values) { (all.push_back(static_cast<double>(values)), ...); };
  const auto add_point = [&](Point p) { add(p.real(), p.imag()); };
  add(solution.constant, solution.boundary.domain, solution.space.degree());
  add_point(solution.boundary.box.low);
  add_point(solution.boundary.box.high);
  for (const Curve& curve : solution.boundary.curves) {
    const Component& component = solution.boundary.components[curve.component];
    add(curve.closed, component.parent, component.in_domain, curve.side, curve.left < 0,
        curve.right < 0);
    for (const Segment& s : curve.segments) {
      add(s.outline, s.conductor, s.t0, s.t1, s.continuity, s.turn, s.piece.s0, s.piece.s1);
      std::ranges::for_each(s.piece.points, add_point);
      std::ranges::for_each(s.piece.weights, add);
    }
  }
  for (Index c = 0; c < solution.space.curves(); ++c) {
    for (const Extended t : solution.space.on(c).mesh().breaks) add(t.high, t.low);
    std::ranges::for_each(solution.space.on(c).mesh().multiplicities, add);
  }
  for (const CurveFunction& data : solution.data) {
    for (const Extended t : data.breaks) add(t.high, t.low);
    for (const auto& series : data.series) std::ranges::for_each(series, add);
  }
  for (const Jump& jump : solution.jumps) {
    add(jump.curve, jump.segment, jump.strength);
    add_point(jump.at);
    add_point(jump.cut_end);
  }
  for (const std::string& name : solution.boundary.conductors) std::ranges::for_each(name, add);
  return all;
}

bool holds(const ResultFile& file, const Sample& sample, ResultFile::Level level = {}) {
  return flattened(file.solution(level)) == flattened(sample.solution) &&
         file.rhs(level) == sample.rhs && file.report(level).error == sample.report.error;
}

double entry(Index i, Index j) { return double(i) + 1 / double(j + 2); }

MatrixSource numbered_matrix(Executor executor = run_serially) {
  const auto fill = [](Range rows, Range cols, MatrixView out) {
    for (Index i = 0; i < rows.size(); ++i) {
      for (Index j = 0; j < cols.size(); ++j) out(j, i) = entry(rows.begin + i, cols.begin + j);
    }
  };
  return {fill, std::move(executor)};
}

void on_two_threads(Index count, const std::function<void(Index)>& body) {
  const std::jthread other([&] {
    for (Index i = count - 1; i >= count / 2; --i) body(i);
  });
  run_serially(count / 2, body);
}

Outcome python(const TemporaryFolder& folder, const std::string& code) {
  return run_python(folder, "import h5py, numpy, shutil\n" + code);
}

/// The message for a file, or nothing if all of it reads well and is the sample.
std::string complaint(const fs::path& path, const Sample& sample) {
  try {
    const ResultFile file(path);
    file.verify();
    const bool same = holds(file, sample) && file.provenance().problem == provenance.problem;
    return same ? "" : "WRONG VALUES";
  } catch (const InputError& error) {
    return error.what();
  }
}

TEST_CASE("a result comes back bit for bit, in a file of the predicted size") {
  const TemporaryFolder folder;
  for (const int parts : {1, 20, 9000}) {
    const Sample sample(parts);
    write_result(folder / "r.h5", provenance, sample.view());
    const ResultFile file(folder / "r.h5");
    CHECK(holds(file, sample));
    CHECK(file.provenance().command_line == provenance.command_line);
    CHECK(file.report().capacitance->maxwell(0, 1) == sample.report.capacitance->maxwell(0, 1));
    CHECK(file.levels().empty());
    CHECK_FALSE(file.has_matrix());
    const double predicted =
        predicted_file_bytes(sample.solution.boundary, double(sample.report.dofs),
                             double(sample.report.elements), false);
    CHECK(double(fs::file_size(folder / "r.h5")) == doctest::Approx(predicted).epsilon(0.15));
  }
  CHECK(folder.names() == Names{"r.h5"});
}

TEST_CASE("the matrix is stored row by row, in chunks whose checksums HDF5 accepts") {
  const TemporaryFolder folder;
  for (const int parts : {1, 7, 101}) {
    Sample sample(parts);
    sample.solution.coefficients.clear();
    write_result(folder / "m.h5", provenance, sample.view(numbered_matrix(on_two_threads)));
    const ResultFile file(folder / "m.h5");
    CHECK(holds(file, sample));
    const Index n = sample.report.dofs;
    const Matrix block = file.matrix_block({1, n}, {2, n});
    Index wrong = 0;
    for (Index i = 1; i < n; ++i) {
      for (Index j = 2; j < n; ++j) wrong += block(i - 1, j - 2) != entry(i, j);
    }
    CHECK(wrong == 0);
    CHECK_THROWS_WITH_AS(std::ignore = file.matrix_block({0, n + 1}, {0, 1}), Contains("outside"),
                         InputError);
  }
  const Outcome outcome = python(folder, R"(
f = h5py.File("m.h5"); a = f["matrix"]; k = numpy.arange(len(a))
print(a.fletcher32, len(a) > a.chunks[0], (a[...] == k[:, None] + 1 / (k + 2)).all()))");
  CHECK(outcome.out + outcome.err == "True True True\n");
}

TEST_CASE("Fletcher32 follows its definition") {
  std::mt19937 engine(1);
  for (const int words : {0, 1, 31, 32, 33, 8192, 8193, 130001}) {
    for (const int fill : {-1, 0, 255}) {
      std::vector<std::byte> bytes(2 * words);
      for (std::byte& b : bytes) b = static_cast<std::byte>(fill < 0 ? engine() : fill);
      std::uint32_t low = 0;
      std::uint32_t high = 0;
      for (int k = 0; k < words; ++k) {
        low += 256 * static_cast<int>(bytes[2 * k]) + static_cast<int>(bytes[2 * k + 1]);
        if (low > 65535) low -= 65535;
        high += low;
        if (high > 65535) high -= 65535;
      }
      CHECK(hdf5::fletcher32(bytes) == (high << 16 | low));
    }
  }
}

TEST_CASE("no flipped bit, lost block or cut gives a wrong value") {
  const TemporaryFolder folder;
  const Sample sample(3);
  write_result(folder / "r.h5", provenance, sample.view(numbered_matrix()));
  const std::string whole = folder.read("r.h5");
  const auto outcome = [&](const std::string& bytes) {
    // A fresh name each time, because rewriting a file makes some file systems sync it.
    fs::remove(folder / "x.h5");
    return complaint(folder.write("x.h5", bytes), sample);
  };
  std::mt19937 engine(2);
  int noticed = 0;
  constexpr int trials = 400;
  for (int trial = 0; trial < trials; ++trial) {
    // Half of the trials aim at the start, where the headers are.
    const std::size_t at = engine() % (trial % 4 < 2 ? whole.size() : 16000);
    std::string bytes = whole;
    if (trial % 2 == 0) {
      bytes[at] = static_cast<char>(bytes[at] ^ 1 << engine() % 8);
    } else {
      std::fill_n(bytes.begin() + Index(at), std::min<std::size_t>(512, whole.size() - at), '\0');
    }
    const std::string message = outcome(bytes);
    CAPTURE(at);
    CHECK((message.empty() || mentions(message, "damaged")));
    noticed += !message.empty();
  }
  // The rest fall on bytes that HDF5 has set aside and not used.
  CHECK(noticed > 0.8 * trials);
  for (const std::size_t size : {std::size_t{8}, std::size_t{100}, whole.size() - 1}) {
    CHECK(mentions(outcome(whole.substr(0, size)), "damaged or incomplete"));
  }
}

TEST_CASE("foreign, newer and inconsistent files are refused, with the cause") {
  const TemporaryFolder folder;
  const Sample sample(1000);
  const Sample small(3);
  write_result(folder / "large.h5", provenance, sample.view());
  write_result(folder / "r.h5", provenance, small.view(numbered_matrix()));
  CHECK(mentions(complaint(folder / "none.h5", small), "no such file"));
  CHECK(mentions(complaint(folder.path(), small), "not an ordinary file"));
  CHECK(mentions(complaint(folder.write("empty.h5", ""), small), "empty"));
  CHECK(mentions(complaint(folder.write("p.toml", "[mesh]"), small), "not an HDF5 file"));

  const std::vector<std::pair<const char*, const char*>> edits{
      {"del f.attrs['format']", "not one of qibem's"},
      {"f.attrs['format'] = 'other'", "not one of qibem's"},
      {"f.attrs['format'] = [1, 2]", "not one of qibem's"},
      {"f.attrs['format_version'] = 3", "newer qibem"},
      {"f.attrs['format_version'] = 'one'", "not an integer"},
      {"del f['coefficients']", "/coefficients: it is missing"},
      {"f['coefficients'][1] = numpy.nan", "not finite"},
      {"put('coefficients', data=[1.0, 2.0])", "2 coefficients for"},
      {"put('coefficients', shape=(2**40,), dtype='f8', chunks=(8,))", "values are missing"},
      {"put('coefficients', shape=f['rhs'].shape, dtype='f8')", "values are missing"},
      {"put('rhs', data=[[1.0]])", "wrong shape"},
      {"put('exact/curves', data=numpy.ones((3, 5)))", "wrong type"},
      {"del f['rhs']; f['rhs'] = h5py.ExternalLink('r.h5', 'rhs')", "it is a link"},
      {"f['exact/up'] = f['/']", "nested too deeply"},
      {"f['exact'].attrs['degree'] = 99", "degree"},
      {"f['exact/curves'][0, 0] = 2**40", "exact/seg"},
      {"f['exact/curves'][0, 2] = 1", "nesting"},
      {"f['exact/curves'][0, 2] = 3", "nesting"},
      {"f['exact/segments'][0, 0] = 31", "31 is out of range"},
      {"f['exact/segments'][0, 3] = 50", "50 is out of range"},
      {"f['exact/weights'][0] = -1", "-1 is out of range"},
      {"f['exact/breaks'][2] = f['exact/breaks'][1]", "do not rise"},
      {"f['exact/breaks'][0] = [-50, 0]", "do not span"},
      {"f['exact/elements'][0] = 2**50", "too short"},
      {"f['exact/multiplicities'][0] = 2", "at the ends"},
      {"f['exact/jump_places'][0, 1] = 3", "3 is out of range"},
      {"put('exact/report', data=numpy.bytes_('[' * 9999))", "nested too deeply"},
      {"lose('matrix')", "reads as zeros"},
      {"f.close(); shutil.copy('large.h5', name); f = h5py.File(name, 'r+'); lose('rhs')",
       "digest"}};
  std::string script = R"(
def put(path, **how): del f[path]; f.create_dataset(path, **how)
def lose(path):
    chunk = f[path].id.get_chunk_info(0); f.close()
    with open(name, "r+b") as raw: raw.seek(chunk.byte_offset); raw.write(bytes(chunk.size))
)";
  for (std::size_t k = 0; k < edits.size(); ++k) {
    script += fmt::format(
        "name = '{}.h5'; shutil.copy('r.h5', name); f = h5py.File(name, 'r+')\n"
        "{}; f.close()\n",
        k, edits[k].first);
  }
  REQUIRE(python(folder, script).err == "");
  for (std::size_t k = 0; k < edits.size(); ++k) {
    const std::string message = complaint(folder / fmt::format("{}.h5", k), small);
    CHECK_MESSAGE(mentions(message, edits[k].second), std::string(edits[k].first), ": ", message);
  }
}

TEST_CASE("a write that runs out of room fails cleanly wherever it stops") {
  const TemporaryFolder folder;
  const Sample sample(60);
  write_result(folder / "r.h5", provenance, sample.view(numbered_matrix()));
  const auto size = fs::file_size(folder / "r.h5");
  write_result(folder / "plain.h5", provenance, sample.view());
  const auto plain_size = fs::file_size(folder / "plain.h5");
  fs::remove(folder / "plain.h5");
  folder.write("r.h5", "earlier");
  const auto limited = [&](rlim_t limit, const MatrixSource& matrix) {
    return forked([&] {
      install_signal_cleanup();
      limit_file_size(limit);
      // The library must stay usable after a failure.
      try {
        write_result(folder / "r.h5", provenance, sample.view(matrix));
      } catch (const RunError& error) {
        if (!mentions(error.what(), "too large") && !mentions(error.what(), "ulimit")) return 1;
      }
      write_result(folder / "r.h5", provenance, sample.view(matrix));
      return 0;
    });
  };
  for (rlim_t step = 0; step <= 20; ++step) {
    CHECK(limited(step * (plain_size - 1) / 20, {}) == run_error_status);
    CHECK(limited(size - 1 - step * plain_size / 19, numbered_matrix()) == run_error_status);
  }
  CHECK(folder.read("r.h5") == "earlier");
  CHECK(folder.names() == Names{"r.h5"});
}

TEST_CASE("a sweep keeps its levels through a kill, and resumes only its own problem") {
  const TemporaryFolder folder;
  const fs::path path = folder / "s.h5";
  const auto resume = [&](const Provenance& from = provenance, double radius = 9) {
    return SweepFile(path, from, outlines(radius), SweepFile::Start::resume);
  };
  const std::array samples{Sample(1, 2), Sample(2, 3), Sample(4, 10)};
  CHECK(forked([&] {
          SweepFile sweep = resume();
          sweep.add(samples[0].view(numbered_matrix()));
          sweep.add(samples[1].view());
          sweep.add(samples[2].view({[](Range, Range, MatrixView) { std::raise(SIGKILL); }}));
          return 0;
        }) == 128 + SIGKILL);
  CHECK(ResultFile(path).levels() == std::vector{2, 3});

  CHECK_THROWS_WITH_AS(resume({"[mesh]", ""}), Contains("another problem"), InputError);
  CHECK_THROWS_WITH_AS(resume(provenance, 9.000001), Contains("geometry"), InputError);
  SweepFile sweep = resume();
  REQUIRE(sweep.levels().size() == 2);
  CHECK(sweep.levels().at(3).error == samples[1].report.error);
  // Another run takes the name in between.
  write_result(path, provenance, samples[0].view());
  CHECK_THROWS_WITH_AS(resume(), Contains("not a sweep"), InputError);
  sweep.add(samples[2].view());

  const ResultFile file(path);
  file.verify();
  CHECK(file.levels() == std::vector{2, 3, 10});
  for (const Sample& sample : samples) CHECK(holds(file, sample, sample.report.level));
  CHECK(holds(file, samples[2]));
  CHECK(file.matrix_block({1, 2}, {3, 4}, 2)(0, 0) == entry(1, 3));
  CHECK_THROWS_WITH_AS(std::ignore = file.report(4), Contains("2, 3, 10"), InputError);
  CHECK(SweepFile(path, provenance, outlines(), SweepFile::Start::afresh).levels().empty());
}

}  // namespace
}  // namespace qibem::test
