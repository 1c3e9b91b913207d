#include "parallel/distributed/task_farm.hpp"

#include <mutex>
#include <thread>

#include "parallel/runtime/threads.hpp"

namespace qibem {
namespace {

/// In place of a task: a lane has had none yet, or is to get no more.
constexpr Index no_task = -1;

/// Takes each finished task, and gives the next.
class Dealer {
 public:
  Dealer(Index count, const std::function<void(Index, const std::string&)>& collect)
      : count_(count), collect_(collect) {}

  Index trade(Index finished, const std::string& outcome) {
    const std::scoped_lock lock(mutex_);
    try {
      if (finished != no_task && !failure_) collect_(finished, outcome);
    } catch (...) {
      failure_ = std::current_exception();
    }
    return failure_ || next_ == count_ ? no_task : next_++;
  }

  /// Answers the other ranks until so many lanes have been sent away.
  void serve(const Communicator& world, int lanes, const std::stop_token& stop) {
    while (lanes > 0 && !stop.stop_requested()) {
      const bool asked = world.answer([&](Index finished, const std::string& outcome) {
        const Index next = trade(finished, outcome);
        if (next == no_task) --lanes;
        return next;
      });
      if (!asked) std::this_thread::sleep_for(std::chrono::microseconds(200));
    }
  }

  void pass_on_failure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  Index count_;
  const std::function<void(Index, const std::string&)>& collect_;
  std::mutex mutex_;
  Index next_ = 0;
  std::exception_ptr failure_;
};

}  // namespace

void farm_out(Index count, int lanes, const Communicator* world,
              const std::function<std::string(Index)>& work,
              const std::function<void(Index, const std::string&)>& collect) {
  Dealer dealer(count, collect);
  const bool deals = world == nullptr || world->rank() == 0;
  std::mutex asking;
  const auto trade = [&](Index finished, const std::string& outcome) {
    if (deals) return dealer.trade(finished, outcome);
    const std::scoped_lock lock(asking);
    return world->ask_first(finished, outcome);
  };
  std::jthread server;
  if (world != nullptr && deals) {
    server = std::jthread([&](const std::stop_token& stop) {
      dealer.serve(*world, (world->size() - 1) * lanes, stop);
    });
  }
  run_lanes(lanes, [&] {
    for (Index task = trade(no_task, ""); task != no_task;) task = trade(task, work(task));
  });
  if (world == nullptr) return dealer.pass_on_failure();
  if (deals) server.join();
  std::ignore = world->await_first(0);
  world->lead([&] {
    dealer.pass_on_failure();
    return std::string();
  });
}

}  // namespace qibem
