#pragma once

#include <string>
#include <string_view>

namespace excmg
{
  /**
   * Text as users save it, turned into UTF-8 with \n line ends. It may come as
   * UTF-8, UTF-16 or Windows-1252. Tabs, no-break spaces and typographic minus
   * signs become their plain equivalents, unless it @p keeps_tabs.
   */
  std::string plain_text(std::string_view bytes, bool keeps_tabs = false);
} // namespace excmg
