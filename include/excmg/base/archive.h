#pragma once

#include <excmg/results.h>

#include <cstdint>
#include <string_view>

namespace excmg
{
  /**
   * Turns values into bytes, or those bytes back into values, with the same
   * calls. So a class lists its members once, in exchange(Archive &), or in a
   * free exchange_with(Archive &, Class &). Numbers keep all their bits.
   */
  class Archive
  {
  public:
    /// One to write to, and one to read from.
    Archive() = default;
    explicit Archive(std::string bytes)
      : bytes(std::move(bytes))
      , is_reading(true)
    {
    }

    std::string bytes;
    const bool  is_reading = false;

    template <typename... Values>
    void operator()(Values &...values)
    {
      (one(values), ...);
    }

    /// Exchanges the count of a list, whose items are to follow.
    std::size_t count(std::uint64_t n)
    {
      one(n);
      check_room(is_reading ? n : 0);
      return n;
    }

    /// The next bytes of one that is read.
    std::string_view take(std::size_t size);

  private:
    template <typename Value, typename = void>
    struct HasExchange : std::false_type
    {
    };
    template <typename Value>
    struct HasExchange<Value, std::void_t<decltype(&Value::exchange)>>
      : std::true_type
    {
    };

    template <typename Value>
    void one(Value &value)
    {
      if constexpr (std::is_arithmetic_v<Value>)
        raw(&value, sizeof(value));
      else if constexpr (HasExchange<Value>::value)
        value.exchange(*this);
      else
        exchange_with(*this, value);
    }

    void one(std::string &text)
    {
      text.resize(count(text.size()));
      raw(text.data(), text.size());
    }

    template <typename Value>
    void one(std::vector<Value> &values)
    {
      values.resize(count(values.size()));
      for (Value &value : values)
        one(value);
    }

    template <typename Value, std::size_t n>
    void one(std::array<Value, n> &values)
    {
      for (Value &value : values)
        one(value);
    }

    template <typename First, typename Second>
    void one(std::pair<First, Second> &pair)
    {
      (*this)(pair.first, pair.second);
    }

    template <typename Value>
    void one(std::optional<Value> &value)
    {
      if (count(value ? 1 : 0) == 0)
        value.reset();
      else
        one(value ? *value : value.emplace());
    }

    void raw(void *data, std::size_t size);

    void check_room(std::size_t size) const;

    std::size_t position = 0;
  };
} // namespace excmg
