#include "drivers/qibem/command_line.hpp"
#include "io/files/temporary_path.hpp"
#include "parallel/runtime/restart.hpp"

QIBEM_RESTART_IF_NEEDED;

int main(int argc, char** argv) {
  qibem::install_signal_cleanup();
  qibem::cli::Context context;
  return qibem::cli::run_program({argv, argv + argc}, context);
}
