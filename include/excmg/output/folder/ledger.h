#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <set>
#include <string>

namespace excmg
{
  /**
   * A hidden file in an output folder, which lists the files that runs have
   * written there, with their fingerprints. So a file that a person has put
   * there or changed is never taken for a result. It is also the folder's lock,
   * which the system releases however a run ends.
   */
  class Ledger
  {
  public:
    /// Refuses a folder that cannot be written to, or that another run holds.
    explicit Ledger(std::filesystem::path folder);
    Ledger(const Ledger &)            = delete;
    Ledger &operator=(const Ledger &) = delete;
    ~Ledger();

    /// Whether the file of that name is as a run left it.
    bool owns(const std::string &name) const;

    /// Those of all files that it lists.
    std::set<std::string> names() const;

    /// The line for a file that is to get the name @p name. One that @p grows
    /// may be appended to, until the run ends.
    static std::string line_for(const std::filesystem::path &file,
                                const std::string           &name,
                                bool                         grows);

    /// Lists files before they get their names, so that a run which is killed
    /// in between leaves none unlisted. Returns the names.
    std::set<std::string> add(const std::string &lines);

    /// Removes all files that it owns.
    void remove_all();

  private:
    struct Entry
    {
      std::uint64_t size        = 0;
      std::uint64_t fingerprint = 0;
      bool          grows       = false;
    };

    void                  lock();
    std::set<std::string> take(const std::string &lines);
    bool                  append(const std::string &text) const;
    void                  rewrite() const;

    const std::filesystem::path       folder;
    const std::filesystem::path       path;
    int                               descriptor = -1;
    std::multimap<std::string, Entry> entries;

    /// The lines for what a release without a ledger wrote here, until the
    /// ledger first changes.
    std::string inherited;
    bool        has_changed = false;
  };
} // namespace excmg
