#include <excmg/base/errors.h>
#include <excmg/output/folder/ledger.h>
#include <excmg/output/folder/recognition.h>

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <sstream>
#include <utility>

namespace excmg
{
  namespace
  {
    namespace fs = std::filesystem;

    constexpr std::string_view heading =
      "# excmg wrote these files here, and may replace them.\n";

    /// FNV-1a. To read all of a large field again would take as long as to
    /// write it, so only the start counts, beside the size.
    std::uint64_t fingerprint(const fs::path &file, const std::uint64_t size)
    {
      constexpr std::uint64_t most_bytes = 1U << 18U;
      std::uint64_t           hash       = 0xCBF29CE484222325;
      for (const char byte : start_of(file, std::min(size, most_bytes)))
        hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001B3;
      return hash;
    }

    [[noreturn]] void refuse_writing(const fs::path    &folder,
                                     const std::string &reason)
    {
      refuse("--output", "cannot write to {}: {}. Choose another folder.",
             folder.string(), reason);
    }
  } // namespace

  Ledger::Ledger(fs::path given_folder)
    : folder(std::move(given_folder))
    , path(folder / ".excmg-files")
  {
    std::error_code error;
    if (fs::create_directories(folder, error); error)
      refuse_writing(folder, error.message());
    lock();

    const std::string text = start_of(path, fs::file_size(path, error));
    if (text.rfind(heading, 0) != 0 && !text.empty())
      {
        close(descriptor);
        refuse_to_replace(path);
      }
    if (text.empty())
      for (const std::string &name : recognize_results(folder))
        inherited += line_for(folder / name, name, false);
    take(text.empty() ? inherited : text.substr(heading.size()));
  }

  void Ledger::lock()
  {
    // A run that wrote nothing removes the ledger, perhaps after we opened it.
    for (struct stat state = {}; state.st_nlink == 0;)
      {
        if (descriptor >= 0)
          close(descriptor);
        descriptor =
          open(path.c_str(),
               O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC | O_NOFOLLOW, 0666);
        if (descriptor < 0)
          refuse_writing(folder, std::strerror(errno));

        // Some file systems of clusters have no locks, which is another error.
        if (flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
          {
            close(descriptor);
            refuse(
              "--output",
              "another run is writing to {}. Wait for it, or choose another "
              "folder.",
              folder.string());
          }
        if (fstat(descriptor, &state) != 0)
          break;
      }
  }

  Ledger::~Ledger()
  {
    std::error_code ignored;
    if (has_changed)
      rewrite();
    if (fs::file_size(path, ignored) == 0)
      fs::remove(path, ignored);
    close(descriptor);
  }

  std::set<std::string> Ledger::take(const std::string &lines)
  {
    std::set<std::string> taken;
    std::istringstream    words(lines);
    std::string           name;
    for (Entry entry;
         words >> name >> entry.size >> entry.fingerprint >> entry.grows;)
      if (is_result_name(name))
        entries.emplace(*taken.insert(name).first, entry);
    return taken;
  }

  bool Ledger::owns(const std::string &name) const
  {
    std::error_code error;
    if (!fs::is_regular_file(fs::symlink_status(folder / name, error)))
      return false;
    const std::uint64_t size = fs::file_size(folder / name, error);
    const auto [first, last] = entries.equal_range(name);

    // Nobody edits a checkpoint, but one may be damaged, or come from a backup.
    if (name == "checkpoint.bin")
      return first != last ||
             start_of(folder / name, checkpoint_signature.size()) ==
               checkpoint_signature;
    return std::any_of(first, last, [&](const auto &named) {
      const Entry &entry = named.second;
      return (entry.grows ? size >= entry.size : size == entry.size) &&
             fingerprint(folder / name, entry.size) == entry.fingerprint;
    });
  }

  std::set<std::string> Ledger::names() const
  {
    std::set<std::string> all;
    for (const auto &named : entries)
      all.insert(named.first);
    return all;
  }

  std::string Ledger::line_for(const fs::path    &file,
                               const std::string &name,
                               const bool         grows)
  {
    std::error_code     ignored;
    const std::uint64_t size = fs::file_size(file, ignored);
    return fmt::format("{} {} {} {:d}\n", name, size, fingerprint(file, size),
                       grows);
  }

  bool Ledger::append(const std::string &text) const
  {
    const std::string all =
      lseek(descriptor, 0, SEEK_END) == 0 ? std::string(heading) + text : text;
    return write(descriptor, all.data(), all.size()) ==
           static_cast<ssize_t>(all.size());
  }

  std::set<std::string> Ledger::add(const std::string &lines)
  {
    has_changed = true;
    if (!append(std::exchange(inherited, "") + lines))
      throw std::runtime_error(
        fmt::format("Cannot write {}. Make room, or choose another --output.",
                    path.string()));
    return take(lines);
  }

  void Ledger::remove_all()
  {
    has_changed = true;
    std::error_code ignored;
    for (const std::string &name : names())
      if (owns(name))
        fs::remove(folder / name, ignored);
  }

  // Without the files that are gone, and with the final size of those that
  // grew.
  void Ledger::rewrite() const
  {
    std::string lines;
    for (const std::string &name : names())
      if (owns(name))
        lines += line_for(folder / name, name, false);
    if (ftruncate(descriptor, 0) == 0 && !lines.empty())
      append(lines);
  }
} // namespace excmg
