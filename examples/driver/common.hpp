#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "bosekin/core/check.hpp"

namespace bk = bosekin;

namespace driver {

using bk::detail::join;
using bk::detail::require;
using bk::detail::rounded;

/// Options as the user wrote them, by name.
using Given = std::map<std::string, std::string, std::less<>>;
/// `name = value` lines, in order.
using Lines = std::vector<std::pair<std::string, std::string>>;

}  // namespace driver
