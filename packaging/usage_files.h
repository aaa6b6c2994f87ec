#pragma once

// What is installed beside the program to say how it is called, from the table of flags.

#include <string>

namespace relc::packaging {

std::string man_page();
std::string bash_completion();
std::string zsh_completion();
std::string fish_completion();

}  // namespace relc::packaging
