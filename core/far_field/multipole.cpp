#include "core/far_field/multipole.hpp"

#include "core/base/unfilled.hpp"
#include "core/far_field/series.hpp"

namespace qibem {
namespace {

void for_each_node(const Executor& executor, Range level, const std::function<void(Index)>& body) {
  for_each_run(executor, level.size(), 8, [&](Range run) {
    for (Index k = run.begin; k < run.end; ++k) body(level.begin + k);
  });
}

}  // namespace

void sum_far_field(const FarField& field, Index measures,
                   const std::function<void(Index, MatrixView)>& moments_of,
                   const std::function<void(Index, ConstMatrixView)>& use_locals,
                   const Executor& executor) {
  const Index each = series_size * measures;
  const auto of = [&](Unfilled<double>& all, Index k) {
    return MatrixView{&all[k * each], series_size, measures, series_size};
  };
  const ClusterTree& sources = field.sources;
  const ClusterTree& targets = field.targets;

  Unfilled<double> moments(each * sources.size());
  executor(std::ssize(sources.leaves()),
           [&](Index k) { moments_of(sources.leaves()[k], of(moments, sources.leaves()[k])); });
  for (auto level = sources.levels().rbegin(); level != sources.levels().rend(); ++level) {
    for_each_node(executor, *level, [&](Index node) {
      if (sources[node].leaf()) return;
      set_zero(of(moments, node));
      for (const Index child : {sources[node].first_child, sources[node].first_child + 1}) {
        shift_moments(sources[child].disc, sources[node].disc, of(moments, child),
                      of(moments, node));
      }
    });
  }

  Unfilled<double> locals(each * targets.size());
  for (const Range level : targets.levels()) {
    for_each_node(executor, level, [&](Index node) {
      const Disc& disc = targets[node].disc;
      set_zero(of(locals, node));
      if (const Index parent = targets[node].parent; parent >= 0) {
        shift_locals(targets[parent].disc, disc, of(locals, parent), of(locals, node));
      }
      for (const Index source : field.interactions.far[node]) {
        moments_to_locals(sources[source].disc, disc, field.unit, 1e-17, of(moments, source),
                          of(locals, node));
      }
    });
  }
  executor(std::ssize(targets.leaves()),
           [&](Index k) { use_locals(targets.leaves()[k], of(locals, targets.leaves()[k])); });
}

}  // namespace qibem
