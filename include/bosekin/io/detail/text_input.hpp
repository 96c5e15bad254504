/// Forwards to io/text/.
#pragma once

#include "bosekin/io/text/text_input.hpp"
