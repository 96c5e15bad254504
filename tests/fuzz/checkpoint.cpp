#include "bosekin/io/checkpoint.hpp"

#include "fuzz/target.hpp"
#include "io/checkpoints.hpp"

namespace {

void read_as_file(std::string_view bytes) {
  static const bosekin::detail::File file(std::tmpfile());
  fuzz::expect(file != nullptr, "a temporary file can be made");
  const int descriptor = ::fileno(file.get());
  const auto size = static_cast<::off_t>(bytes.size());
  fuzz::expect(
      ::pwrite(descriptor, bytes.data(), bytes.size(), 0) == size && ::ftruncate(descriptor, size) == 0,
      "the temporary file can be written");
  const bosekin::Checkpoint read = bosekin::read_checkpoint(bosekin::detail::join("/dev/fd/", descriptor));
  fuzz::expect(bosekin::detail::checkpoint_size(read) == bytes.size(), "every byte is accounted for");
}

}  // namespace

/// Each input is also read with a true size and true checksums, so that the other checks are reached.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  fuzz::try_reading(data, size, "checkpoint", read_as_file);
  return fuzz::try_reading(data, size, "checkpoint", [](std::string_view bytes) {
    read_as_file(io_test::resealed(std::string(bytes)));
  });
}
