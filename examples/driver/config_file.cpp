#include "config_file.hpp"

#include "bosekin/io/config.hpp"

namespace driver {

Given read_config(const std::string& path, const std::vector<Option>& options) {
  bk::ConfigSettings settings;
  for (const Option& option : options) {
    const bool is_list = option.name == "times" || option.value.find(',') != option.value.npos;
    if (option.name != "config") (is_list ? settings.lists : settings.names).emplace_back(option.name);
  }
  const bk::Config config = bk::read_config(path, settings);
  return {config.begin(), config.end()};
}

}  // namespace driver
