#pragma once

#include <filesystem>
#include <set>
#include <string>

/// Tells the files that runs write from those of users.
namespace excmg
{
  inline constexpr std::string_view checkpoint_signature = "excmg checkpoint\n";

  /// Whether any run may write a file of that name.
  bool is_result_name(const std::string &name);

  /// The results in a folder that has no ledger, as the first release left
  /// none. Each must look as we write it, and be one that the folder's
  /// parameters.prm or one of its lists accounts for.
  std::set<std::string> recognize_results(const std::filesystem::path &folder);

  [[noreturn]] void refuse_to_replace(const std::filesystem::path &file);

  /// Up to so many bytes of an ordinary file. Anything else has none.
  std::string start_of(const std::filesystem::path &file, std::size_t n_bytes);
} // namespace excmg
