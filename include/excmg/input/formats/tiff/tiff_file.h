#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

struct tiff;

/// TIFF images and stacks.
namespace excmg::tif
{
  /// A file in memory that libtiff has opened, at one of its pages.
  class File
  {
  public:
    File(std::string_view bytes, const std::string &origin);
    File(const File &)            = delete;
    File &operator=(const File &) = delete;

    const std::string &origin;

    ::tiff *get() const { return handle.get(); }

    /// Returns false on the last.
    bool        next_page();
    std::size_t n_pages() const;

    /// Of the present page. A tag that it lacks has its default, or else 0.
    std::uint32_t long_tag(std::uint32_t tag) const;
    std::uint16_t short_tag(std::uint32_t tag) const;
    std::string   description() const;

    /// For tags that libtiff need not know. They are empty if the page lacks
    /// them.
    std::vector<double> numbers(std::uint32_t tag) const;
    std::string         text(std::uint32_t tag) const;

    /// Decodes a tile or a strip, and returns whether it has @p least bytes.
    bool decode(std::uint32_t number,
                char         *bytes,
                std::size_t   size,
                std::size_t   least) const;

    [[noreturn]] void refuse_as_damaged() const;

  private:
    std::string_view bytes;
    std::uint64_t    at   = 0;
    std::size_t      page = 1;

    std::unique_ptr<::tiff, void (*)(::tiff *)> handle;
  };
} // namespace excmg::tif
