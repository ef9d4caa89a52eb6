#pragma once

#include <filesystem>
#include <fstream>
#include <string>

/// The frame of a checkpoint: a signature, a format version, and then chunks of
/// bytes, each between its length and its CRC-32. An empty one ends the file.
namespace excmg
{
  std::uint32_t checksum(std::string_view bytes, std::uint32_t so_far = 0);

  void write_signature(std::ostream &out);
  void write_chunk(std::ostream &out, const std::string &bytes);

  /// Refuses a file that is missing, damaged or of a later format.
  class ChunkReader
  {
  public:
    explicit ChunkReader(std::filesystem::path path);

    /// It is empty at the end.
    std::string next();

    [[noreturn]] void refuse_as_damaged() const;

  private:
    std::string   read(std::uint64_t n_bytes);
    std::uint64_t read_number();

    const std::filesystem::path path;
    std::ifstream               file;
    std::uintmax_t              n_left = 0;
  };
} // namespace excmg
