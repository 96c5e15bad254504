/// Initial tables, output tables and checkpoints.
#pragma once

#include "bosekin/io/checkpoint.hpp"
#include "bosekin/io/output_file.hpp"
#include "bosekin/io/table_writer.hpp"
