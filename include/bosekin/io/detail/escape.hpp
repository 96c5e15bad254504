/// Forwards to io/text/.
#pragma once

#include "bosekin/io/text/escape.hpp"
