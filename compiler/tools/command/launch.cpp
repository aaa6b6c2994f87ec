#include "compiler/tools/command/launch.h"

#include <dlfcn.h>

#include <cstdlib>
#include <filesystem>

#include "runtime/support/base/wording.h"

namespace relc::command {
namespace {

bool is_one_of_many() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    const char* size = std::getenv(name);
    if (size != nullptr && std::strtol(size, nullptr, 10) > 1) return true;
  }
  return false;
}

// MPI's own plug-ins need its symbols to be global.
void* load_module() {
  std::error_code ignored;
  const std::filesystem::path folder =
      std::filesystem::read_symlink("/proc/self/exe", ignored).parent_path();
  for (const char* place : {"relc_mpi.so", "../lib/relc/relc_mpi.so"}) {
    if (void* module = dlopen((folder / place).c_str(), RTLD_NOW | RTLD_GLOBAL)) return module;
  }
  return nullptr;
}

}  // namespace

Launch::Launch(const std::vector<std::string>& arguments) {
  if (!is_one_of_many()) return;
  void* module = load_module();
  if (module == nullptr) {
    problem_ = "this relc has no MPI module that it can load, so every rank does all the work";
    return;
  }
  ranks_.reset(reinterpret_cast<Ranks* (*)()>(dlsym(module, "relc_start_ranks"))());
  is_shared_ =
      ranks_->exchange(std::hash<std::string>()(join(arguments, "\n")) | 1, {}).has_value();
}

Launch::~Launch() {
  if (ranks_) ranks_->leave();
}

}  // namespace relc::command
