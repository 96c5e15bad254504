/// Initial tables, config files, output tables and checkpoints.
#pragma once

#include "bosekin/io/checkpoint.hpp"
#include "bosekin/io/config.hpp"
#include "bosekin/io/output_file.hpp"
#include "bosekin/io/read_distribution.hpp"
#include "bosekin/io/read_input.hpp"
#include "bosekin/io/table_writer.hpp"
#include "bosekin/io/tabulated_distribution.hpp"
