#include <excmg/base/errors.h>
#include <excmg/output/checkpoint/chunk_file.h>
#include <excmg/output/folder/recognition.h>

#include <zlib.h>

#include <cstring>

namespace excmg
{
  namespace
  {
    /// It rises whenever an archive of the run's state changes.
    constexpr std::uint64_t format_version = 1;

    void write_number(std::ostream &out, const std::uint64_t number)
    {
      out.write(reinterpret_cast<const char *>(&number), sizeof(number));
    }
  } // namespace

  std::uint32_t checksum(const std::string_view bytes,
                         const std::uint32_t    so_far)
  {
    return bytes.empty() ?
             so_far :
             crc32_z(so_far, reinterpret_cast<const Bytef *>(bytes.data()),
                     bytes.size());
  }

  void write_signature(std::ostream &out)
  {
    out << checkpoint_signature;
    write_number(out, format_version);
  }

  void write_chunk(std::ostream &out, const std::string &bytes)
  {
    write_number(out, bytes.size());
    out << bytes;
    write_number(out, checksum(bytes));
  }

  ChunkReader::ChunkReader(std::filesystem::path given_path)
    : path(std::move(given_path))
  {
    std::error_code error;
    n_left = std::filesystem::file_size(path, error);
    if (!error)
      file.open(path, std::ios::binary);
    if (!file.is_open())
      refuse("--resume",
             "there is no checkpoint {} to read. Name the run's folder with "
             "--output, or start again without --resume.",
             path.string());
    if (read(checkpoint_signature.size()) != checkpoint_signature)
      refuse_as_damaged();
    if (const std::uint64_t version = read_number(); version != format_version)
      refuse(
        "--resume",
        "the checkpoint {} has format {}, and this release reads format {}. Go "
        "on with the release that wrote it, or start again without --resume.",
        path.string(), version, format_version);
  }

  void ChunkReader::refuse_as_damaged() const
  {
    refuse("--resume",
           "the checkpoint {} is damaged. Put a whole copy there, or start "
           "again without --resume.",
           path.string());
  }

  std::string ChunkReader::read(const std::uint64_t n_bytes)
  {
    if (n_bytes > n_left)
      refuse_as_damaged();
    n_left -= n_bytes;
    std::string bytes(n_bytes, '\0');
    if (!file.read(bytes.data(), static_cast<std::streamsize>(n_bytes)))
      refuse_as_damaged();
    return bytes;
  }

  std::uint64_t ChunkReader::read_number()
  {
    std::uint64_t number = 0;
    std::memcpy(&number, read(sizeof(number)).data(), sizeof(number));
    return number;
  }

  std::string ChunkReader::next()
  {
    std::string bytes = read(read_number());
    if (read_number() != checksum(bytes) || (bytes.empty() && n_left > 0))
      refuse_as_damaged();
    return bytes;
  }
} // namespace excmg
