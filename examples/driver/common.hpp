#pragma once

#include "bosekin/run/settings.hpp"
#include "bosekin/run/text.hpp"

namespace bk = bosekin;

namespace driver {

using bk::text::join;
using bk::text::path_text;
using bk::text::require;
using bk::text::rounded;

using Option = bk::RunOption;
/// Options as the user wrote them, by name.
using Given = bk::RunSettings;
/// `name = value` lines, in order.
using Lines = bk::NamedValues;

}  // namespace driver
