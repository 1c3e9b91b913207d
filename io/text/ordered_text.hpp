#pragma once

#include <string>
#include <string_view>

#include "core/base/executor.hpp"

namespace qibem {

using TextSink = std::function<void(std::string_view)>;

/// A long text that is made in parts, in little memory. The executor has append(run, text) format
/// the runs of `grain` items, and the sink gets their texts in order, on the calling thread.
void write_in_order(const Executor& executor, Index count, Index grain,
                    const std::function<void(Range, std::string&)>& append, const TextSink& sink);

}  // namespace qibem
