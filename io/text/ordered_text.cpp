#include "io/text/ordered_text.hpp"

#include <vector>

namespace qibem {

void write_in_order(const Executor& executor, Index count, Index grain,
                    const std::function<void(Range, std::string&)>& append, const TextSink& sink) {
  constexpr Index tasks_a_round = 64;
  std::vector<std::string> texts(tasks_a_round);
  for_each_run(run_serially, count, grain * tasks_a_round, [&](Range round) {
    for_each_run(executor, round.size(), grain, [&](Range run) {
      // On the stack, because neighbours in the vector share a cache line.
      std::string text = std::move(texts[run.begin / grain]);
      text.clear();
      append(run.shifted(round.begin), text);
      texts[run.begin / grain] = std::move(text);
    });
    for (Index task = 0; task < ceil_div(round.size(), grain); ++task) sink(texts[task]);
  });
}

}  // namespace qibem
